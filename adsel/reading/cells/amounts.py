"""Columns of amounts, turned into numbers of one currency."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from adsel.basics.text import counted
from adsel.reading.cells import currencies, names
from adsel.reading.cells.decimal_mark import decimal_mark
from adsel.reading.cells.numerals import (
    MARKS,
    OTHER_MARK,
    SPACERS,
    Numeral,
    is_accounting_zero,
    is_missing,
)
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Column, Floats, Mask, quoted


@dataclass(frozen=True, eq=False)
class Amounts:
    """The numbers in some columns, as rows × columns, and which cells are not numbers."""

    values: Floats  # NaN where the cell is missing or unread
    unread: Mask


def read_amounts(cells: Cells, dated: Mask, decimal: str | None, notes: list[str]) -> Amounts:
    """Turn cells into numbers. Unless it is given, the dated rows settle the decimal mark."""
    decimal = decimal or decimal_mark(cells, dated, notes)
    values = np.full(len(cells.text), np.nan)
    unread = np.zeros(len(cells.text), bool)
    bounds = 0
    for shape, form, group in cells.groups():
        if is_accounting_zero(shape):
            values[group] = 0
            continue
        if form is None:
            unread[group] = not is_missing(shape)
            continue
        stored = cells.stored[group]
        values[group[stored]] = np.asarray(cells.text.take(group[stored]).cast(pa.float64()))
        group = group[~stored]
        if decimal not in form.decimals:
            unread[group] = True
            continue
        values[group] = _convert(cells.text.take(group), shape, form, decimal)
        if form.is_bound:
            unread[group] = values[group] > 1  # "<1" is nearly 0, but "<1000" says too little
            values[group] /= 2
            bounds += len(group)
    if bounds:
        notes.append(f'{counted(bounds, "cell")} such as "<1" taken as half the bound')
    if any(form.is_percent for _, form in cells.written(dated)):
        notes.append("percentages taken as fractions")
    unread |= np.isinf(values)
    values[unread] = np.nan
    shape_2d = len(cells.columns), len(cells.grid)
    return Amounts(values.reshape(shape_2d).T, unread.reshape(shape_2d).T)


def _convert(text: pa.Array, shape: str, form: Numeral, decimal: str) -> Floats:
    """Turn cells of one shape into numbers."""
    if shape[form.digits] != shape:
        text = pc.utf8_slice_codeunits(text, form.digits.start, form.digits.stop)
    for separator in set(shape[form.digits]) & {*SPACERS, MARKS[OTHER_MARK[decimal]]}:
        text = pc.replace_substring(text, separator, "")
    if decimal == "comma":
        text = pc.replace_substring(text, ",", ".")
    values: Floats = np.asarray(text.cast(pa.float64())) / (100 if form.is_percent else 1)
    return 0 - values if form.is_negative else values


def common_currency(cells: Cells, kept: Mask, currency: Column | None) -> str | None:
    """Return the currency that the headings, the cells and the currency column agree on, if any."""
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
    for sign_a, sign_b in combinations(signs, 2):
        if currencies.clash(sign_a, sign_b):
            raise grid.error(
                f"mixed currencies: {sign_a} in {signs[sign_a]} and {sign_b} in {signs[sign_b]}. "
                "Convert the payoffs to one currency, or export one currency at a time."
            )
    return min(signs, key=lambda sign: len(currencies.meanings(sign)), default=None)
