"""Each ad's course up to the day advised: what was logged, and what was expected beforehand."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adsel.advice.answer import Advice
from adsel.advice.rates import Rates
from adsel.basics.arrays import Dates, Floats
from adsel.histories.history import index_dates

MOST_DAYS = 90


class Course(NamedTuple):
    ad: str
    days: NDArray[Any]
    """Dates, or else numbers. The last is the day advised."""
    logged: Floats
    """On all days but that, and NaN where the ad did not run."""
    expected: Floats
    """[The mean, and the ends of its 90% interval; day], or NaN."""


def rate_courses(advice: Advice, rates: Rates, ads: pd.DataFrame) -> list[Course]:
    """Of `ads`, which has each one's `column` in the history. On a curve, a day's rate is that at
    its spend. The belief lives through the report once more, since it keeps no past."""
    history, columns = (
        rates.completed.on_calendar(),
        ads["column"].to_numpy(),
    )
    belief, figures = rates.belief.at_the_start(), []
    for day, exposures in enumerate(history.exposures):
        if day >= len(history) - MOST_DAYS:
            figure = np.array([belief.mean, *belief.true_interval()])
            factor = np.nan if belief.is_blank else rates.curve.rate_factor(exposures)
            figures.append((factor * figure)[:, columns])
        events = None if history.events is None else history.events[day]
        belief = belief.update(history.payoffs[day], rates.curve.effective(exposures), events)
    figures.append(ads[["expected", "true_low", "true_high"]].to_numpy().T)
    expected, scale = np.stack(figures, axis=-1), history.measure.scale

    log = rates.history.select(columns).on_calendar()
    is_known = (log.ran.cumsum(axis=0) > log.ran)[-MOST_DAYS:].T
    if rates.curve.has_diminishing_returns:
        is_known &= log.ran[-MOST_DAYS:].T
    expected[:, :, :-1][:, ~is_known] = np.nan
    days, logged = _days(log.dates, len(log), advice), log.rates[-MOST_DAYS:]
    return [
        Course(ad, days, scale * logged[:, index], scale * expected[:, index])
        for index, ad in enumerate(ads.index)
    ]


def payoff_courses(advice: Advice, table: pd.DataFrame, ads: pd.DataFrame) -> list[Course]:
    """Of daily totals, for which only the day advised has an expectation."""
    days = _days(index_dates(table.index), len(table), advice)
    logged = table.reindex(columns=ads.index).to_numpy(float)[-MOST_DAYS:]
    expected = np.full((len(ads), 3, len(days)), np.nan)
    expected[..., -1] = ads[["expected", "low", "high"]]
    return [Course(ad, days, logged[:, n], expected[n]) for n, ad in enumerate(ads.index)]


def _days(dates: Dates | None, count: int, advice: Advice) -> NDArray[Any]:
    if dates is None or advice.date is None:
        return np.arange(1, count + 2)[-MOST_DAYS - 1 :]
    return np.append(dates.astype("datetime64[D]")[-MOST_DAYS:], np.datetime64(advice.date))
