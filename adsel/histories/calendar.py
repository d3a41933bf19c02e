"""Rows and dates: a file may skip days, or have a row for each week or month."""

from contextlib import suppress
from datetime import datetime
from typing import Any, Literal

import numpy as np

from adsel.basics.arrays import Bools, Dates, Floats, Ints
from adsel.basics.errors import InputError

Period = Literal["day", "week", "month"]
PERIOD_DAYS: dict[Period, float] = {"day": 1, "week": 7, "month": 365.25 / 12}
RECENT: dict[Period, int] = {"day": 7, "week": 2, "month": 2}
"""The periods over which the usual traffic, an ad's recent share and its idleness are judged."""
PROVEN: dict[Period, int] = {"day": 28, "week": 4, "month": 4}
"""The periods over which an ad has shown what it can carry, and what it pays."""
_LONGEST_GAP = 364  # periods. A belief has forgotten all by then, and it is whole weeks.


def as_date(value: Any) -> np.datetime64:
    """Return a user's date, month or year. It may be ISO text, a date or a timestamp."""
    if isinstance(value, datetime):
        value = value.date()
    with suppress(TypeError, ValueError):
        if not np.isnat(date := np.datetime64(value)):
            is_coarse = np.datetime_data(date.dtype)[0] in ("Y", "M")
            return date if is_coarse else np.datetime64(date.astype("datetime64[D]"))
    raise InputError(f"{value!r} is not a date. Write it as 2025-03-31.")


def period_of(dates: Dates | None) -> Period:
    """Return the time that a row stands for."""
    if dates is None or len(dates) < 2:
        return "day"
    steps = _days_between(dates)
    starts_month = (dates[1:] == dates[1:].astype("datetime64[M]")).all()
    if starts_month and (len(dates) > 2 or steps[0] >= 28):
        return "month"
    if ((steps >= 28) & (steps <= 31)).mean() > 0.5 and (steps != 28).any():
        return "month"
    whole = steps[1:] if len(steps) > 2 else steps  # a report's first week may be cut short
    return "week" if (whole % 7 == 0).all() and whole.min() == 7 else "day"


def calendar_rows(dates: Dates) -> Ints:
    """Return each row's position in a table that also has a row for each skipped period."""
    steps = np.rint(_days_between(dates) / PERIOD_DAYS[period_of(dates)]).clip(1).astype(np.int64)
    steps = np.where(steps > _LONGEST_GAP, _LONGEST_GAP + steps % 7, steps)
    return np.append(0, steps.cumsum())[: len(dates)]


def recent_rows(dates: Dates | None, active: Bools, span: dict[Period, int] = RECENT) -> Bools:
    """Return which rows are recent, counting back from the last `active` one."""
    rows = np.arange(len(active)) if dates is None else calendar_rows(dates)
    last = rows[active].max(initial=0)
    return np.asarray((rows > last - span[period_of(dates)]) & (rows <= last))


def next_date(dates: Dates) -> np.datetime64:
    """Return the first day of the next period, skipping weekdays that the report never has."""
    dates = dates.astype("datetime64[D]")
    last, period = dates[-1], period_of(dates)
    if period == "month":
        return np.datetime64(last.astype("datetime64[M]") + 1, "D")
    if period == "week":
        return np.datetime64(last + 7)
    weekdays = np.bincount((dates - last - 1).astype(np.int64) % 7, minlength=7)
    is_weekly = np.median(weekdays[weekdays > 0]) >= 3
    return np.datetime64(last + 1 + is_weekly * np.flatnonzero(weekdays)[0])


def period_from(date: np.datetime64, period: Period) -> str:
    """Name the period that starts on `date`, as in `the week from 2026-01-29`."""
    if period == "month":
        return str(date.astype("datetime64[M]"))
    return f"the week from {date}" if period == "week" else str(date)


def with_gaps(table: Floats, rows: Ints, length: int, fill: float) -> Floats:
    """Return `table` spread out to the given `rows` of a table of `length` rows."""
    spread = np.full((length, table.shape[1]), fill)
    spread[rows] = table
    return spread


def _days_between(dates: Dates) -> Ints:
    return np.diff(np.asarray(dates, "datetime64[D]")).astype(np.int64)
