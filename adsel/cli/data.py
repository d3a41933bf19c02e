"""`adsel data`: how a payoff file was read."""

import sys
from typing import Annotated

import typer

from adsel.cli.advice_options import CONFIG, Paths
from adsel.cli.flags import GivenFlags, with_flags
from adsel.cli.printing import utf8_stdout


@with_flags(CONFIG)
def data(
    files: Paths,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print date,ad,payoff rows.")] = False,
    *,
    given: GivenFlags,
) -> None:
    """Show how a payoff file is read."""
    from adsel.config import Options
    from adsel.reading import read_table
    from adsel.reading.printing import describe, write_csv

    daily = {"per": "day"} if as_csv else {}
    reading = read_table(files, Options.of(given | daily).reading)
    if as_csv:
        print(reading.summary(), file=sys.stderr)
        write_csv(reading.table, utf8_stdout())
    else:
        for line in describe(reading):
            print(line)
