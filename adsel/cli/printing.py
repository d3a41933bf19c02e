"""Results, on standard output. Nothing here reads markup in a name."""

from __future__ import annotations

import io
import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TextIO

from adsel.basics.text import printable

if TYPE_CHECKING:
    from adsel.report.publishing import Published
    from adsel.report.tables import Table
    from adsel.tracking.location import Location

_WIDEST, _MOST_ROWS = 100, 24


def utf8_stdout() -> TextIO:
    """For CSV: a file's encoding must not follow the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    return sys.stdout


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], words: Collection[int] = (0,)
) -> None:
    """The columns in `words` are set left and may fold; the others are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    table = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(header):
        table.add_column(
            Text(title), justify="left" if column in words else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def print_columns(columns: Mapping[str, Sequence[str]]) -> None:
    print_table([*map(printable, columns)], zip(*columns.values(), strict=True))


def print_published(published: Published, location: Location) -> None:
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
    """After an empty line, with `gap`. A terminal gets them folded, and a pipe one a line."""
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else sys.maxsize
    folded = [textwrap.fill(printable(one), width, break_on_hyphens=False) for one in paragraphs]
    if any(folded):
        print(*[""] * gap, *folded, sep="\n")


def _print_rows(table: Table) -> None:
    print()
    rows = ([cell.text for cell in row] for row in table.rows[:_MOST_ROWS])
    print_table(table.header, rows, table.words)
    if len(table.rows) > _MOST_ROWS:
        print(f"… and {len(table.rows) - _MOST_ROWS:,} more in the report")
