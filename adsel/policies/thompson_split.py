from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import chance_best
from adsel.policies.rating import RatePolicy


class ThompsonSplit(RatePolicy):
    """Thompson weights: each ad's share is its chance of being best."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        belief = self.belief
        return chance_best(belief.gain[ads], belief.loss[ads], belief.doubt[ads])
