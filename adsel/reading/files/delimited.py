"""Delimited text, split into cells. Rows may differ in length, as titles and footers do."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from adsel.basics.errors import InputError
from adsel.basics.text import from_csv
from adsel.reading.cells.dates import is_date
from adsel.reading.files import limits
from adsel.reading.files.grid import TEXT, Column, Grid, Indices

DELIMITERS = {",": "comma", "\t": "tab", ";": "semicolon", "|": "bar"}
_LINE_END = r"\r\n|\r|\n"
_UNCLOSED = "a quotation mark opens a cell and does not close it. Close it or remove it."


def split(source: str, content: bytes, encoding: str) -> Grid:
    """Split UTF-8 text into cells, by the delimiter that fits it best."""
    if not content or content.isspace():
        raise InputError(f"{source}: the file is empty. Export the report again.")
    delimiter, width = _dialect(content[: limits.MAX_LINE_BYTES].decode(errors="ignore"))
    line_count = max(content.count(b"\n"), content.count(b"\r"))
    _check_size(source, line_count, width)
    cells, widths = _records(source, content, delimiter, width)
    spans = np.ones(len(widths), np.intp)
    if b'"' in content:
        for column in cells:
            if _holds_line_end(column):
                spans += np.asarray(pc.count_substring_regex(column, _LINE_END))
    grid = Grid(
        source,
        f"{DELIMITERS[delimiter]}-separated text, {encoding}",
        [Column.of_text(_unwrapped(column)) for column in cells],
        lines=np.cumsum(spans) - spans + 1,
        widths=widths,
        delimiter=delimiter,
    )
    _refuse_swallowed_rows(grid, np.flatnonzero(spans > 1), delimiter, width)
    return replace(grid, columns=[_unescaped(column) for column in grid.columns])


def _dialect(head: str) -> tuple[str, int]:
    """Return the delimiter that sets dates apart in most rows, and the usual number of cells."""

    def fit(delimiter: str) -> tuple[int, int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_reader(head, delimiter), 200))
        rows = [row for row in rows if len(row) > 1]
        dated = [row for row in rows if any(is_date(cell.strip()) for cell in row[:30])]
        width, count = max(
            Counter(map(len, dated or rows)).items(), key=lambda w: w[::-1], default=(1, 0)
        )
        return len(dated), count, width

    fits = {delimiter: fit(delimiter) for delimiter in DELIMITERS if delimiter in head}
    best = max(fits, key=lambda delimiter: fits[delimiter], default=",")
    return best, fits[best][2] if fits else 1


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _check_size(source: str, rows: int, width: int) -> None:
    limits.check(source, width, limits.MAX_COLUMNS, "columns")
    limits.check(source, rows * width, limits.MAX_CELLS, "cells")


def _records(
    source: str, content: bytes, delimiter: str, width: int
) -> tuple[list[pa.Array], Indices]:
    """Return the columns, and each row's number of cells.

    Arrow splits the rows of the usual width. The few others are split here and put back.
    """
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip" if len(odd) <= limits.MAX_UNEVEN_ROWS else "error"

    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(content if content.endswith((b"\n", b"\r")) else content + b"\n"),
            arrow_csv.ReadOptions(
                column_names=names,
                use_threads=False,  # rows are numbered only when they are read in order
                block_size=min(len(content) + 1, 2 * limits.MAX_LINE_BYTES),
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        limits.check(source, len(odd), limits.MAX_UNEVEN_ROWS, "rows of uneven length")
        raise InputError(f"{source}: {_UNCLOSED}") from None
    columns = [column.combine_chunks() for column in table.columns]
    widths = np.full(table.num_rows + len(odd), width, np.intp)
    if not odd:
        return columns, widths

    rows = []
    for number, text in odd.items():
        try:
            rows.append(next(_reader(text, delimiter), []))
        except csv.Error:
            raise InputError(f"{source}: line {number + 1}: {_UNCLOSED}") from None
    widths[list(odd)] = [len(row) for row in rows]
    _check_size(source, len(widths), int(widths.max()))
    columns += [pa.repeat(pa.scalar("", TEXT), table.num_rows)] * int(widths.max() - width)
    is_odd = np.zeros(len(widths), bool)
    is_odd[list(odd)] = True
    order = np.where(is_odd, table.num_rows + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    for position, column in enumerate(columns):
        extra = pa.array([row[position] if position < len(row) else "" for row in rows], TEXT)
        columns[position] = pa.concat_arrays([column, extra]).take(order)
    return columns, widths


def _text_of(cells: pa.Array) -> bytes:
    """Return the cells end to end, which is quicker to search than each of them."""
    return bytes(cells.buffers()[2] or b"")


def _holds_line_end(cells: pa.Array) -> bool:
    text = _text_of(cells)
    return b"\n" in text or b"\r" in text


def _refuse_swallowed_rows(grid: Grid, multiline: Indices, delimiter: str, width: int) -> None:
    """Refuse a stray quotation mark that has turned the rows after it into one cell."""
    for row in multiline:
        for cell in grid.row(row):
            pieces = re.split(rf"[\r\n{delimiter}]", cell)
            is_row = cell.count(delimiter) >= width - 1 and re.search(_LINE_END, cell)
            if is_row and any(is_date(piece.strip('" ')) for piece in pieces):
                raise grid.error(_UNCLOSED, row)


def _unwrapped(cells: pa.Array) -> pa.Array:
    """Remove the quotes of `="0042"`, and those that a space after the delimiter left in."""
    if b'"' not in _text_of(cells):
        return cells
    return pc.replace_substring_regex(cells, r'^(?:=| +)"([^"]*)"$', r"\1")


def _unescaped(column: Column) -> Column:
    """Remove the apostrophes that keep a spreadsheet from running a name as a formula."""
    if b"'" not in _text_of(column.cells) or not pc.any(pc.starts_with(column.cells, "'")).as_py():
        return column
    texts, codes = column.distinct()
    return replace(column, cells=pa.array(map(from_csv, texts), TEXT).take(codes))
