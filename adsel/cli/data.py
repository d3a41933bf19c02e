"""`adsel data`: how a payoff file was read."""

import csv
import sys
from pathlib import Path
from typing import Annotated

import typer

from adsel.cli import file_options
from adsel.text import for_csv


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
    print(reading.summary(), file=sys.stderr if as_csv else sys.stdout)
    if as_csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(["date", "ad", "payoff"])
        for day, row in zip(reading.table.index, reading.table.iterrows(), strict=True):
            writer.writerows((day.date(), for_csv(str(a)), p) for a, p in row[1].dropna().items())
