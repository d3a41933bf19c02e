"""Payoff files, as ad platforms and spreadsheets save them, read into a table of days × ads.

pandas is loaded by the first read, so that a spec can be checked against `ReadOptions` without it.
"""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from adsel.basics.errors import InputError, suggestion
from adsel.reading.options import ReadOptions
from adsel.reading.result import Reading

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["ReadOptions", "Reading", "read_payoffs", "read_table"]

_NO_OPTIONS = ReadOptions()


def read_table(
    source: str | PathLike[str] | pd.DataFrame, options: ReadOptions = _NO_OPTIONS
) -> Reading:
    """The table in a file or a DataFrame, with an account of how it was read."""
    from adsel.reading.pipeline import read

    return read(source, options)


def read_payoffs(
    path: str | PathLike[str] | pd.DataFrame,
    date: str | None = None,
    ad: str | None = None,
    payoff: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Payoffs as a sorted DatetimeIndex × ad names, NaN where absent.

    `date`, `ad` and `payoff` name columns. The other options are those of `ReadOptions`:
    `missing`, `date_order`, `decimal`, `encoding` and `sheet`.
    """
    try:
        checked = ReadOptions(date=date, ad=ad, payoff=payoff, **options)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        if name in ReadOptions.model_fields:
            raise InputError(f"{name} is {fault['input']!r}. {fault['msg']}.") from None
        hint = suggestion(name, ReadOptions.model_fields)
        raise InputError(f"{name} is not an option of read_payoffs. {hint}") from None
    return read_table(path, checked).table
