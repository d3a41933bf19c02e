"""The options of every command that takes a payoff file, one for each field of `ReadOptions`."""

from typing import Annotated, Literal

from typer import Option

Date = Annotated[str | None, Option("--date", metavar="COLUMN", help="The column of dates.")]
Ad = Annotated[str | None, Option("--ad", metavar="COLUMN", help="The column that names the ad.")]
Payoff = Annotated[str | None, Option("--payoff", metavar="COLUMN", help="The column of payoffs.")]
Missing = Annotated[
    Literal["absent", "zero"] | None,
    Option("--missing", help="A day without a payoff: the ad was absent (default), or earned 0."),
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    Option("--date-order", help="How to read dates such as 01/02/2025."),
]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    Option("--decimal", help="The decimal mark, for numbers such as 1,234."),
]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The text encoding, such as cp1251.")
]
Sheet = Annotated[
    str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook to read.")
]


def given(**options: str | None) -> dict[str, str]:
    """The options that the user typed, so that the rest keep a spec's values or the defaults."""
    return {name: value for name, value in options.items() if value is not None}
