"""`adsel data`: how a payoff file was read."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from adsel.cli.file_options import FileOptions, with_file_options
from adsel.cli.printing import utf8_stdout


@with_file_options
def data(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A report: one or more downloads, or their folder."),
    ],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print date,ad,payoff rows.")] = False,
    *,
    file_options: FileOptions,
) -> None:
    """Show how a payoff file is read."""
    from adsel.reading import ReadOptions, read_table
    from adsel.reading.printing import describe, write_csv

    daily = {"per": "day"} if as_csv else {}
    reading = read_table(files, ReadOptions.model_validate(file_options | daily))
    if as_csv:
        print(reading.summary(), file=sys.stderr)
        write_csv(reading.table, utf8_stdout())
    else:
        for line in describe(reading):
            print(line)
