from statistics import NormalDist
from typing import Annotated

from pydantic import Field

from adsel.basics.arrays import Floats
from adsel.policies.base import Day
from adsel.policies.belief_policy import BeliefPolicy, EitherBeliefSettings


class BayesUcb(BeliefPolicy):
    """Bayes-UCB: the largest upper quantile of the belief."""

    class Settings(EitherBeliefSettings):
        quantile: Annotated[float, Field(gt=0, lt=1)] | None = None
        """A fixed quantile. Without it, 1 − 1/(t + 1) on day t."""

    def bonus(self, day: Day) -> Floats:
        quantile = self.settings.quantile or 1 - 1 / (day.number + 2)
        return NormalDist().inv_cdf(quantile) * self.belief.sd
