"""From a tidy CSV file or DataFrame to a `Reading`."""

from os import PathLike

import pandas as pd

from adsel.errors import InputError
from adsel.reading.options import ReadOptions
from adsel.reading.result import Reading
from adsel.text import from_csv


def read(source: str | PathLike[str] | pd.DataFrame, options: ReadOptions) -> Reading:
    name = "DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    date, ad, payoff = options.date or "date", options.ad or "ad", options.payoff or "payoff"
    try:
        if isinstance(source, pd.DataFrame):
            rows = source.copy()
        else:
            rows = pd.read_csv(source, dtype=str, keep_default_na=False)
        if isinstance(rows.index, pd.DatetimeIndex):
            rows = rows.rename_axis(index=date, columns=None).reset_index()
        if ad not in rows:
            rows = rows.melt(date, var_name=ad, value_name=payoff)
        rows[date] = pd.to_datetime(rows[date], format="ISO8601")
        rows[ad] = rows[ad].astype(str).map(from_csv)
        rows[payoff] = pd.to_numeric(rows[payoff]).astype(float)
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{name}: {error}") from None
    table = rows.groupby([date, ad])[payoff].sum(min_count=1).unstack()
    categories = dict(zip(rows[ad], rows["category"], strict=True)) if "category" in rows else {}
    return Reading(table.fillna(0) if options.missing == "zero" else table, categories, name)
