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

from adsel.basics.errors import InputError, keyword_spelling, suggestion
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
    """Read a report, and keep the account of how it was read, as `adsel data` shows it.

    Args:
        source: A file, a folder, a list of those, or a DataFrame.
        options: What settles anything that the report leaves ambiguous.

    Returns:
        The daily totals and the history, with the columns taken and the rows skipped.

    Example:
        >>> import pandas as pd
        >>> from adsel.reading import read_table
        >>> report = pd.DataFrame(
        ...     {"Day": "2025-03-03", "Campaign": ["Hats", "Socks"], "Cost": 10, "Sales": [30, 20]}
        ... )
        >>> reading = read_table(report)
        >>> reading.ad, reading.payoff, reading.exposure
        ('Campaign', 'Sales', 'Cost')
    """
    from adsel.reading.pipeline import read

    return read(source, options)


@keyword_spelling()
def read_payoffs(
    path: Paths | pd.DataFrame,
    date: str | None = None,
    ad: str | None = None,
    payoff: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read each ad's daily totals from a report, whatever exposures it has.

    Args:
        path: A file, a folder, a list of those, or a DataFrame. Several files are downloads of
            one report.
        date: The column of dates. By default the reader finds it, as it does the next two.
        ad: The column that names the ads. Rows with the same name are summed.
        payoff: The column of payoffs.
        **options: `level`, `missing`, `date_order`, `decimal`, `encoding` and `sheet`, as in
            `ReadOptions`.

    Returns:
        A table with the sorted dates as its index and a column for each ad. It holds NaN where
        an ad is absent.

    Raises:
        InputError: The report cannot be read, or is ambiguous. The message says what to do.

    Example:
        >>> import pandas as pd
        >>> import adsel
        >>> days = ["2025-03-03", "2025-03-03", "2025-03-04"]
        >>> report = pd.DataFrame({"date": days, "ad": ["A", "B", "A"], "revenue": [5, 7, 6]})
        >>> adsel.read_payoffs(report).to_dict("list")
        {'A': [5.0, 6.0], 'B': [7.0, nan]}
    """
    checked = _checked("read_payoffs", date=date, ad=ad, payoff=payoff, **options)
    return read_table(path, checked.model_copy(update={"per": "day"})).table


@keyword_spelling()
def read_history(
    path: Paths | pd.DataFrame,
    per: str | None = None,
    events: str | None = None,
    placement: str | None = None,
    **options: Any,
) -> History:
    """Read a report's payoffs with their exposures, events and placements.

    Args:
        path: A file, a folder, a list of those, or a DataFrame, such as that of
            `History.to_frame`. Several files are downloads of one report.
        per: The column of exposures, such as cost or impressions. With `"day"`, or if there is
            none, each day with a payoff counts as 1. By default the reader finds it, as it does
            the next two.
        events: The column of the clicks or conversions that the payoff comes from, or `"none"`.
        placement: The column of placements, or `"none"` to sum over them.
        **options: `date`, `ad`, `level`, `payoff`, `missing`, `date_order`, `decimal`,
            `encoding` and `sheet`, as in `ReadOptions`.

    Returns:
        The history, at the finest level that the report names unless `level` or `ad` says
        otherwise.

    Raises:
        InputError: The report cannot be read, or is ambiguous. The message says what to do.

    Example:
        >>> import pandas as pd
        >>> import adsel
        >>> report = pd.DataFrame(
        ...     {"Day": "2025-03-03", "Campaign": ["Hats", "Socks"], "Cost": 10, "Sales": [30, 20]}
        ... )
        >>> history = adsel.read_history(report)
        >>> history.ads, history.measure.rate, history.rates.tolist()
        (['Hats', 'Socks'], 'Sales per unit spent', [[3.0, 2.0]])
    """
    checked = _checked("read_history", per=per, events=events, placement=placement, **options)
    return read_table(path, checked).to_history()


def _checked(function: str, **options: Any) -> ReadOptions:
    """Return the keywords as options, or refuse the first that is unknown or has a bad value."""
    try:
        return ReadOptions(**options)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        if name in ReadOptions.model_fields:
            raise InputError(f"{name} is {fault['input']!r}. {fault['msg']}.") from None
        hint = suggestion(name, ReadOptions.model_fields)
        raise InputError(f"{name} is not an option of {function}. {hint}") from None
