"""A column of dates, read in the one order of day, month and year that fits all of it."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from adsel.basics.errors import InputError
from adsel.reading.cells.dates import ORDERS, TIME, Period, counted_date, in_full, readings
from adsel.reading.errors import NoDaysError
from adsel.reading.files.grid import Column, Days, Grid, Indices, distinct, quoted
from adsel.reading.options import passing

BY_DAY = "Export the report by day (add the Day segment or breakdown)"
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, eq=False)
class Periods:
    """The first and last day that each row covers; NaT where the cell is not a date."""

    starts: Days
    ends: Days


def read_periods(
    grid: Grid, column: Column, end: Column | None, order: str | None, notes: list[str]
) -> Periods:
    """Read a column of dates, or refuse it if its order of day and month is ambiguous.

    `end`, if there is one, closes each period, and shares the order of `column`.
    """
    both = [column, end] if end else [column]
    texts, codes = _without_times(pa.concat_arrays([each.cells for each in both]))
    cells = _readings(texts, column)
    dated = {code: found for code, found in enumerate(cells) if found}
    chosen = order or _best_order(dated)

    def error(message: str, code: int) -> InputError:
        which, row = divmod(int(np.argmax(codes == code)), len(grid))
        return grid.error(f"{quoted(texts[code])} {message}", row, both[which])

    for code, found in dated.items():
        if chosen not in found:
            why = f"the date order is set to {order}" if order else "other dates here are"
            fix = f"Write all dates in one order, or {passing('date_order', *found)}."
            raise error(f"cannot be {_ORDER_WORDS[chosen]}, but {why}. {fix}", code)
    if order is None and (ambiguous := _ambiguous_date(dated, chosen, texts, notes)) is not None:
        orders = {period: name for name, period in reversed(dated[ambiguous].items())}.values()
        raise error(
            "is ambiguous: day and month cannot be told apart, and no other date settles it. "
            f"To say which comes first, {passing('date_order', *sorted(orders))}.",
            ambiguous,
        )
    if (swapped := _half_converted(dated, chosen, texts)) is not None:
        raise error(
            "may have day and month swapped: a spreadsheet converted the dates up to the 12th and "
            "left the later ones as text. Use the file as it was exported.",
            swapped,
        )
    bounds = np.array([found.get(chosen, (None, None)) for found in cells], "datetime64[D]")
    return Periods(bounds[:, 0][codes[: len(grid)]], bounds[:, 1][codes[-len(grid) :]])


def likely_days(column: Column) -> Days:
    """Return each row's first day in the order that fits best, without refusing an ambiguity."""
    texts, codes = _without_times(column.cells)
    cells = _readings(texts, column)
    order = _best_order({code: found for code, found in enumerate(cells) if found})
    starts = [found[order].start if order in found else None for found in cells]
    return np.array(starts, "datetime64[D]")[codes]


def _readings(texts: list[str], column: Column) -> list[dict[str, Period]]:
    """Return the periods that each text may mean. Counts of days serve where most are no dates."""
    cells = [readings(in_full(text, column.name)) for text in texts]
    if sum(map(bool, cells)) < len(cells) / 2 or column.stored.any():
        return [found or counted_date(text) for found, text in zip(cells, texts, strict=True)]
    return cells


def short_last_period(periods: Periods, rows: Indices, period: str) -> int | None:
    """Return the days that the last rows cover, if their dates cut a week or a month short."""
    starts, ends = periods.starts[rows], periods.ends[rows]
    if period == "day" or not (ends > starts).any():  # a week may be given by its first day alone
        return None
    start = starts.max()
    end = np.fmax.reduce(ends[starts == start])
    month = start.astype("datetime64[M]")
    whole = np.timedelta64(7, "D") if period == "week" else (month + 1) - month.astype(start.dtype)
    covered = end - start + 1
    return int(covered.astype(int)) if covered < whole else None


def refuse_overlaps(grid: Grid, column: Column, periods: Periods, rows: Indices) -> None:
    """Refuse rows whose periods do not follow one another, as days, weeks or months do."""
    starts, ends = periods.starts[rows], periods.ends[rows]
    ends = np.where(np.isnat(ends), starts, ends)
    if (starts == ends).all():
        return
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], ends[order]
    if starts[0] == starts[-1] and (ends == ends[0]).all():
        raise grid.error(
            f"there is no day column: every row covers {starts[0]} to {ends[0]}. {BY_DAY}.",
            kind=NoDaysError,
        )
    same_start = starts[1:] == starts[:-1]
    overlaps = np.where(same_start, ends[1:] != ends[:-1], starts[1:] < ends[:-1])
    if overlaps.any():
        i = int(overlaps.argmax())
        raise grid.error(
            f"the row covers {starts[i]} to {ends[i]}, which overlaps {starts[i + 1]} to "
            f"{ends[i + 1]} in {grid.place(rows[order[i + 1]])}. {BY_DAY}.",
            rows[order[i]],
            column,
            NoDaysError,
        )


def _without_times(cells: pa.Array) -> tuple[list[str], Indices]:
    """Return the different dates without their times, and each cell's, so that few are parsed."""
    stamps = cells.dictionary_encode()
    texts, codes = distinct(pc.replace_substring_regex(stamps.dictionary, TIME, ""))
    return texts, codes[np.asarray(stamps.indices)]


def _span(dated: dict[int, dict[str, Period]], order: str) -> int:
    """Return the days between the first date and the last, when they are read in this order."""
    days = [found[order].start.toordinal() for found in dated.values() if order in found]
    return max(days, default=0) - min(days, default=0)


def _best_order(dated: dict[int, dict[str, Period]]) -> str:
    """Return the order that fits most dates and, among equals, keeps them closest."""
    return min(ORDERS, key=lambda o: (sum(o not in f for f in dated.values()), _span(dated, o)))


def _ambiguous_date(
    dated: dict[int, dict[str, Period]], chosen: str, texts: list[str], notes: list[str]
) -> int | None:
    """Return a date that another order, which also fits the whole column, reads differently."""
    for other in ORDERS:
        if not all(other in found for found in dated.values()):
            continue
        code = next((c for c, found in dated.items() if found[other] != found[chosen]), None)
        # 13/02/25 and 14/02/25 are two days running, not the 25th of February in two years.
        if code is None or other == "ymd":
            continue
        if chosen == "dmy" and re.fullmatch(r"\d+\. ?\d+\. ?\d+\.?", texts[code]):
            notes.append(f"{texts[code]} taken as day first, as dotted dates are; see --date-order")
            return None
        return code
    return None


def _half_converted(
    dated: dict[int, dict[str, Period]], order: str, texts: list[str]
) -> int | None:
    """Return a date that a spreadsheet set to another country's order may have turned round."""
    days = {code: found[order].start.day for code, found in dated.items()}
    converted = {code for code in days if re.fullmatch(r"\d{4}-\d\d-\d\d", texts[code])}
    left = {code for code in days if re.fullmatch(r"\d\d?[./-]\d\d?[./-]\d+", texts[code])}
    is_split = all(days[c] <= 12 for c in converted) and all(days[c] > 12 for c in left)
    months = {dated[code][order].start.month for code in converted}
    return min(converted) if left and is_split and len(months) > 1 else None
