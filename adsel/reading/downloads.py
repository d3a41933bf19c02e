"""Files, folders and DataFrames, opened as the tables below their headers."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.reading.files import limits
from adsel.reading.files.containers import open_grids
from adsel.reading.files.frames import read_frame
from adsel.reading.files.grid import Grid, first_few, listed
from adsel.reading.options import ReadOptions, passing
from adsel.reading.tables.header import find_header, has_data
from adsel.reading.tables.titles import title_columns

_TABLES = (".csv", ".tsv", ".gz", ".zip", ".xls", ".xlsx", ".xlsm", ".parquet")
_MAYBE_TABLES = (".txt", "")


@dataclass(frozen=True, eq=False)
class Download:
    """One file's cells, and the table that they hold."""

    whole: Grid
    header: int  # the row of `whole` that names the columns
    grid: Grid  # the rows below the header

    @property
    def width(self) -> int:
        """The number of cells in the header, with the columns that the title gave."""
        added = len(self.grid.columns) - len(self.whole.columns)
        return int(self.whole.widths[self.header]) + added

    @cached_property
    def has_rows(self) -> bool:
        """Whether any cell below the header is filled."""
        return any(column.filled()[self.header + 1 :].any() for column in self.whole.columns)


def open_downloads(source: object, options: ReadOptions, notes: list[str]) -> list[Download]:
    """Open the source, and return the downloads that have rows. There is at least one."""
    if isinstance(source, pd.DataFrame):
        found = [_download(read_frame(source), options, notes)]
    else:
        found = list(_within_limits(_opened(_paths(source), options, notes)))
    filled = [download for download in found if download.has_rows]
    if not filled:
        whole, header = found[0].whole, found[0].header
        raise whole.error("there are no rows below the header. Export days that have data.", header)
    empty = [download.grid.source for download in found if not download.has_rows]
    _note_left_out(empty, "having no rows", notes)
    return filled


def _paths(source: object) -> list[str]:
    """Return the source as a list of different paths."""
    paths: Sequence[Any] = (
        source if isinstance(source, Sequence) and not isinstance(source, str) else [source]
    )
    if not paths:
        raise InputError("The list of files is empty. Name a file or a folder.")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"Payoffs come from a path or a DataFrame, not a {type(path).__name__}."
            )
    return list(dict.fromkeys(map(os.fspath, paths)))


def _opened(paths: list[str], options: ReadOptions, notes: list[str]) -> Iterator[Download]:
    """Open the files, and the reports in the folders, having first counted them."""
    listings = {path: _listing(Path(path)) for path in paths if Path(path).expanduser().is_dir()}
    count = len(paths) - len(listings) + sum(map(len, listings.values()))
    source = paths[0] if len(paths) == 1 else f"{paths[0]} and the others"
    limits.check(source, count, limits.MAX_FILES, "files", ", or join the files into one")
    for path in paths:
        if path in listings:
            yield from _reports_in(Path(path), listings[path], options, notes)
        else:
            yield _download(_open(path, options, notes), options, notes)


def _within_limits(downloads: Iterator[Download]) -> Iterator[Download]:
    """Pass the downloads on, while all of them together keep to the limits of one file."""
    cells = size = 0
    for download in downloads:
        cells += len(download.whole) * len(download.whole.columns)
        size += download.whole.size
        source = f"{download.grid.source}, with the files before it"
        limits.check(source, cells, limits.MAX_CELLS, "cells")
        limits.check(source, size, limits.MAX_BYTES, "bytes unpacked")
        yield download


def _listing(folder: Path) -> list[str]:
    """Return the names in a folder, without hidden files and the locks of open workbooks."""
    try:
        entries = sorted(entry.name for entry in folder.expanduser().iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None
    return [name for name in entries if not name.startswith((".", "~$"))]


def _reports_in(
    folder: Path, listing: list[str], options: ReadOptions, notes: list[str]
) -> Iterator[Download]:
    """Open the files of a folder that hold a report, and note the others."""
    others = []
    for name in listing:
        own_notes: list[str] = []
        if (whole := _report(folder / name, options, own_notes)) is None:
            others.append(name)
        else:
            notes.extend(own_notes)
            yield _download(whole, options, notes)
    if len(others) == len(listing):
        raise InputError(f"{folder}: the folder holds no report with dates. Name a file.")
    _note_left_out(others, "being no report with dates", notes)


def _report(path: Path, options: ReadOptions, notes: list[str]) -> Grid | None:
    """Open a folder's file, or return None if it holds no report.

    A file that is named as a table must open, or else its days would be lost without a word.
    """
    file, suffix = path.expanduser(), path.suffix.lower()
    if suffix not in _TABLES + _MAYBE_TABLES or not file.is_file() or not file.stat().st_size:
        return None
    try:
        whole = _open(str(path), options, notes)
    except InputError:
        if suffix in _TABLES:
            raise
        return None
    return whole if has_data(whole, rows=1) else None


def _note_left_out(files: list[str], reason: str, notes: list[str]) -> None:
    if files:
        notes.append(f"{counted(len(files), 'file')} left out for {reason}: {first_few(files)}")


def _open(path: str, options: ReadOptions, notes: list[str]) -> Grid:
    """Return a file's cells, or those of the one sheet of a workbook that holds a table."""
    grids = open_grids(path, options, notes)
    if len(grids) == 1:
        return grids[0]
    tables = [grid for grid in grids if has_data(grid)]
    if len(tables) != 1:
        sheets = ", ".join(f'sheet "{grid.sheet}"' for grid in tables or grids)
        raise grids[0].error(
            f"the table could be on any of {sheets}. To choose, {passing('sheet', 'NAME')}."
        )
    notes.append(f"read from {tables[0].form}")
    return tables[0]


def _download(whole: Grid, options: ReadOptions, notes: list[str]) -> Download:
    """Find the header, and add a column for any ad that only the title names."""
    header = find_header(whole, options)
    grid, titles = whole.under(header), title_columns(whole, header)
    if titles:
        notes.append(f"{listed(titles)} taken from the title")
        grid = replace(grid, columns=titles + grid.columns, widths=grid.widths + len(titles))
    return Download(whole, header, grid)
