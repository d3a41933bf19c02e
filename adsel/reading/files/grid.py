"""Cells as text, the one form that every container is turned into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from adsel.basics.errors import InputError

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
Days = NDArray[np.datetime64]

TEXT = pa.large_string()
_SAMPLE_ROWS = 500
_SPACE = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True, eq=False)
class Column:
    """A column of cells as trimmed text. It equals only itself, so it can be a key."""

    cells: pa.LargeStringArray
    stored: Mask  # cells that the container held as numbers, so their decimal mark is a point
    name: str = ""

    @classmethod
    def of_text(cls, cells: pa.Array, stored: Mask | None = None) -> Self:
        text = cells if cells.type == TEXT else cells.cast(TEXT)
        trimmed = pc.utf8_trim(text.fill_null("") if text.null_count else text, _SPACE)
        return cls(trimmed, np.zeros(len(cells), bool) if stored is None else stored)

    @classmethod
    def of_values(cls, values: Sequence[Any]) -> Self:
        stored = np.array([isinstance(value, float | np.floating) for value in values], bool)
        return cls.of_text(pa.array(map(_text, values), TEXT), stored)

    def __getitem__(self, row: int | np.integer) -> str:
        return str(self.cells[int(row)].as_py())

    def take(self, rows: Indices) -> Self:
        return replace(self, cells=self.cells.take(rows), stored=self.stored[rows])

    def with_name(self, name: str) -> Self:
        return replace(self, name=name)

    def among(self, texts: Iterable[str]) -> Mask:
        """Return which cells hold one of `texts`."""
        return np.asarray(pc.is_in(self.cells, pa.array(texts, TEXT)))

    def filled(self) -> Mask:
        """Return which cells are not empty."""
        return np.asarray(pc.binary_length(self.cells)) > 0

    def nonzero(self) -> Mask:
        """Return which cells have a digit other than 0."""
        return np.asarray(pc.match_substring_regex(self.cells, "[1-9１-９]"))

    @cached_property
    def has_figures(self) -> bool:
        """Whether any cell holds a number other than 0."""
        return bool(
            self.take(np.arange(min(len(self.cells), 1000))).nonzero().any() or self.nonzero().any()
        )

    def distinct(self) -> tuple[list[str], Indices]:
        """Return the different texts, and which of them each cell holds."""
        return distinct(self.cells)

    def codes(self) -> Indices:
        """Return a number for each cell, shared by the cells with its text."""
        return np.asarray(self.cells.dictionary_encode().indices).astype(np.intp)


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a file, a sheet or several joined files, with where each row came from."""

    source: str
    form: str  # the container in words
    columns: list[Column]
    lines: Indices  # where the user finds each row
    widths: Indices  # how many cells each row was written with
    delimiter: str | None = None
    sheet: str | None = None  # its name, in a workbook
    files: tuple["Grid", ...] = ()  # those that were joined, if any

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def unit(self) -> str:
        """The user's word for a row: `line` in a text file, and else `row`."""
        return "line" if self.delimiter else "row"

    @cached_property
    def size(self) -> int:
        """The number of bytes in the cells' text."""
        return sum(int(pc.sum(pc.binary_length(c.cells)).as_py() or 0) for c in self.columns)

    @cached_property
    def spans(self) -> list[slice]:
        """The slice of rows that each file gave."""
        ends = accumulate(map(len, self.files or [self]), initial=0)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    @cached_property
    def file_of(self) -> Indices:
        """Each row's position in `spans`."""
        return np.repeat(np.arange(len(self.spans)), [len(file) for file in self.files or [self]])

    @cached_property
    def sample(self) -> "Grid":
        """Some rows from all over the grid, by which its columns can be compared quickly."""
        rows = np.linspace(0, len(self) - 1, min(len(self), _SAMPLE_ROWS)).astype(np.intp)
        columns = [column.take(rows) for column in self.columns]
        return replace(
            self, columns=columns, lines=self.lines[rows], widths=self.widths[rows], files=()
        )

    def row(self, row: int | np.integer) -> list[str]:
        return [column[row] for column in self.columns]

    def under(self, header: int) -> Self:
        """Return the rows below `header`, in columns that it names."""
        body = slice(header + 1, None)
        columns = [Column(c.cells[body], c.stored[body], c[header]) for c in self.columns]
        return replace(self, columns=columns, lines=self.lines[body], widths=self.widths[body])

    def place(self, row: int | np.integer) -> str:
        """Say where the user finds a row, as in `line 7 of march.csv`."""
        if not self.files:
            return f"{self.unit} {self.lines[row]}"
        file = self.files[self.file_of[row]]
        return f"{file.unit} {self.lines[row]} of {file.source}"

    def error(
        self,
        message: str,
        row: int | np.integer | None = None,
        column: Column | None = None,
        kind: type[InputError] = InputError,
    ) -> InputError:
        """Return an error that puts the file, and any row and column, in front of the message."""
        if self.files and row is not None:
            file = int(self.file_of[row])
            return self.files[file].error(message, row - self.spans[file].start, column, kind)
        places = [] if row is None else [self.place(row)]
        if column is not None and column.name:
            places.append(f"column {quoted(column.name)}")
        return kind(": ".join(filter(None, [self.source, ", ".join(places), message])))


def distinct(cells: pa.Array) -> tuple[list[str], Indices]:
    """Return the different texts in an array, and which of them each cell holds."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices).astype(np.intp)


def combined(keys: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Number the rows so that those which agree in every key share a number.

    Returns each row's number, and the first row with each number.
    """
    codes = pd.factorize(keys[0])[0]
    for key in keys[1:]:
        numbers, different = pd.factorize(key)
        codes = pd.factorize(codes * len(different) + numbers)[0]
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def quoted(text: str) -> str:
    """Return a cell as a message shows it: in quotation marks, and cut short if it is long."""
    shown = text if len(text) <= 80 else f"{text[:79]}…"
    return '"' + shown.replace("\n", "\\n") + '"'


def listed(columns: Sequence[Column]) -> str:
    """Return the columns' headings as a message shows them."""
    return first_few([column.name for column in columns], 12)


def first_few(texts: Sequence[str], most: int = 3) -> str:
    """Return the first texts in quotation marks, and an ellipsis if there are more."""
    shown = ", ".join(map(quoted, texts[:most]))
    return f"{shown}, …" if len(texts) > most else shown


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # a workbook holds the id 4681 as 4681.0
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
