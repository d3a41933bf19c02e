"""The end of a report is not final: its last period may still be running, or be cut short."""

from datetime import date

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Floats
from adsel.basics.text import counted
from adsel.histories.activity import is_trickle
from adsel.histories.calendar import PERIOD_DAYS, next_date
from adsel.histories.history import History

_SHORT = 0.7  # times the exposure that was to be expected
_BEYOND_CHANCE = 3.5  # standard deviations of the report's own earlier days
_LARGEST_ADS, _WEEKS = 10, 8


def is_unfinished(history: History) -> bool:
    """Return whether the last period holds today, or most ads got far less in it than is usual."""
    if len(history) < 3 or not history.ran[-1].any() or not history.ran[-2].any():
        return False
    if _holds_today(history):
        return True
    days = history.on_calendar().exposures[-7 * _WEEKS :]
    totals = np.where(days.any(axis=1), days.sum(axis=1), np.nan)
    cycle = 7 if history.period == "day" and len(days) > 7 and days[-8].any() else 1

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


def unfinished_note(history: History) -> Note:
    """Say that the last period is left out."""
    when = ""
    if history.dates is not None:
        start = history.dates[-1]
        when = f" ({start})" if history.period == "day" else f" (from {start})"
    text = f"The last {history.period}{when} looks unfinished, and is left out."
    return Note("unfinished", Level.ACTION, text)


def in_whole_periods(history: History) -> tuple[History, list[Note]]:
    """Return the history with a last row of only some days scaled up to its week or month."""
    if not (days := history.last_row_days):
        return history, []
    whole, period = history[:].replace(last_row_days=None), history.period
    for table in whole.tables.values():
        table[-1] *= PERIOD_DAYS[period] / days
    text = f"The last row covers {counted(days, 'day')}, and is scaled up to a whole {period}."
    return whole, [Note("part_period", Level.ACTION, text)]


def without_trickles(history: History) -> History:
    """Return the history without the days on which a campaign's spend had fallen to cents.

    Such cents did not earn the sales that are booked beside them, so those count for the
    campaign's last day of real spend.
    """
    if not history.measure.is_spend or not (marks := is_trickle(history)).any():
        return history
    rows = np.arange(len(history))[:, None]
    last_real_day = np.maximum.accumulate(np.where(history.ran & ~marks, rows, 0))
    days, columns = marks.nonzero()
    cleaned = history[:]
    for name, table in cleaned.tables.items():
        if name != "exposures":
            np.add.at(table, (last_real_day[marks], columns), table[marks])
        table[days, columns] = 0
    return cleaned


def _holds_today(history: History) -> bool:
    if history.dates is None:
        return False
    start, today = history.dates[-1], np.datetime64(date.today())
    end = start + 1 if history.period == "day" else next_date(history.dates)
    return bool(start <= today < end)
