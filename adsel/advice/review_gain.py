"""What the days since a date earned over an earlier split of those same days."""

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.rates.curve import Elasticity, ResponseCurve
from adsel.histories.calendar import PROVEN
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History

_Z = 1.96
_DRIFT = 0.5  # the standard deviation of the change in an ad's log rate, beside the others'
_PRIOR_DAYS = 3.0  # of an ad's own, that the report's dispersion is worth


def gain_and_margin(
    history: History, first: int, earlier: Floats, curve: ResponseCurve
) -> tuple[float, float]:
    """Return the gain of the days from the `first` over the `earlier` exposures, and its margin.

    The margin is half the width of a 95% interval, which allows for the elasticity's uncertainty.
    """
    gain, variance = _gain(history, first, earlier, curve)
    for sign in (-1, 1):
        value = min(curve.elasticity.value + sign * curve.elasticity.sd, 1.0)
        other = _gain(history, first, earlier, curve._replace(elasticity=Elasticity(value)))[0]
        variance += (other - gain) ** 2 / 2
    return gain, _Z * variance**0.5


def _gain(
    history: History, first: int, earlier: Floats, curve: ResponseCurve
) -> tuple[float, float]:
    """Return Σ level · (effective exposure that ran − that of the earlier split), and its variance.

    An ad's level is that of the days since, so a good week for all lifts both sides alike. Where
    it hardly ran, its earlier level counts too, moved as its placement's have moved.
    """
    lately = history[:first].recent_rows(PROVEN)
    effective = curve.effective(history.exposures)
    paid_before, given_before = (lately @ table[:first] for table in (history.payoffs, effective))
    paid, given = history.payoffs[first:].sum(axis=0), effective[first:].sum(axis=0)
    noise = _noise(history[first - lately.sum() :], effective[first - lately.sum() :])

    total = history.placement_totals
    typical = total(np.abs(paid_before + paid)) / np.maximum(total(given_before + given), 1e-300)
    stood_in = noise / np.maximum(typical, 1e-300)  # the exposure that brings one event
    old = (paid_before + typical * stood_in) / np.maximum(given_before + stood_in, 1e-300)
    moved = (total(np.abs(paid)) + noise) / np.maximum(total(np.abs(old) * given) + noise, 1e-300)
    events = 1 / (_DRIFT**2 + noise / np.maximum(np.abs(paid_before) + noise, 1e-300))
    weight = events * noise / np.maximum(np.abs(old * moved), 1e-300)
    exposure = np.maximum(given + weight, 1e-300)
    level = (paid + old * moved * weight) / exposure

    change = given - curve.effective(earlier).sum(axis=0)
    variances = noise * np.maximum(np.abs(level), np.abs(old * moved)) / exposure
    return float(level @ change), float(variances @ change**2)


def _noise(days: History, effective: Floats) -> Floats:
    """Return the variance of each ad's payoff, as a multiple of its mean.

    That is the value of an event, times the dispersion of the ad's days around its level and its
    placement's day.
    """
    counts, paid = payoffs_as_counts(days), days.payoffs.clip(min=0).sum(axis=0)
    event_value = (paid + paid.sum() / max(counts.sum(), 1.0)) / (counts.sum(axis=0) + 1)
    means = effective * counts.sum(axis=0) / np.maximum(effective.sum(axis=0), 1e-300)
    part = days.shares_of(means)
    squares = (counts - part * days.placement_totals(counts)) ** 2
    due = means * (1 - part)
    weights = 1 / (due + 1)  # a day on which little was due says little
    found, expected = (weights * squares).sum(axis=0), (weights * due).sum(axis=0)
    overall = (found.sum() + 1) / (expected.sum() + 1)
    return np.asarray(event_value * (found + _PRIOR_DAYS * overall) / (expected + _PRIOR_DAYS))
