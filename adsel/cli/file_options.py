"""The options of every command that takes a report, one for each field of `ReadOptions`."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

from typer import Option

FileOptions = dict[str, str]
"""Those that the user typed, so that the rest keep a spec's values or the defaults."""


def _text(flag: str, metavar: str, meaning: str) -> Any:
    return Annotated[str | None, Option(flag, metavar=metavar, help=meaning)]


_OPTIONS = {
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


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command each option, and pass it those that were typed as its `file_options`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        typed = {name: one for name in _OPTIONS if (one := arguments.pop(name)) is not None}
        command(**arguments, file_options=typed)

    own = dict(inspect.signature(command, eval_str=True).parameters)
    keyword = own.pop("file_options").kind
    for name, annotation in _OPTIONS.items():
        own[name] = inspect.Parameter(name, keyword, default=None, annotation=annotation)
    run.__signature__ = inspect.Signature(list(own.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: one.annotation for name, one in own.items()}
    return run
