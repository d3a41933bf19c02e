from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import chance_best
from adsel.policies.rate_policy import RatePolicy


class ThompsonSplit(RatePolicy):
    """Thompson weights: each ad's share is its chance of being best."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        return chance_best(*self.belief.among(ads))
