"""What a column holds, judged from a sample of its cells."""

from collections import Counter
from typing import Literal

import numpy as np

from adsel.reading.cells.dates import is_date
from adsel.reading.cells.numerals import is_accounting_zero, is_missing, numeral
from adsel.reading.files.grid import Column, Mask

Kind = Literal["empty", "dates", "numbers", "percentages", "text"]
_SAMPLE = 40


def sample(column: Column, rows: Mask | None = None) -> list[str]:
    """Return some filled cells from all over a column."""
    filled = np.flatnonzero(column.filled() if rows is None else column.filled() & rows)
    spread = np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE)).astype(np.intp)
    return list(column.cells.take(filled[spread]).to_pylist())


def kind(column: Column, rows: Mask | None = None) -> Kind:
    """Return what most cells hold, so that one bad cell is reported and changes nothing else."""
    kinds = Counter(_kind(cell) for cell in sample(column, rows) if not is_missing(cell))
    return max(kinds, key=lambda found: (kinds[found], found != "text"), default="empty")


def _kind(cell: str) -> Kind:
    form = numeral(cell)
    if (form is None or len(cell) == 8) and is_date(cell):  # 20250206 is a number too
        return "dates"
    if form is None:
        return "numbers" if is_accounting_zero(cell) else "text"
    return "percentages" if form.is_percent else "numbers"
