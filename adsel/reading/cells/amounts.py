"""Columns of payoffs, turned into numbers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from adsel.basics.text import counted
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
from adsel.reading.files.grid import Floats, Mask


@dataclass(frozen=True, eq=False)
class Amounts:
    """Rows × columns."""

    values: Floats  # NaN where the cell is missing or unread
    unread: Mask


def read_amounts(cells: Cells, dated: Mask, decimal: str | None, notes: list[str]) -> Amounts:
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
    if shape[form.digits] != shape:
        text = pc.utf8_slice_codeunits(text, form.digits.start, form.digits.stop)
    for separator in set(shape[form.digits]) & {*SPACERS, MARKS[OTHER_MARK[decimal]]}:
        text = pc.replace_substring(text, separator, "")
    if decimal == "comma":
        text = pc.replace_substring(text, ",", ".")
    values: Floats = np.asarray(text.cast(pa.float64())) / (100 if form.is_percent else 1)
    return 0 - values if form.is_negative else values
