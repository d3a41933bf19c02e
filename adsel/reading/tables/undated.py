"""Rows without a date. One that may be data is refused, never dropped."""

import re

import numpy as np
from numpy.typing import NDArray

from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.numerals import is_missing
from adsel.reading.files import limits
from adsel.reading.files.grid import quoted
from adsel.reading.tables.rows import RowKind, Rows, is_sum


def classify_undated(rows: Rows) -> NDArray[np.int8]:
    """Return each row's `RowKind`. Those with a date count as kept, until totals are looked for."""
    grid = rows.grid
    kinds = np.zeros(len(grid), np.int8)
    undated = np.flatnonzero(~rows.dated)
    filled = np.zeros(len(undated), bool)
    for column in grid.columns:
        filled |= column.take(undated).filled()
    kinds[undated[~filled]] = RowKind.BLANK
    if filled.any():
        files = [_DatedRows(rows, span) for span in grid.spans]
        for count, row in enumerate(undated[filled], 1):
            limits.check(grid.source, count, limits.MAX_UNDATED_ROWS, "rows without a date")
            kinds[row] = _kind_of(rows, int(row), files[grid.file_of[row]])
    return kinds


class _DatedRows:
    """Where a file's dated rows lie, and what each ad adds up to in them."""

    def __init__(self, rows: Rows, span: slice) -> None:
        dated = span.start + np.flatnonzero(~np.isnat(rows.days[span]))
        self.extent = range(dated[0], dated[-1])
        self.header = [names.folded(column.name) for column in rows.grid.columns]
        values, codes = np.nan_to_num(rows.amounts.values[dated]), rows.ad_codes[dated]
        if rows.layout.ad:
            named = codes >= 0
            self.counts = np.bincount(codes[named], minlength=len(rows.ads))
            self.sums = np.bincount(codes[named], values[named, 0], minlength=len(rows.ads))
        else:
            self.counts, self.sums = np.full(len(rows.ads), len(dated)), values.sum(axis=0)
        self.count, self.sum = self.counts.sum(), self.sums.sum()


def _kind_of(rows: Rows, row: int, data: _DatedRows) -> RowKind:
    """Return why a row without a date can be skipped, or refuse it."""
    cells, date = rows.grid.row(row), rows.layout.date[row]
    if all(
        names.folded(cell) == heading or (not cell and names.is_setting(heading))
        for cell, heading in zip(cells, data.header, strict=True)
    ):
        return RowKind.REPEATED_HEADER
    code = rows.ad_codes[row] if rows.layout.ad else -1
    has_ad = code >= 0 and data.counts[code] > 0 and not names.total_label(rows.ads[code])
    if any(map(names.mentions_total, [date] if has_ad or _may_be_date(date) else cells)):
        return RowKind.TOTAL

    values, has_text = rows.amounts.values[row], rows.amounts.unread[row].any()
    if np.isnan(values).all() and not (has_ad and has_text):
        if row in data.extent and (has_text or sum(map(bool, map(names.role, cells))) > 1):
            raise rows.grid.error(
                "a second table with other columns starts here. Keep one table in a file.", row
            )
        return RowKind.NO_DATE if has_ad else RowKind.NOTE
    if is_missing(date) and (values == 0).all():  # Google Ads lists idle ads without a day
        return RowKind.NO_DATE
    if names.is_one_of(date, vocabulary.ALL) or _is_unlabelled_total(rows, row, data):
        return RowKind.TOTAL
    fault = f"{quoted(date)} is not a date" if date else "the row has a payoff but no date"
    raise rows.grid.error(
        f"{fault}. Write its date as in 2025-02-06, or remove the row.", row, rows.layout.date
    )


def _is_unlabelled_total(rows: Rows, row: int, data: _DatedRows) -> bool:
    """Return whether a row without a date names no ad, or adds up the dated rows."""
    date, values, code = rows.layout.date[row], rows.amounts.values[row], rows.ad_codes[row]
    if _may_be_date(date):
        return False
    if rows.layout.ad is None:
        is_summary = not is_missing(date) and row not in data.extent  # such as "Average"
        return is_summary or bool(is_sum(np.nan_to_num(values), data.sums, data.counts).all())
    if code < 0:
        return True
    if data.counts[code]:
        return bool(is_sum(values[0], data.sums[code], data.counts[code]))
    return bool(is_sum(values[0], data.sum, data.count))


def _may_be_date(cell: str) -> bool:
    """Return whether a cell looks like a faulty date, as `Feb 30` does, and not like a label."""
    return bool(re.search(r"\d", cell)) and len(re.findall(r"[^\W\d]{3,}", cell)) < 3
