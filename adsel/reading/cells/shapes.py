"""Cells grouped by shape, such as `$9,999.99`.

A million numbers have few shapes. Python parses each shape once, and Arrow does the rest.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from adsel.basics.errors import InputError
from adsel.reading.cells.numerals import NARROW, Numeral, numeral
from adsel.reading.files.grid import TEXT, Column, Grid, Indices, Mask, distinct

_NINES = bytes.maketrans(b"012345678", b"999999999")


class Cells:
    """The cells of some columns, end to end, grouped by shape."""

    def __init__(self, grid: Grid, columns: list[Column]) -> None:
        self.grid, self.columns = grid, columns
        self.text = pa.concat_arrays([column.cells for column in columns])
        # These cells were stored as numbers, as in a workbook, and so have no written shape.
        self.stored = np.concatenate([column.stored for column in columns])
        if b"\xef" in bytes(self.text.buffers()[2] or b""):  # the first byte of a full-width sign
            texts, codes = distinct(self.text)
            self.text = pa.array([text.translate(NARROW) for text in texts], TEXT).take(codes)
        _, offsets, data = self.text.buffers()
        nines = pa.py_buffer(bytes(data or b"").translate(_NINES))
        masked = pa.Array.from_buffers(TEXT, len(self.text), [None, offsets, nines])
        self.shapes, self.codes = distinct(masked)
        self.numerals = [numeral(shape) for shape in self.shapes]

    def __getitem__(self, cell: int) -> str:
        return str(self.text[cell].as_py())

    def shape(self, cell: int) -> str:
        return str(self.shapes[self.codes[cell]])

    def written(self, rows: Mask) -> list[tuple[int, Numeral]]:
        """Return the first cell of each shape of number that is written as text in `rows`."""
        # The cells are reversed, so that the first of each shape is assigned last, and stays.
        cells = np.flatnonzero(np.tile(rows, len(self.columns)) & ~self.stored)[::-1]
        first = np.full(len(self.shapes), -1)
        first[self.codes[cells]] = cells
        found = [
            (int(cell), self.numerals[self.codes[cell]]) for cell in np.sort(first[first >= 0])
        ]
        return [(cell, form) for cell, form in found if form]

    def groups(self) -> Iterator[tuple[str, Numeral | None, Indices]]:
        """Yield each shape, how it writes its number, and the cells that have it."""
        order = np.argsort(self.codes.astype(np.min_scalar_type(len(self.shapes))), kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(self.codes))[:-1])
        return zip(self.shapes, self.numerals, groups, strict=True)

    def place(self, cell: int) -> str:
        return self.grid.place(cell % len(self.grid))

    def error(self, message: str, cell: int) -> InputError:
        column, row = divmod(cell, len(self.grid))
        return self.grid.error(message, row, self.columns[column])
