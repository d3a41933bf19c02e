"""Results, on standard output. Nothing here reads markup in a name."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from adsel.basics.text import printable

if TYPE_CHECKING:
    from adsel.report.publishing import Published
    from adsel.tracking.location import Location


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], words: Collection[int] = (0,)
) -> None:
    """The columns in `words` are set left and may fold; the others are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(header):
        table.add_column(title, justify="left" if column in words else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def print_published(published: Published, location: Location) -> None:
    from adsel.report.page import PAGE
    from adsel.report.publishing import RESULTS
    from adsel.report.tables import ranking
    from adsel.report.verdict import next_command, verdict

    comparison, lines = published.comparison, [""]
    if comparison.standings:
        header, rows, words = ranking(comparison)
        print_table(header, ([cell.text for cell in row] for row in rows), words)
    lines += [*verdict(comparison), *comparison.notes, ""]
    lines += [f"Results  {published.folder / RESULTS}", f"Report   {published.folder / PAGE}"]
    start = "" if location.is_server else f"run `{location.ui_command()}`, then open "
    lines += [f"MLflow   {start}{location.link(published.experiment_id)}"]
    if command := next_command(comparison):
        lines += [f"Next ad  {command}"]
    print("\n".join(map(printable, lines)))
