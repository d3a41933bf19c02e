"""The rows below the header, parsed, and the reasons for which one can be skipped."""

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adsel.reading.cells import names
from adsel.reading.cells.amounts import Amounts
from adsel.reading.cells.content import kind
from adsel.reading.files.grid import Column, Days, Grid, Indices, Mask, quoted
from adsel.reading.tables.ads import NO_NAME
from adsel.reading.tables.columns import Layout


class RowKind(IntEnum):
    """Whether a row is kept, or else the reason that the user sees for skipping it."""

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
    """Each row's date, ad and payoffs."""

    grid: Grid
    layout: Layout
    days: Days
    amounts: Amounts
    ads: list[str]  # sorted in a long table; the payoff columns' names in a wide one
    ad_codes: Indices  # in a long table each row's ad, or -1

    @classmethod
    def of(cls, grid: Grid, layout: Layout, days: Days, amounts: Amounts) -> Self:
        if layout.ad:
            return cls(grid, layout, days, amounts, *coded_names(grid, layout.ad))
        ads = [names.composed(column.name) for column in layout.payoffs]
        return cls(grid, layout, days, amounts, ads, np.zeros(len(grid), np.intp))

    @property
    def dated(self) -> Mask:
        return ~np.isnat(self.days)

    @property
    def cells(self) -> Indices:
        """A number for each row, shared by the rows with its date and ad."""
        days: Indices = np.where(self.dated, self.days.astype(np.intp), 0)
        return days * len(self.ads) + self.ad_codes

    def details(self) -> list[Column]:
        """Return the columns by which a date and an ad can be split into several rows."""
        taken = {self.layout.date, self.layout.ad, *self.layout.payoffs}
        return [
            column
            for column in self.grid.columns
            if column not in taken
            and (
                column is self.layout.placement
                or names.is_detail(column.name)
                or names.role(column.name) == "ad"
                or kind(column, self.dated) == "text"
            )
        ]


def coded_names(grid: Grid, column: Column, unnamed: str = "") -> tuple[list[str], Indices]:
    """Return the sorted names, and each row's. A row without one gets `unnamed`, or else -1."""
    texts, codes = column.distinct()
    for code, text in enumerate(texts):
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            raise grid.error(
                f"{quoted(text)} is an id that a spreadsheet has rounded, so ads may have merged. "
                "Use the file as it was exported.",
                np.argmax(codes == code),
                column,
            )
    texts = [unnamed if text in NO_NAME else names.composed(text) for text in texts]
    ads = sorted(set(texts).difference(NO_NAME))
    positions = {ad: position for position, ad in enumerate(ads)}
    return ads, np.array([positions.get(text, -1) for text in texts], np.intp)[codes]


def downloads_of(grid: Grid, kinds: NDArray[np.int8]) -> Indices:
    """Return each row's download. One starts with each file, and with each repeated header."""
    headers = kinds == RowKind.REPEATED_HEADER
    downloads: Indices = grid.file_of + np.cumsum(headers) if headers.any() else grid.file_of
    return downloads


def is_sum(total: ArrayLike, parts: ArrayLike, count: ArrayLike) -> Mask:
    """Return whether `total` is `parts`, given that each of `count` parts was rounded to a cent."""
    # Among amounts that are themselves fractions of a cent, a cent would match anything.
    slack = np.minimum(0.005 * np.add(count, 1), 0.02 * np.abs(parts))
    return np.asarray(np.abs(np.subtract(total, parts)) <= slack + 1e-9 * np.abs(parts))
