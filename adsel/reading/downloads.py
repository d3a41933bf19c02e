"""Files, folders and DataFrames, opened as the tables below their headers."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.reading.files import limits
from adsel.reading.files.containers import open_grids
from adsel.reading.files.frames import read_frame
from adsel.reading.files.grid import Grid, listed, quoted
from adsel.reading.options import ReadOptions, passing
from adsel.reading.tables.header import find_header, has_data
from adsel.reading.tables.titles import title_columns

_TABLES = (".csv", ".tsv", ".gz", ".zip", ".xls", ".xlsx", ".xlsm", ".parquet")
_MAYBE_TABLES = (".txt", "")
_NAMED = 3


class Download(NamedTuple):
    whole: Grid
    header: int
    grid: Grid  # the rows below the header

    @property
    def width(self) -> int:
        """Of the header, with the columns that the title gave."""
        added = len(self.grid.columns) - len(self.whole.columns)
        return int(self.whole.widths[self.header]) + added

    @property
    def has_rows(self) -> bool:
        return any(column.filled().any() for column in self.whole.under(self.header).columns)


def open_downloads(source: object, options: ReadOptions, notes: list[str]) -> list[Download]:
    """Those that have rows. There is at least one."""
    found: list[Download] = []
    if isinstance(source, pd.DataFrame):
        found.append(_download(read_frame(source), options, notes))
    else:
        for path in _paths(source):
            if Path(path).expanduser().is_dir():
                _add_folder(found, Path(path), options, notes)
            else:
                _add(found, _download(_open(path, options, notes), options, notes))
    filled = [download for download in found if download.has_rows]
    if not filled:
        whole, header, _ = found[0]
        raise whole.error("there are no rows below the header. Export days that have data.", header)
    _note_left_out([one.grid.source for one in found if not one.has_rows], "having no rows", notes)
    return filled


def _paths(source: object) -> list[str]:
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


def _add(found: list[Download], download: Download) -> None:
    """Several files are held to the limits of one."""
    found.append(download)
    grids, source = (
        [one.whole for one in found],
        f"{download.grid.source}, with the files before it",
    )
    limits.check(source, sum(len(g) * len(g.columns) for g in grids), limits.MAX_CELLS, "cells")
    limits.check(source, sum(grid.size for grid in grids), limits.MAX_BYTES, "bytes unpacked")


def _add_folder(
    found: list[Download], folder: Path, options: ReadOptions, notes: list[str]
) -> None:
    try:
        entries = sorted(entry.name for entry in folder.expanduser().iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None
    before, others = len(found), []
    for name in entries:
        if name.startswith((".", "~$")):  # "~$" marks a workbook that is open in Excel
            continue
        own_notes: list[str] = []
        if (whole := _report(folder / name, options, own_notes)) is None:
            others.append(name)
        else:
            notes.extend(own_notes)
            _add(found, _download(whole, options, notes))
    if len(found) == before:
        raise InputError(f"{folder}: the folder holds no report with dates. Name a file.")
    _note_left_out(others, "being no report with dates", notes)


def _report(path: Path, options: ReadOptions, notes: list[str]) -> Grid | None:
    """A file that is named as a table must open, or else its days would be lost."""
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
        shown = ", ".join(map(quoted, files[:_NAMED])) + ", …" * (len(files) > _NAMED)
        notes.append(f"{counted(len(files), 'file')} left out for {reason}: {shown}")


def _open(path: str, options: ReadOptions, notes: list[str]) -> Grid:
    grids = open_grids(path, options, notes)
    if len(grids) == 1:
        return grids[0]
    tables = [grid for grid in grids if has_data(grid)]
    if len(tables) != 1:
        sheets = ", ".join(grid.form.partition(", ")[2] for grid in tables or grids)
        raise grids[0].error(
            f"the table could be on any of {sheets}. To choose, {passing('sheet', 'NAME')}."
        )
    notes.append(f"read from {tables[0].form}")
    return tables[0]


def _download(whole: Grid, options: ReadOptions, notes: list[str]) -> Download:
    header = find_header(whole, options)
    grid, titles = whole.under(header), title_columns(whole, header)
    if titles:
        notes.append(f"{listed(titles)} taken from the title")
        grid = replace(grid, columns=titles + grid.columns, widths=grid.widths + len(titles))
    return Download(whole, header, grid)
