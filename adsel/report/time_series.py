"""Each ad's time series up to the day advised: what was logged, and what was expected before."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adsel.advice.estimates import Estimates
from adsel.advice.result import Advice
from adsel.basics.arrays import Dates, Floats
from adsel.histories.history import index_dates

MOST_DAYS = 90


class TimeSeries(NamedTuple):
    """One ad's rates or payoffs, day by day."""

    ad: str
    days: NDArray[Any]
    """The dates, or else the days' numbers. The last is the day advised."""
    logged: Floats
    """The logged figure on each day before the one advised, and NaN where the ad did not run."""
    expected: Floats
    """For each day, the mean and the ends of its 90% interval in three rows, or NaN."""


def rate_series(advice: Advice, estimates: Estimates, ads: pd.DataFrame) -> list[TimeSeries]:
    """Return the rates of `ads`, which has each one's `column` in the history.

    On a curve, a day's rate is that at its spend. The belief keeps no past, so it is updated
    through the report once more.
    """
    history, columns = estimates.completed.on_calendar(), ads["column"].to_numpy()
    belief, figures = estimates.belief.at_the_start(), []
    for day, exposures in enumerate(history.exposures):
        if day >= len(history) - MOST_DAYS:
            figure = np.array([belief.mean, *belief.true_interval()])
            factor = np.nan if belief.is_blank else estimates.curve.rate_factor(exposures)
            figures.append((factor * figure)[:, columns])
        events = None if history.events is None else history.events[day]
        belief = belief.update(history.payoffs[day], estimates.curve.effective(exposures), events)
    figures.append(ads[["expected", "true_low", "true_high"]].to_numpy().T)
    expected, scale = np.stack(figures, axis=-1), history.measure.scale

    log = estimates.history.select(columns).on_calendar()
    is_known = (log.ran.cumsum(axis=0) > log.ran)[-MOST_DAYS:].T
    if estimates.curve.has_diminishing_returns:
        is_known &= log.ran[-MOST_DAYS:].T
    expected[:, :, :-1][:, ~is_known] = np.nan
    days, logged = _days(log.dates, len(log), advice), log.rates[-MOST_DAYS:]
    return [
        TimeSeries(ad, days, scale * logged[:, index], scale * expected[:, index])
        for index, ad in enumerate(ads.index)
    ]


def payoff_series(advice: Advice, table: pd.DataFrame, ads: pd.DataFrame) -> list[TimeSeries]:
    """Return daily totals, for which only the day advised has an expectation."""
    days = _days(index_dates(table.index), len(table), advice)
    logged = table.reindex(columns=ads.index).to_numpy(float)[-MOST_DAYS:]
    expected = np.full((len(ads), 3, len(days)), np.nan)
    expected[..., -1] = ads[["expected", "low", "high"]]
    return [TimeSeries(ad, days, logged[:, n], expected[n]) for n, ad in enumerate(ads.index)]


def _days(dates: Dates | None, count: int, advice: Advice) -> NDArray[Any]:
    """Return the days to draw, up to the one advised: their dates, or else their numbers."""
    if dates is None or advice.date is None:
        return np.arange(1, count + 2)[-MOST_DAYS - 1 :]
    return np.append(dates.astype("datetime64[D]")[-MOST_DAYS:], np.datetime64(advice.date))
