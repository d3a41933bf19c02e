"""The rows below the header, parsed, and the reasons for which one can be skipped."""

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from adsel.reading.cells import names
from adsel.reading.cells.amounts import Amounts
from adsel.reading.cells.content import kind
from adsel.reading.cells.numerals import numeral
from adsel.reading.files.grid import Column, Days, Grid, Indices, Mask, quoted
from adsel.reading.options import passing
from adsel.reading.tables.columns import NO_NAME, Layout


class Fate(IntEnum):
    """What becomes of a row. The name is the reason that the user sees."""

    KEPT = 0
    TITLE = 1
    BLANK = 2
    REPEATED_HEADER = 3
    TOTAL = 4
    NOTE = 5
    NO_AD = 6
    NO_DATE = 7


@dataclass(frozen=True, eq=False)
class Rows:
    grid: Grid
    layout: Layout
    days: Days
    amounts: Amounts
    ads: list[str]  # sorted in a long table; the payoff columns' names in a wide one
    ad_codes: Indices  # in a long table each row's ad, or -1

    @property
    def dated(self) -> Mask:
        return ~np.isnat(self.days)

    @property
    def cells(self) -> Indices:
        """A number for each row, shared by the rows with its date and ad."""
        days: Indices = np.where(self.dated, self.days.astype(np.intp), 0)
        return days * len(self.ads) + self.ad_codes

    def details(self) -> list[Column]:
        """The columns by which a date and an ad can be split into several rows."""
        taken = {self.layout.date, self.layout.ad, *self.layout.payoffs}
        return [
            column
            for column in self.grid.columns
            if column not in taken
            and (
                names.is_detail(column.name)
                or names.role(column.name) == "ad"
                or kind(column, self.dated) == "text"
            )
        ]


def ad_names(grid: Grid, column: Column) -> tuple[list[str], Indices]:
    texts, codes = column.distinct()
    for code, text in enumerate(texts):
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            raise grid.error(
                f"{quoted(text)} is an id that a spreadsheet has rounded, so ads may have merged. "
                "Use the file as it was exported.",
                np.argmax(codes == code),
                column,
            )
    texts = [names.composed(text) for text in texts]
    ads = sorted(set(texts).difference(NO_NAME))
    positions = {ad: position for position, ad in enumerate(ads)}
    return ads, np.array([positions.get(text, -1) for text in texts], np.intp)[codes]


def is_sum(total: ArrayLike, parts: ArrayLike, count: ArrayLike) -> Mask:
    """Whether `total` is `parts`, given that each of `count` parts was rounded to a cent."""
    # Among amounts that are themselves fractions of a cent, a cent would match anything.
    slack = np.minimum(0.005 * np.add(count, 1), 0.02 * np.abs(parts))
    return np.asarray(np.abs(np.subtract(total, parts)) <= slack + 1e-9 * np.abs(parts))


def refuse_unread(rows: Rows, kept: Mask) -> None:
    unread = rows.amounts.unread & kept[:, None]
    if not unread.any():
        return
    row, position = np.argwhere(unread)[0]
    column = rows.layout.payoffs[position]
    form = numeral(column[row])
    if form and form.is_bound:
        fault = "is a bound, not a number. Replace it with a number, or empty the cell."
    elif form and len(form.decimals) == 1 and "e" not in column[row].lower():
        fault = f"has another decimal mark. Correct it, or {passing('decimal', *form.decimals)}."
    else:
        fault = "is not a number. Correct it, or empty the cell if the payoff is unknown."
    raise rows.grid.error(f"{quoted(column[row])} {fault}", row, column)
