"""Finds the header among title rows, and refuses rows that do not line up with it."""

from collections import Counter
from statistics import median_low

import numpy as np

from adsel.basics.text import counted
from adsel.reading.cells import names
from adsel.reading.cells.dates import is_date
from adsel.reading.cells.numerals import is_missing, is_number
from adsel.reading.files.grid import Grid, Mask, quoted
from adsel.reading.options import ReadOptions
from adsel.reading.tables.rows import Rows

_HEAD_ROWS = 200
_HEAD_CELLS = 50_000


def find_header(grid: Grid, options: ReadOptions) -> int:
    """Return the row above the data that names most of the data's columns."""
    rows = _head(grid)
    dated, data = _dated_rows(rows)
    used = {i for row in data for i, cell in enumerate(rows[row]) if cell}
    # A title can hold a date and a number too, but it is shorter than most rows of data.
    usual = median_low(_filled(rows[row]) for row in data) if data else 0
    end = next((row for row in data if _filled(rows[row]) >= usual), len(rows))
    asked = {names.plain(name) for name in (options.date, options.ad, options.payoff) if name}

    def merit(row: int) -> tuple[float, int]:
        cells = [
            cell
            for i, cell in enumerate(rows[row])
            if not is_missing(cell) and (i in used or not data)
        ]
        roles = {names.role(cell) for cell in cells} - {None}
        named = len(roles) + len(asked.intersection(map(names.plain, cells)))
        numbers = sum(map(is_number, cells))
        return len(cells) + (named - numbers) / 2, -row if numbers else row

    candidates = [row for row in range(end) if any(rows[row]) and not (data and row in dated)]
    if not candidates:
        raise grid.error(
            "there is no header above the data. Add a first row such as date,ad,payoff."
            if data
            else "the file is empty. Export the report again."
        )
    return rows.index(rows[max(candidates, key=merit)])  # a pasted download repeats it


def has_data(grid: Grid, rows: int = 2) -> bool:
    """Return whether the grid has rows with a date and a number, as a cover sheet has not."""
    head = _head(grid)
    return len(_dated_rows(head)[1]) >= rows or any(
        {"date", "payoff"} <= set(map(names.role, row)) for row in head
    )


def _head(grid: Grid) -> list[list[str]]:
    """Return the first rows, which are enough to find the header in."""
    height = min(_HEAD_ROWS, max(20, _HEAD_CELLS // len(grid.columns)))
    columns = [column.cells[:height].to_pylist() for column in grid.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def _dated_rows(rows: list[list[str]]) -> tuple[list[int], list[int]]:
    """Return the rows with a date in the column that has most, and those with a number too."""
    dates = [{i for i, cell in enumerate(row) if is_date(cell)} for row in rows]
    counts = Counter(i for found in dates for i in sorted(found))
    column = max(counts, key=lambda i: counts[i], default=None)
    dated = [row for row, found in enumerate(dates) if column in found]
    return dated, [
        row
        for row in dated
        if any(is_number(cell) for i, cell in enumerate(rows[row]) if i != column)
    ]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def refuse_ragged(grid: Grid, header_width: int, dated: Mask) -> None:
    """Refuse a row with a delimiter too many, which moves its cells into the wrong columns."""
    rows = np.flatnonzero(dated)
    widths = grid.widths[rows]
    long = np.zeros(len(rows), bool)
    for column in grid.columns[header_width:]:
        long |= column.filled()[rows]
    # One more cell, though empty, may have been pushed out of a last column that is often empty.
    regular = widths == header_width
    if not grid.columns[header_width - 1].filled()[rows[regular]].all():
        long |= widths > header_width
    if long.any():
        row = rows[long.argmax()]
        raise grid.error(
            f"the row has {grid.widths[row]} cells, but the header has {header_width}. "
            f"Put quotation marks around any cell that holds {quoted(grid.delimiter or '')}.",
            row,
        )


def refuse_short(rows: Rows, header_width: int, notes: list[str]) -> None:
    """Refuse a short row that lacks a needed cell. Some programs leave out empty last cells."""
    grid, layout = rows.grid, rows.layout
    short = rows.dated & (grid.widths < header_width) & (grid.widths > 1)
    if not short.any():
        return
    if layout.ad is None:
        notes.append(
            f"cells taken as absent at the end of {counted(int(short.sum()), 'short row')}, "
            f"first in {grid.place(short.argmax())}"
        )
        return
    used = [layout.date, layout.ad, layout.placement, *layout.payoffs]
    used += [layout.measures.exposure] if layout.measures else []
    needed = 1 + max(i for i, column in enumerate(grid.columns) if column in used)
    last_is_full = grid.columns[header_width - 1].filled()[rows.dated & ~short]
    if not (len(last_is_full) > short.sum() and last_is_full.all()):
        short &= grid.widths < needed
    if short.any():
        row = short.argmax()
        raise grid.error(
            f"the row has {grid.widths[row]} cells, but the header has {header_width}. "
            "Complete it, or download the file again if it was cut short.",
            row,
        )
