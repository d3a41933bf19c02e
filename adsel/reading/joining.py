"""Several downloads, one below the other, as one grid."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pyarrow as pa

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.reading.cells import currencies, names
from adsel.reading.downloads import Download
from adsel.reading.files import limits
from adsel.reading.files.grid import Column, Grid, listed, quoted
from adsel.reading.options import ReadOptions
from adsel.reading.tables.columns import Layout, choose_layout, date_column

_Key = tuple[str, int]  # a heading, and how often it came before
_Keyed = dict[_Key, Column]


def joined(downloads: list[Download], options: ReadOptions, notes: list[str]) -> Grid:
    """Return the downloads as one grid, with their columns matched by heading, in any order."""
    grids = [download.grid for download in downloads]
    if len(grids) == 1:
        return grids[0]
    source = _source([grid.source for grid in grids])
    tables = [_keyed(grid) for grid in grids]
    keys = _matched(grids, tables, options, notes)
    limits.check(source, len(keys), limits.MAX_COLUMNS, "columns")
    limits.check(source, len(keys) * sum(map(len, grids)), limits.MAX_CELLS, "cells")
    forms = "; ".join(dict.fromkeys(grid.form for grid in grids))
    return Grid(
        source,
        f"{counted(len(grids), 'file')}: {forms}",
        [_stacked([table.get(key) for table in tables], grids) for key in keys],
        lines=np.concatenate([grid.lines for grid in grids]),
        widths=np.concatenate(
            [download.grid.widths + len(keys) - download.width for download in downloads]
        ),
        delimiter=grids[0].delimiter,
        files=tuple(grids),
    )


def _source(paths: list[str]) -> str:
    others = paths[1] if len(paths) == 2 else f"{len(paths) - 1:,} more files"
    return f"{paths[0]} and {others}"


def _keyed(grid: Grid) -> _Keyed:
    """Return a grid's columns by heading, without those that are unnamed and empty."""
    uses: Counter[str] = Counter()
    table = {}
    for column in grid.columns:
        if column.name or column.filled().any():
            heading = " ".join(names.folded(column.name).split())
            table[heading, uses[heading]] = column
            uses[heading] += 1
    return table


def _stacked(parts: list[Column | None], grids: list[Grid]) -> Column:
    """Return one column from its part in each file, blank where a file lacks it."""
    columns = [
        part or Column.of_text(pa.repeat("", len(grid)))
        for part, grid in zip(parts, grids, strict=True)
    ]
    return replace(
        next(filter(None, parts)),
        cells=pa.concat_arrays([column.cells for column in columns]),
        stored=np.concatenate([column.stored for column in columns]),
    )


def _matched(
    grids: list[Grid], tables: list[_Keyed], options: ReadOptions, notes: list[str]
) -> list[_Key]:
    """Return the columns to keep.

    A file may lack those that are not used, or some ads of a wide table. A status, a currency or
    another setting is kept for the rows that have it.
    """
    every = {key: column for table in tables for key, column in table.items()}
    common = [key for key in every if all(key in table for table in tables)]
    if len(common) == len(every):
        return common
    grids, tables = _one_of_each_form(grids, tables)
    layouts = [_layout(grid, options) for grid in grids]
    is_wide = all(layout and layout.ad is None for layout in layouts)
    for grid, table, layout in zip(grids, tables, layouts, strict=True):
        used = table.values() if layout is None else [layout.date] if is_wide else layout.columns
        for other, theirs in zip(grids, tables, strict=True):
            if lacking := [c for key, c in table.items() if c in used and key not in theirs]:
                extra = [column for key, column in theirs.items() if key not in table]
                raise _mismatch(other, extra, grid, lacking)
    if is_wide:
        return list(every)
    notes.append(f"not in every file: {listed([every[k] for k in every if k not in common])}")
    return [key for key in every if key in common or names.is_setting(every[key].name)]


def _one_of_each_form(grids: list[Grid], tables: list[_Keyed]) -> tuple[list[Grid], list[_Keyed]]:
    """Return the longest file with each set of headings, which stands for the others with it."""
    longest: dict[frozenset[_Key], int] = {}
    for position, table in enumerate(tables):
        form = frozenset(table)
        if len(grids[position]) > len(grids[longest.setdefault(form, position)]):
            longest[form] = position
    return [grids[i] for i in longest.values()], [tables[i] for i in longest.values()]


def _layout(grid: Grid, options: ReadOptions) -> Layout | None:
    """Return the columns that one file would be read by, or None if it cannot be read alone."""
    with suppress(InputError):
        date = date_column(grid, options.date)
        return choose_layout(grid, date, date.filled(), options, [])
    return None


def _mismatch(grid: Grid, own: list[Column], other: Grid, theirs: list[Column]) -> InputError:
    """Return the error for a file that lacks columns which another file is read by."""
    for column, counterpart in product(own, theirs):
        signs = currencies.in_name(column.name), currencies.in_name(counterpart.name)
        if signs[0] and signs[1] and currencies.clash(signs[0], signs[1]):
            return grid.error(
                f"mixed currencies: {quoted(column.name)} is in {signs[0]}, but {other.source} is "
                f"in {signs[1]}. Convert them to one currency, or pass one at a time."
            )
    instead = f" (it has {listed(own)})" if own else ""
    return grid.error(
        f"its columns do not match those of {other.source}: it lacks {listed(theirs)}{instead}. "
        "Download both with the same columns, or pass one at a time."
    )
