"""Results, on standard output. Nothing here reads markup in a name."""

from __future__ import annotations

import io
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

from adsel.basics.tables import Table
from adsel.basics.text import printable

if TYPE_CHECKING:
    from adsel.report.publishing import Published
    from adsel.tracking.location import Location

_WIDEST, _WIDEST_IN_A_PIPE, _MOST_ROWS = 100, 400, 24
_FOLDED, _GAP = 30, 2  # characters: a column of words may fold to the one, and the other parts two


def utf8_stdout() -> TextIO:
    """Return standard output in UTF-8, since a CSV's encoding must not follow the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    return sys.stdout


def print_table(table: Table) -> None:
    """Print a table within the terminal's width. Words fold, after optional columns have gone."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    columns = [
        [printable(title), *(printable(row[index].text) for row in table.rows)]
        for index, title in enumerate(table.header)
    ]
    needs = {index: max(map(cell_len, column)) for index, column in enumerate(columns)}
    needs |= {index: min(needs[index], _FOLDED) for index in table.words}
    width = _terminal_width() or _WIDEST_IN_A_PIPE

    def is_too_wide() -> bool:
        return sum(needs.values()) + _GAP * (len(needs) - 1) > width

    for index in table.optional:
        if is_too_wide():
            del needs[index]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index in needs:
        title, *cells = columns[index]
        if index in table.words:
            grid.add_column(Text(title), overflow="fold")
        else:  # a figure stays whole, and its title may fold
            least = max(map(cell_len, [*cells, *title.split()]))
            own = least if is_too_wide() else needs[index]
            grid.add_column(Text(title), justify="right", overflow="fold", width=own, min_width=own)
    for row in zip(*(columns[index][1:] for index in needs), strict=True):
        grid.add_row(*map(Text, row))
    with (console := Console(width=width)).capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().rstrip("\n").split("\n")))


def print_published(published: Published, location: Location) -> None:
    """Print a sweep's verdict, and where to find the rest."""
    from adsel.report import tables
    from adsel.report.page import PAGE
    from adsel.report.publishing import RESULTS
    from adsel.report.verdict import Verdict

    comparison, verdict = published.comparison, Verdict(published.comparison)
    print_lines([verdict.question, *verdict.answer, *verdict.warnings])
    if verdict.gains and not verdict.only:
        _print_rows(tables.earnings(comparison, verdict.gains))
    print_lines(verdict.caveats)
    print_lines([" ".join(verdict.advice)])
    if verdict.featured:
        _print_rows(tables.ranking(comparison, verdict.featured, whole=False))
    print_lines([*verdict.unlimited, *comparison.notes])
    lines = ["", f"Results  {published.folder / RESULTS}", f"Report   {published.folder / PAGE}"]
    start = "" if location.is_server else f"run `{location.ui_command()}`, then open "
    lines += [f"MLflow   {start}{location.link(published.experiment_id)}"]
    if verdict.command:
        label = "Tomorrow" if verdict.gains else "Next ad "
        lines += [f"{label} {verdict.command}"]
    print("\n".join(map(printable, lines)))


def print_lines(paragraphs: Sequence[str], gap: bool = True) -> None:
    """Print paragraphs, after an empty line if `gap`. Only a terminal gets them folded."""
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else sys.maxsize
    folded = [textwrap.fill(printable(text), width, break_on_hyphens=False) for text in paragraphs]
    if any(folded):
        print("\n".join(["", *folded] if gap else folded))


def _terminal_width() -> int | None:
    """Return the width of the terminal, or that in `COLUMNS`. A pipe has none."""
    has_width = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit()
    return shutil.get_terminal_size().columns if has_width else None


def _print_rows(table: Table) -> None:
    print()
    print_table(table._replace(rows=table.rows[:_MOST_ROWS]))
    if len(table.rows) > _MOST_ROWS:
        print(f"… and {len(table.rows) - _MOST_ROWS:,} more in the report")
