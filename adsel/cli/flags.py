"""Flags that several commands share. All that take a report have those of `ReadOptions`."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

from typer import Option

Command = Callable[..., None]
GivenFlags = dict[str, Any]
"""The options that the user typed, so that the rest keep a spec's values or the defaults."""


def _text(flag: str, metavar: str, meaning: str) -> Any:
    return Annotated[str | None, Option(flag, metavar=metavar, help=meaning)]


_READING_FLAGS = {
    "date": _text("--date", "COLUMN", "The column of dates."),
    "ad": _text("--ad", "COLUMN", "The column that names the ad; namesakes are then summed."),
    "level": _text("--level", "COLUMN", "Whose budgets to set; finer rows are summed."),
    "payoff": _text("--payoff", "COLUMN", "What to maximise."),
    "per": _text("--per", "COLUMN", "What is divided among the ads; `day` goes by daily totals."),
    "events": _text("--events", "COLUMN", "The clicks or conversions that the payoff comes from."),
    "placement": _text("--placement", "COLUMN", "The page or slot; `none` sums over them."),
    "missing": Annotated[
        Literal["absent", "zero"] | None,
        Option("--missing", help="No payoff on a day: the ad was absent (default), or earned 0."),
    ],
    "date_order": Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        Option("--date-order", help="How to read dates such as 01/02/2025."),
    ],
    "decimal": Annotated[
        Literal["point", "comma"] | None,
        Option("--decimal", help="The decimal mark, for numbers such as 1,234."),
    ],
    "encoding": _text("--encoding", "NAME", "The text encoding, such as cp1251."),
    "sheet": _text("--sheet", "NAME", "The sheet of a workbook to read."),
}


def with_flags(more: dict[str, Any]) -> Callable[[Command], Command]:
    """Give a command `more` flags and those for reading. What the user typed is its `given`."""
    flags = more | _READING_FLAGS

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            typed = {name: value for name, value in values.items() if value not in (None, [])}
            command(**arguments, given=typed)

        own = dict(inspect.signature(command, eval_str=True).parameters)
        keyword = own.pop("given").kind
        for name, annotation in flags.items():
            own[name] = inspect.Parameter(name, keyword, default=None, annotation=annotation)
        run.__signature__ = inspect.Signature(list(own.values()))  # type: ignore[attr-defined]
        run.__annotations__ = {name: parameter.annotation for name, parameter in own.items()}
        return run

    return decorate


with_reading_flags = with_flags({})
