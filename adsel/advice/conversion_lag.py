"""Conversion lag: sales are booked on the day of the click, so the last days still lack some."""

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Floats, after_last
from adsel.basics.numbers import number
from adsel.histories.calendar import PERIOD_DAYS
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History
from adsel.histories.measure import Measure

_SHORT = 0.7  # times what was to be expected
_BEYOND_CHANCE = 3.5  # standard deviations of the report's own earlier days
_LUMPY = 0.1  # the part of the days without any sale, past which a few more are no sign
_WEEKS, _LAST_DAYS, _FEWEST_DAYS = 8, 3, 17
_LATE_PARTS = np.linspace(0, 1, 11)
_PRIOR = np.append(np.full(10, 0.02), 0.8)  # of those parts: the user says that sales are late
_MOST_COUNTED = 50.0  # events a day: past that, a day's noise is not from counting
_LAGS = 1, 2, 3, 4, 5, 7, 10, 14


def shortfall_note(lag: int) -> Note:
    """Suggest the lag that would explain the last days."""
    return Note(
        "conversion_lag",
        Level.WARNING,
        "The last days look short of sales. The fall may be real, but if sales come in late, "
        f"pass --lag {lag}.",
    )


def lag_note(history: History, whole: History) -> Note:
    """Say how much `whole`, the completed history, counts as still to come."""
    due = number(float(whole.payoffs.sum() - history.payoffs.sum()))
    text = f"The estimates count {due} more in {history.measure.payoff} as still to come (--lag)."
    return Note("lag_counted", Level.ACTION, text)


def completed(history: History, lag: float) -> History:
    """Return the history with the sales still to come added (Bornhuetter and Ferguson).

    A day that is a days old lacks the part π · exp(−(a + ½) / lag) of its sales. Each ad has its
    own π, since one may sell at once and another after weeks. What is lacking is filled in at the
    ad's rate, which counts each day's exposure for the part that can be in.
    """
    days, lacking = _window(history, lag)
    loglik = _log_likelihood(days, lacking) + np.log(_PRIOR)[:, None]
    weights = np.exp(loglik - loglik.max(axis=0))
    missing = days.exposures * lacking[:, None] * (_LATE_PARTS @ weights / weights.sum(axis=0))
    missing /= np.maximum((days.exposures - missing).sum(axis=0), 1e-300)
    whole = history[:]
    for name in days.tables.keys() - {"exposures"}:
        whole.tables[name][-len(days) :] += missing * days.tables[name].sum(axis=0)
    return whole


def apparent_lag(history: History) -> int | None:
    """Return the lag that fits best, if the last days are shorter of sales than any before."""
    days = history[-7 * _WEEKS :]
    days = days[: after_last(days.active)]
    if len(days) < _FEWEST_DAYS or days.period != "day" or not _has_sales(days.measure):
        return None
    counts, settled = payoffs_as_counts(days), slice(-4 * 7 - _LAST_DAYS, -_LAST_DAYS)
    rates = counts[settled].sum(axis=0) / np.maximum(days.exposures[settled].sum(axis=0), 1e-300)
    paid, due = counts @ (rates > 0), days.exposures @ rates
    sums = [np.convolve(sales, np.ones(_LAST_DAYS), "valid") + 0.5 for sales in (paid, due)]
    ratios = np.log(sums[0] / sums[1])
    earlier = ratios[:-7]
    bar = min(np.log(_SHORT), earlier.mean() - _BEYOND_CHANCE * earlier.std(), earlier.min())
    is_short = ratios[-1] < bar and paid[-1] < _SHORT * due[-1] and paid[-7:].any()
    if not is_short or np.mean(paid[:-7][due[:-7] > 0] == 0) > _LUMPY:
        return None
    # Sales thin out with the delay, so its mean is in the first half of the attribution window.
    longest = (days.measure.attribution_days or np.inf) / 2
    lags = [lag for lag in _LAGS if lag <= longest] or [1]
    fits = [_log_likelihood(days, _lacking(days, lag)).max(axis=0).sum() for lag in lags]
    return lags[int(np.argmax(fits))]


def _has_sales(measure: Measure) -> bool:
    """Return whether the payoff can come late. Clicks, and a publisher's revenue, cannot."""
    is_booked_at_once = measure.metric in ("clicks", "impressions")
    return (measure.scale == 1 or measure.is_count) and not is_booked_at_once


def _window(history: History, lag: float) -> tuple[History, Floats]:
    period = PERIOD_DAYS[history.period]
    days = history[-int(max(28, 6 * lag) / period + 2) :]
    return days, _lacking(days, lag)


def _lacking(days: History, lag: float) -> Floats:
    """Return the part of each row's late sales that is still to come at the end of the last."""
    period = PERIOD_DAYS[days.period]
    ages = np.arange(len(days))[::-1] if days.dates is None else days.dates[-1] - days.dates
    return np.asarray(np.exp(-ages.astype(float) / lag) * -np.expm1(-period / lag) * lag / period)


def _log_likelihood(days: History, lacking: Floats) -> Floats:
    """Return, for each π and ad, the log likelihood of how its sales fall on the days."""
    counts, visible = payoffs_as_counts(days), 1 - _LATE_PARTS[:, None] * lacking
    counts /= np.maximum(counts.mean(axis=0) / _MOST_COUNTED, 1)
    exposures = np.maximum(visible @ days.exposures, 1e-300)
    return np.asarray(np.log(visible) @ counts - counts.sum(axis=0) * np.log(exposures))
