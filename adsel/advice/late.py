"""The end of a report is not final: its last day may still be running, and sales come in late."""

from datetime import date

import numpy as np

from adsel.basics.arrays import Floats, after_last
from adsel.basics.numbers import number
from adsel.histories.calendar import PERIOD_DAYS
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History
from adsel.histories.measure import Measure

_SHORT = 0.7  # times what was to be expected
_BEYOND_CHANCE = 3.5  # standard deviations of the report's own earlier days
_LUMPY = 0.1  # the part of the days without any sale, past which a few more are no sign
_LARGEST_ADS = 10
_WEEKS, _LAST_DAYS, _FEWEST_DAYS = 8, 3, 17
_LATE_PARTS = np.linspace(0, 1, 11)
_PRIOR = np.append(np.full(10, 0.02), 0.8)  # of those parts: the user says that sales are late
_MOST_COUNTED = 50.0  # events a day: past that, a day's noise is not from counting
_LAGS = 1, 2, 3, 4, 5, 7, 10, 14


def is_unfinished(history: History) -> bool:
    """Whether the last period holds today, or has far less exposure than is usual, for most ads."""
    if len(history) < 3 or not history.ran[-1].any() or not history.ran[-2].any():
        return False
    period, today = history.period, np.datetime64(date.today())
    if (
        history.dates is not None
        and 0 <= (today - history.dates[-1]).astype(int) < PERIOD_DAYS[period]
    ):
        return True
    days = history.on_calendar().exposures[-7 * _WEEKS :]
    totals = np.where(days.any(axis=1), days.sum(axis=1), np.nan)
    cycle = 7 if period == "day" and len(days) > 7 and days[-8].any() else 1

    def before(lag: int) -> Floats:
        return np.append(np.full(lag, np.nan), totals)[: len(totals)]

    # The same weekday of the last two weeks, less any fall that the day before already showed.
    usual = np.fmin(before(cycle), before(2 * cycle))
    ratios = np.log(totals / usual / np.fmin(before(1) / before(cycle + 1) if cycle > 1 else 1, 1))
    falls = ratios[:-1][ratios[:-1] < 0].clip(-1)
    noise = np.sqrt(np.mean(falls**2)) if len(falls) else 0.0
    if not ratios[-1] < min(np.log(_SHORT), -_BEYOND_CHANCE * min(noise, 0.3)):
        return False
    earlier = days[-1 - cycle] if days[-1 - cycle].any() else days[-1 - 2 * cycle]
    ads = np.argsort(-earlier, kind="stable")[: min(_LARGEST_ADS, np.count_nonzero(earlier))]
    return bool(np.sort(days[-1, ads] / earlier[ads])[len(ads) // 2] < _SHORT)


def unfinished_note(history: History) -> str:
    period = history.period
    when = "" if history.dates is None else f" ({'from ' * (period != 'day')}{history.dates[-1]})"
    return f"The last {period}{when} looks unfinished, and is left out."


def shortfall_note(lag: int) -> str:
    return f"The last days look short of sales. If sales come in late, pass --lag {lag}."


def lag_note(history: History, whole: History) -> str:
    due = number(float(whole.payoffs.sum() - history.payoffs.sum()))
    return f"The estimates count {due} more in {history.measure.payoff} as still to come (--lag)."


def completed(history: History, lag: float) -> History:
    """With the sales that are still to come added to their days (Bornhuetter and Ferguson).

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
    """The lag that fits best, if the last days are shorter of sales than any before them."""
    days = history[-7 * _WEEKS :]
    days = days[: after_last(days.active)]
    if len(days) < _FEWEST_DAYS or days.period != "day" or not _has_sales(days.measure):
        return None
    counts, settled = payoffs_as_counts(days), slice(-4 * 7 - _LAST_DAYS, -_LAST_DAYS)
    rates = counts[settled].sum(axis=0) / np.maximum(days.exposures[settled].sum(axis=0), 1e-300)
    paid, due = counts @ (rates > 0), days.exposures @ rates
    sums = [np.convolve(one, np.ones(_LAST_DAYS), "valid") + 0.5 for one in (paid, due)]
    ratios = np.log(sums[0] / sums[1])
    earlier = ratios[:-7]
    bar = min(np.log(_SHORT), earlier.mean() - _BEYOND_CHANCE * earlier.std(), earlier.min())
    is_short = ratios[-1] < bar and paid[-1] < _SHORT * due[-1] and paid[-7:].any()
    if not is_short or np.mean(paid[:-7][due[:-7] > 0] == 0) > _LUMPY:
        return None
    fits = [_log_likelihood(days, _lacking(days, lag)).max(axis=0).sum() for lag in _LAGS]
    return _LAGS[int(np.argmax(fits))]


def _has_sales(measure: Measure) -> bool:
    """Clicks, and what a publisher is paid for impressions, are complete by the next day."""
    is_booked_at_once = measure.metric in ("clicks", "impressions")
    return (measure.scale == 1 or measure.is_count) and not is_booked_at_once


def _window(history: History, lag: float) -> tuple[History, Floats]:
    period = PERIOD_DAYS[history.period]
    days = history[-int(max(28, 6 * lag) / period + 2) :]
    return days, _lacking(days, lag)


def _lacking(days: History, lag: float) -> Floats:
    """For each row, the part of its late sales that is still to come at the end of the last."""
    period = PERIOD_DAYS[days.period]
    ages = np.arange(len(days))[::-1] if days.dates is None else days.dates[-1] - days.dates
    return np.asarray(np.exp(-ages.astype(float) / lag) * -np.expm1(-period / lag) * lag / period)


def _log_likelihood(days: History, lacking: Floats) -> Floats:
    """[π, column]: of how an ad's sales fall on the days, given their number."""
    counts, visible = payoffs_as_counts(days), 1 - _LATE_PARTS[:, None] * lacking
    counts /= np.maximum(counts.mean(axis=0) / _MOST_COUNTED, 1)
    exposures = np.maximum(visible @ days.exposures, 1e-300)
    return np.asarray(np.log(visible) @ counts - counts.sum(axis=0) * np.log(exposures))
