"""Refuses rows whose cells do not line up with the header."""

import numpy as np

from adsel.basics.text import counted
from adsel.reading.files.grid import Grid, Mask, quoted
from adsel.reading.tables.rows import Rows


def refuse_ragged(grid: Grid, header_width: int, dated: Mask) -> None:
    """A delimiter too many or too few moves every cell after it into the wrong column."""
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
    """Some programs leave out empty last cells. That is harmless unless a needed cell is lost."""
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
