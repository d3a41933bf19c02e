from typing import Annotated

from pydantic import Field

from adsel.policies.base import Day
from adsel.policies.belief_policy import BeliefPolicy, EitherBeliefSettings


class EpsilonGreedy(BeliefPolicy):
    """ε-greedy: a random ad on a share ε of the days, else the largest expected payoff."""

    class Settings(EitherBeliefSettings):
        epsilon: Annotated[float, Field(ge=0, le=1)] = 0.1
        """ε, the share of days on which the ad is random."""

    def choose(self, day: Day) -> int:
        if day.rng.random() < self.settings.epsilon:
            return int(day.rng.choice(day.offered.nonzero()[0]))
        return super().choose(day)
