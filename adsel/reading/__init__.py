"""Payoff files, as ad platforms and spreadsheets save them, read into days × ads.

`pipeline` runs three steps: `files` (bytes → cells), `cells` (text → dates and numbers) and
`tables` (cells → a table or a history).

pandas is loaded by the first read, so that a spec can be checked against `ReadOptions` without it.
"""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from adsel.basics.errors import InputError, suggestion
from adsel.reading.options import ReadOptions
from adsel.reading.result import Reading

if TYPE_CHECKING:
    import pandas as pd

    from adsel.histories.history import History

__all__ = ["ReadOptions", "Reading", "read_history", "read_payoffs", "read_table"]

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]
"""A file, a folder, or a list of those. Several files are downloads of one report."""

_NO_OPTIONS = ReadOptions()


def read_table(source: Paths | pd.DataFrame, options: ReadOptions = _NO_OPTIONS) -> Reading:
    """The table in files or a DataFrame, with an account of how it was read."""
    from adsel.reading.pipeline import read

    return read(source, options)


def read_payoffs(
    path: Paths | pd.DataFrame,
    date: str | None = None,
    ad: str | None = None,
    payoff: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Daily totals as a sorted DatetimeIndex × ad names, NaN where absent.

    `date`, `ad` and `payoff` name columns. The other options are those of `ReadOptions`:
    `missing`, `date_order`, `decimal`, `encoding` and `sheet`.
    """
    checked = _checked("read_payoffs", date=date, ad=ad, payoff=payoff, **options)
    return read_table(path, checked.model_copy(update={"per": "day"})).table


def read_history(
    path: Paths | pd.DataFrame,
    per: str | None = None,
    events: str | None = None,
    placement: str | None = None,
    **options: Any,
) -> History:
    """Payoffs with their exposures, events and placements.

    `per`, `events` and `placement` name columns, and the other options are those of
    `read_payoffs`. Without an exposure, or with `per="day"`, each day with a payoff counts as 1.
    """
    checked = _checked("read_history", per=per, events=events, placement=placement, **options)
    return read_table(path, checked).to_history()


def _checked(function: str, **options: Any) -> ReadOptions:
    try:
        return ReadOptions(**options)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        if name in ReadOptions.model_fields:
            raise InputError(f"{name} is {fault['input']!r}. {fault['msg']}.") from None
        hint = suggestion(name, ReadOptions.model_fields)
        raise InputError(f"{name} is not an option of {function}. {hint}") from None
