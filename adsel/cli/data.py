"""`adsel data`: how a payoff file was read."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from adsel.cli import file_options


def data(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A payoff file.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print date,ad,payoff rows.")] = False,
    date: file_options.Date = None,
    ad: file_options.Ad = None,
    payoff: file_options.Payoff = None,
    missing: file_options.Missing = None,
    date_order: file_options.DateOrder = None,
    decimal: file_options.Decimal = None,
    encoding: file_options.Encoding = None,
    sheet: file_options.Sheet = None,
) -> None:
    """Show how a payoff file is read."""
    from adsel.reading import ReadOptions, read_table
    from adsel.reading.account import describe, write_csv

    options = file_options.given(
        date=date,
        ad=ad,
        payoff=payoff,
        missing=missing,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    reading = read_table(file, ReadOptions.model_validate(options))
    if as_csv:
        print(reading.summary(), file=sys.stderr)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # a file's encoding must not follow the locale
        write_csv(reading.table, sys.stdout)
    else:
        for line in describe(reading):
            print(line)
