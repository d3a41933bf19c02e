"""What is known of each ad's rate: the figures beside the shares, whichever policy gave those."""

from typing import NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.beliefs.rates import RateBelief
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.calendar import PROVEN
from adsel.histories.history import History
from adsel.planner.splits import chance_best
from adsel.policies import SplitPolicy
from adsel.policies.rate_policy import RatePolicy
from adsel.policies.vi_cor_split import ViCorSplit


class Rates(NamedTuple):
    """Arrays have one value for each column of the history."""

    history: History
    """As logged, but for an unfinished last day."""
    belief: RateBelief
    curve: ResponseCurve
    completed: History
    """What the belief has lived through: with the sales that are still to come."""

    @classmethod
    def of(cls, history: History, completed: History, policy: SplitPolicy) -> Self:
        """The belief of `policy`, which has lived through `completed`, or else the default one."""
        if not isinstance(policy, ViCorSplit):
            if isinstance(policy, RatePolicy) and not history.measure.is_spend:
                return cls(history, policy.belief, ResponseCurve.of(history), completed)
            policy = ViCorSplit()
            policy.start(completed.on_calendar())
        return cls(history, policy.belief, policy.curve, completed)

    def payoffs(self, exposures: Floats) -> Floats:
        """What those exposures are expected to earn."""
        return self._on(exposures) * exposures

    def marginal(self, exposures: Floats) -> Floats:
        """What their last unit is expected to earn: e times the mean rate."""
        return self.curve.elasticity.value * self._on(exposures)

    def _on(self, exposures: Floats) -> Floats:
        """The mean rates. An ad that has never run is not credited with a curve."""
        return self.belief.mean * self.curve.rate_factor(exposures * self.history.ran.any(axis=0))

    def figures(self, daily: Floats) -> dict[str, Floats]:
        """Each ad's rate at its `daily` exposure."""
        belief, factor = self.belief, self.curve.rate_factor(daily)
        low, high = belief.interval(self.curve.effective(daily))
        true_low, true_high = belief.true_interval()
        rates = {"expected": belief.mean, "uncertainty": belief.sd, "low": low, "high": high}
        rates |= {"true_low": true_low, "true_high": true_high}
        return {name: factor * one for name, one in rates.items()}

    def chances(self, offered: Bools) -> Floats:
        """Of having the best rate in its placement."""
        chances = self.history.shares_of(offered)
        for columns in self.history.columns_by_placement:
            if len(ads := columns[offered[columns]]) > 1 and not self.belief.is_blank:
                chances[ads] = chance_best(*self.belief.among(ads))
        return chances


def observed_rates(history: History) -> Floats:
    """The logged rate of the last weeks, and NaN for an ad that did not run in them."""
    days = history.recent_rows(PROVEN)
    exposures = days @ history.exposures
    return np.asarray(days @ history.payoffs / np.where(exposures > 0, exposures, np.nan))
