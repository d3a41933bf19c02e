"""Columns that the date determines, such as the weekday. In any language, those name no ads."""

import numpy as np
import pandas as pd

from adsel.reading.cells.periods import likely_days
from adsel.reading.files.grid import Column, Mask, combined

_REPEATS = 3  # dates that must bear the pattern out, so that it is no coincidence


def is_determined_by_date(column: Column, date: Column, dated: Mask) -> bool:
    """Return whether a column that varies has one value a day, and is no record of one ad a day.

    With several rows a day, it is enough that they never differ. With one, its values must stand
    one to one for a part of the calendar: the weekday, the weekend, the week or the month.
    """
    days = likely_days(date)
    rows = np.flatnonzero(dated & column.filled() & ~np.isnat(days))
    days, values = days[rows], column.codes()[rows]
    day_of, firsts = combined([days.astype(np.intp)])
    value_count = len(np.unique(values))
    if value_count < 2 or (values != values[firsts][day_of]).any():
        return False
    if np.count_nonzero(np.bincount(day_of) > 1) >= max(_REPEATS, len(firsts) / 2):
        return True
    return len(firsts) >= value_count + _REPEATS and any(
        len(np.unique(part)) == value_count == len(combined([part, values[firsts]])[1])
        for part in _calendar_parts(pd.DatetimeIndex(days[firsts]))
    )


def _calendar_parts(days: pd.DatetimeIndex) -> list[np.ndarray]:
    """Return the ways in which a calendar groups days, each as a number for every day."""
    weeks = [days.to_period(last_day).astype("int64") for last_day in ("W-SUN", "W-SAT")]
    parts = [
        days.day_of_week,
        days.day_of_week >= 5,
        *weeks,
        days.month,
        12 * days.year + days.month,
    ]
    return [np.asarray(part, np.intp) for part in parts]
