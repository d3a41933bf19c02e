"""What is known of each ad's rate: the figures beside the shares, whichever policy gave those."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.beliefs.rates import RateBelief
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.calendar import PROVEN, RECENT, Period
from adsel.histories.history import History
from adsel.planner.splits import chance_best
from adsel.policies import SplitPolicy
from adsel.policies.rate_policy import RatePolicy
from adsel.policies.vi_cor_split import ViCorSplit

_MOST_ABOVE_LOG = 1.5  # times the best of a campaign's logged rates and the account's


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each ad's rate. Arrays have one value for each column of the history."""

    history: History
    """The finished days, as logged."""
    completed: History
    """What the belief has lived through: those days, with the sales that are still to come."""
    belief: RateBelief
    curve: ResponseCurve
    present: Floats
    """The exposure that each ad gets now."""

    @classmethod
    def of(cls, history: History, completed: History, policy: SplitPolicy, present: Floats) -> Self:
        """Take the belief of `policy`, which has lived through `completed`, or the default one."""
        if not isinstance(policy, ViCorSplit):
            if isinstance(policy, RatePolicy) and not history.measure.is_spend:
                return cls(history, completed, policy.belief, ResponseCurve.of(history), present)
            policy = ViCorSplit()
            policy.start(completed.on_calendar())
        return cls(history, completed, policy.belief, policy.curve, present)

    @cached_property
    def logged(self) -> Floats:
        """Each ad's logged rate in the last weeks, and NaN if it did not run in them."""
        return logged_rates(self.history, PROVEN)

    @cached_property
    def support(self) -> Floats:
        """The part of the belief's rate that the log supports.

        A response curve's rate grows without bound as spend falls. So a campaign is not credited
        with much more than it or the account has logged, nor one without sales with more than the
        account.
        """
        days = self.completed
        if not days.measure.is_spend:
            return np.ones(len(days.ads))
        account = average_rates(days, np.ones(len(days.ads), bool))
        own = np.fmax(logged_rates(days, PROVEN), logged_rates(days, RECENT))
        ceiling = np.where(own <= 0, account, _MOST_ABOVE_LOG * np.fmax(own, account))
        believed = self.belief.mean * self.curve.rate_factor(self.present)
        is_above = (believed > ceiling) & (ceiling >= 0)
        return np.asarray(np.divide(ceiling, believed, np.ones(len(own)), where=is_above))

    def rates(self, exposures: Floats) -> Floats:
        """Return the mean rates on those exposures. An ad that has never run has no curve."""
        factor = self.curve.rate_factor(exposures * self._has_run)
        return np.asarray(self.belief.mean * self.support * factor)

    def payoffs(self, exposures: Floats) -> Floats:
        """Return what those exposures are expected to earn."""
        return self.rates(exposures) * exposures

    def marginal(self, exposures: Floats) -> Floats:
        """Return what the last unit of each exposure is expected to earn."""
        return self.curve.elasticity.value * self.rates(exposures)

    def figures(self) -> dict[str, Floats]:
        """Return each ad's rate at its present exposure, with its ranges."""
        belief, factor = self.belief, self.support * self.curve.rate_factor(self.present)
        low, high = belief.interval(self.curve.effective(self.present))
        true_low, true_high = belief.true_interval()
        if (
            self.history.measure.is_spend
        ):  # weeks without a sale cannot rule out that none will come
            low, true_low = (np.where(self.logged == 0, 0.0, end) for end in (low, true_low))
        rates = {"expected": belief.mean, "uncertainty": belief.sd, "low": low, "high": high}
        rates |= {"true_low": true_low, "true_high": true_high}
        return {name: factor * rate for name, rate in rates.items()}

    def chances_best(self, offered: Bools) -> Floats:
        """Return each ad's chance of having the best rate in its placement."""
        chances = self.history.shares_of(offered)
        for columns in self.history.columns_by_placement:
            if len(ads := columns[offered[columns]]) > 1 and not self.belief.is_blank:
                chances[ads] = chance_best(*self.belief.among(ads))
        return chances

    @cached_property
    def _has_run(self) -> Bools:
        return np.asarray(self.history.ran.any(axis=0))


def logged_rates(history: History, span: dict[Period, int]) -> Floats:
    """Return each ad's rate over the last `span`, and NaN for an ad that did not run in it."""
    days = history.recent_rows(span)
    return _ratio(days @ history.payoffs, days @ history.exposures)


def average_rates(history: History, ads: Bools, span: dict[Period, int] = PROVEN) -> Floats:
    """Return, for each column, the joint rate of those `ads` in its placement."""
    days, total = history.recent_rows(span), history.placement_totals
    return _ratio(total(days @ history.payoffs * ads), total(days @ history.exposures * ads))


def _ratio(payoffs: Floats, exposures: Floats) -> Floats:
    return np.asarray(payoffs / np.where(exposures > 0, exposures, np.nan))
