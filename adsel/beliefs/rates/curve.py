"""Diminishing returns:  payoff = level · exposure^e,  with one elasticity e for a report.

The belief over rates needs no second model. It is given the exposure u · (n/u)^e in place of n,
where u is the ad's usual exposure, and so holds each ad's rate at u.
"""

from typing import Literal, NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.elasticity import PRIOR, PRIOR_SD, Elasticity
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History

__all__ = ["Elasticity", "ResponseCurve", "fit_elasticity"]

_BIAS_SD = 0.04  # what no amount of observational data removes
_LEAST = 0.2
_STRAIGHT = Elasticity(1.0)
_USUAL_MEMORY = 0.98  # a day
_MOST_ADS, _MOST_DAYS = 100, 364  # more would add time, and nothing beside that bias
_LARGEST_RATIO = 10.0  # of two days' exposures: past it, an ad was starting or stopping
_DAILY_NOISE = 0.01  # half the variance of a day's log rate, however many events it has
_SHOCK_PRECISION = 10.0  # of the difference between two days' shocks


class ResponseCurve(NamedTuple):
    """Each ad's response curve: an elasticity, and the exposure at which its rate is quoted."""

    elasticity: Elasticity
    usual: Floats
    """Each column's usual exposure u. An ad that has not run has its placement's median."""

    @classmethod
    def of(cls, history: History, elasticity: float | Literal["fitted"] | None = None) -> Self:
        """Return a history's curve. By default it is fitted on spend, and otherwise straight."""
        if elasticity is None:
            elasticity = "fitted" if history.measure.is_spend else 1.0
        found = fit_elasticity(history) if elasticity == "fitted" else Elasticity(elasticity)
        return cls(found, np.ones(len(history.ads)) if elasticity == 1 else _usual(history))

    @property
    def has_diminishing_returns(self) -> bool:
        return self.elasticity != _STRAIGHT

    def effective(self, exposures: Floats) -> Floats:
        """Return u · (n/u)^e, the exposure that would earn as much at the usual rate."""
        if not self.has_diminishing_returns:
            return exposures
        return np.asarray(self.usual * self.elasticity.payoff_factor(exposures / self.usual))

    def rate_factor(self, exposures: Floats) -> Floats:
        """Return (n/u)^(e − 1), the mean rate on that exposure as a multiple of the usual one."""
        ratio = np.where(exposures > 0, exposures / self.usual, 1.0)
        return self.elasticity.rate_factor(ratio)

    def with_effective_exposures(self, history: History) -> History:
        return history.replace(exposures=self.effective(history.exposures))


def _usual(history: History) -> Floats:
    """Return each ad's mean exposure on the days that it ran, with recent ones counting most."""
    weights = _USUAL_MEMORY ** np.arange(len(history))[::-1].clip(max=_MOST_DAYS)
    usual = weights @ history.exposures / np.maximum(weights @ history.ran, 1e-300)
    for columns in history.columns_by_placement:
        known = usual[columns][usual[columns] > 0]
        usual[columns[usual[columns] == 0]] = np.median(known) if len(known) else 1.0
    return np.asarray(usual)


def fit_elasticity(history: History) -> Elasticity:
    """Return the posterior of e, from pairs of days on which an ad had different exposures.

    Of an ad's payoff on two days, the later one's part has  logit = e · log(n₁/n₀) + δ.  The ad's
    level cancels, and so does its weekday, as the days are one to three weeks apart. δ is what
    happened to all ads between those days, so a season that moves spend and sales together tells
    nothing. It is a conditional Poisson regression, so days without a sale count too.
    """
    days = history.on_calendar()[-_MOST_DAYS:]
    days = days.select(np.argsort(-days.payoffs.sum(axis=0), kind="stable")[:_MOST_ADS])
    unit = 7 if days.period == "day" and len(days) >= 14 else 1
    later = [np.arange(lag, len(days)) for lag in (unit, 2 * unit, 3 * unit)]
    first = np.concatenate([rows - unit * (k + 1) for k, rows in enumerate(later)])
    second = np.concatenate(later)

    counts, logs = payoffs_as_counts(days), np.log(np.where(days.ran, days.exposures, np.nan))
    x = logs[second] - logs[first]
    is_pair = np.abs(x) < np.log(_LARGEST_RATIO)
    x, both = np.where(is_pair, x, 0.0), (counts[first] + counts[second]) * is_pair
    damping = 1 / (1 + _DAILY_NOISE * both.sum(axis=0) / np.maximum(is_pair.sum(axis=0), 1))
    trials, successes = damping * both, damping * counts[second] * is_pair

    e, shock = PRIOR, np.zeros((len(x), 1))
    for _ in range(6):  # Newton's method
        part = 1 / (1 + np.exp(-e * x - shock))
        weight, error = trials * part * (1 - part), successes - trials * part
        weights = weight.sum(axis=1, keepdims=True)
        own = x - (weight * x).sum(axis=1, keepdims=True) / np.maximum(weights, 1e-300)
        if (information := float((weight * own**2).sum())) < 1e-6:
            return Elasticity(PRIOR, PRIOR_SD)
        e = float(np.clip(e + (error * own).sum() / information, -1, 3))
        pull = error.sum(axis=1, keepdims=True) - _SHOCK_PRECISION * shock
        shock += (pull / (weights + _SHOCK_PRECISION)).clip(-1, 1)

    # A day is in several pairs, so its noise counts once, with the sum of their leverages.
    leverage = np.zeros(counts.shape)
    np.add.at(leverage, second, np.sqrt(weight) * own)
    np.add.at(leverage, first, -np.sqrt(weight) * own)
    dispersion = ((error * own) ** 2).sum() / information
    variance = max(dispersion, 0.25) * (leverage**2).sum() / 2 / information**2 + _BIAS_SD**2
    learnt = PRIOR_SD**2 / (PRIOR_SD**2 + variance)
    value = np.clip(PRIOR + learnt * (e - PRIOR), _LEAST, 1.0)
    return Elasticity(round(float(value), 2), float(PRIOR_SD * np.sqrt(1 - learnt)))
