"""Payoffs can be compared only if they share a unit."""

from itertools import combinations

import numpy as np

from adsel.reading.cells import currencies, names
from adsel.reading.cells.numerals import is_missing
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Column, Mask, quoted


def common_currency(cells: Cells, kept: Mask, currency: Column | None) -> str | None:
    """The one currency that the payoffs' names, their cells and the currency column agree on."""
    grid, written = cells.grid, cells.written(kept)
    signs = {
        sign: f"column {quoted(column.name)}"
        for column in cells.columns
        if (sign := currencies.in_name(column.name))
    }
    for cell, form in written:
        if form.currency:
            signs.setdefault(form.currency, cells.place(cell))
        if form.is_percent != written[0][1].is_percent:
            raise cells.error(
                f"{quoted(cells[cell])} and {quoted(cells[written[0][0]])} in "
                f"{cells.place(written[0][0])} mix percentages with amounts. Use one unit.",
                cell,
            )
    if currency and not names.is_whole_count(cells.columns[0].name):
        rows = np.flatnonzero(kept)
        codes, which = currency.take(rows).distinct()
        for index, code in enumerate(codes[:100]):
            if not is_missing(code):
                signs.setdefault(code, grid.place(rows[np.argmax(which == index)]))
    for one, other in combinations(signs, 2):
        if currencies.clash(one, other):
            raise grid.error(
                f"mixed currencies: {one} in {signs[one]} and {other} in {signs[other]}. "
                "Convert the payoffs to one currency, or export one currency at a time."
            )
    return min(signs, key=lambda sign: len(currencies.meanings(sign)), default=None)
