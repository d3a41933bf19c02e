"""Pivot tables that give a name once, and leave it blank in the rows below."""

from dataclasses import replace

import numpy as np

from adsel.reading.cells import names
from adsel.reading.cells.content import kind
from adsel.reading.files.grid import Column, Days, Grid, Indices, combined, listed


def names_repeated(grid: Grid, date: Column, days: Days, notes: list[str]) -> Grid:
    """Return the grid with each name that stands once above its days written into their rows."""
    dated, own = ~np.isnat(days), np.arange(len(grid))
    columns, done = list(grid.columns), list[Column]()
    opens = np.r_[True, grid.file_of[1:] != grid.file_of[:-1]]  # where a name's reach ends
    for position, column in enumerate(grid.columns):
        is_label = names.is_level(column.name) or (done and names.tells_status(column.name))
        if not (is_label or (position < columns.index(date) and kind(column) == "text")):
            continue
        filled = column.filled()
        if (dated & ~filled).sum() < max((dated & filled).sum(), 2):
            continue
        above = np.maximum.accumulate(np.where(filled | opens, own, 0))
        if filled[above[dated.argmax()]] and _heads_days(
            [*done, column], above[dated], days[dated]
        ):
            columns[position] = column.take(np.where(dated, above, own))
            done.append(column.take(above))
            opens |= filled
    if done:
        notes.append(f"blank cells of {listed(done)} taken to repeat the one above")
    return replace(grid, columns=columns)


def _heads_days(path: list[Column], heads: Indices, days: Days) -> bool:
    """Return whether each name stands once above several days.

    Where a blank is an ad without a name, or a total, the other names come again on each day.
    """
    runs = np.unique(heads)
    _, different = combined([column.take(runs).codes() for column in path])
    _, run_days = combined([heads, days.astype(np.intp)])
    return 2 * len(different) > len(runs) and len(run_days) >= 1.5 * len(runs)
