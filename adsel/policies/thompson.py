from adsel.basics.arrays import Floats
from adsel.policies.base import Day
from adsel.policies.belief_policy import BeliefPolicy, EitherBeliefSettings


class Thompson(BeliefPolicy):
    """Thompson sampling: the best ad in one joint draw from the belief."""

    class Settings(EitherBeliefSettings):
        pass

    def bonus(self, day: Day) -> Floats:
        return self.belief.draw(day.rng) - self.belief.mean
