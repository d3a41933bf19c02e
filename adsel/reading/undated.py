"""Rows without a date. One that may be data is refused, never dropped."""

import re

import numpy as np
from numpy.typing import NDArray

from adsel.reading import names
from adsel.reading.grid import quoted
from adsel.reading.numerals import is_missing
from adsel.reading.rows import Fate, Rows, is_sum


def sort_undated(rows: Rows) -> NDArray[np.int8]:
    """The fate of each row that has no date. The others are kept for now."""
    grid, dated = rows.grid, rows.dated
    fates = np.zeros(len(grid), np.int8)
    undated = np.flatnonzero(~dated)
    filled = np.zeros(len(undated), bool)
    for column in grid.columns:
        filled |= column.take(undated).filled()
    fates[undated[~filled]] = Fate.BLANK
    if filled.any():
        judge = _Judge(rows)
        for row in undated[filled]:
            fates[row] = judge.fate(int(row))
    return fates


class _Judge:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        data = np.flatnonzero(rows.dated)
        self.first, self.last = data[0], data[-1]
        self.header = [names.folded(column.name) for column in rows.grid.columns]
        if rows.layout.ad:
            data = data[rows.ad_codes[data] >= 0]
            codes, values = rows.ad_codes[data], np.nan_to_num(rows.amounts.values[data, 0])
            self.counts = np.bincount(codes, minlength=len(rows.ads))
            self.sums = np.bincount(codes, values, minlength=len(rows.ads))

    def fate(self, row: int) -> Fate:
        rows, layout = self.rows, self.rows.layout
        cells, date = rows.grid.row(row), layout.date[row]
        if [names.folded(cell) for cell in cells] == self.header:
            return Fate.REPEATED_HEADER
        code = rows.ad_codes[row] if layout.ad else -1
        names_an_ad = code >= 0 and self.counts[code] > 0 and not names.total_label(rows.ads[code])
        labels = [date] if names_an_ad or re.search(r"\d", date) else cells
        if any(map(names.mentions_total, labels)):
            return Fate.TOTAL
        is_inside = self.first < row < self.last
        if np.isnan(rows.amounts.values[row]).all():
            is_header = sum(names.role(cell) is not None for cell in cells) > 1
            is_unread = rows.amounts.unread[row].any()
            if is_inside and (is_header or (is_unread and not names_an_ad)):
                raise rows.grid.error(
                    "a second table with other columns starts here. Keep one table in a file.", row
                )
            if not (is_unread and names_an_ad):
                return Fate.NOTE
        if self._is_unlabelled_total(row, code, is_inside):
            return Fate.TOTAL
        fault = f"{quoted(date)} is not a date" if date else "the row has a payoff but no date"
        raise rows.grid.error(
            f"{fault}. Write its date as in 2025-02-06, or remove the row.", row, layout.date
        )

    def _is_unlabelled_total(self, row: int, code: int, is_inside: bool) -> bool:
        rows, date = self.rows, self.rows.layout.date[row]
        values = rows.amounts.values
        if rows.layout.ad is None:
            sums = np.nansum(values[rows.dated], axis=0)
            adds_up = is_sum(np.nan_to_num(values[row]), sums, len(values)).all()
            is_label = not is_missing(date) and not re.search(r"\d", date)
            return bool(adds_up or (is_label and not is_inside))
        if code < 0:
            return not is_inside or not re.search(r"\d", date)
        own = slice(code, code + 1) if self.counts[code] else slice(None)
        return bool(is_sum(values[row], self.sums[own].sum(), self.counts[own].sum())[0])
