"""Rows, gathered into a table of days × ads."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from adsel.basics.text import counted
from adsel.reading.cells import names
from adsel.reading.files import limits
from adsel.reading.files.grid import Floats, Indices, listed, quoted
from adsel.reading.tables.rows import Rows

_DIGITS = 14


def pivot(rows: Rows, kept: Indices) -> pd.DataFrame:
    """Sum the kept rows' payoffs into a table of days × ads, with NaN where there are none."""
    day, days = pd.factorize(rows.days[kept].astype(np.int64), sort=True)
    values = rows.amounts.values[kept]
    if rows.layout.ad:
        ad, codes = pd.factorize(rows.ad_codes[kept], sort=True)
        ads, cells = [rows.ads[code] for code in codes], day * len(codes) + ad
    else:
        ads, cells = rows.ads, np.arange(len(rows.ads)) + day[:, None] * len(rows.ads)
    limits.check(rows.grid.source, len(days) * len(ads), limits.MAX_CELLS, "cells of days × ads")
    table = gather(cells.ravel(), values.ravel(), len(days) * len(ads))
    return pd.DataFrame(
        table.reshape(len(days), len(ads)),
        index=pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[us]"), name="date"),
        columns=pd.Index(ads, name="ad"),
    )


def gather(cells: Indices, values: Floats, size: int) -> Floats:
    """Return the sum of the values in each of `size` cells, and NaN where there are none."""
    present = ~np.isnan(values)
    cells, values = cells[present], values[present]
    table = np.full(size, np.nan)
    table[cells] = values
    if np.count_nonzero(~np.isnan(table)) < len(cells):
        shared = pd.Series(cells).duplicated(keep=False).to_numpy()
        order = np.argsort(values[shared])  # so that a sum does not depend on the order of rows
        sums = pd.Series(values[shared][order]).groupby(cells[shared][order]).sum()
        table[sums.index] = _rounded(np.asarray(sums, np.float64))
    return table


def _rounded(sums: Floats) -> Floats:
    """Round sums so that 0.1 + 0.2 is 0.3, as a report without the breakdown would show it."""
    magnitude = np.ceil(np.log10(np.maximum(np.abs(sums), 1e-300)))
    scale = 10.0 ** np.clip(_DIGITS - magnitude, 0, 22)
    return np.where(magnitude > -8, np.round(sums * scale) / scale, sums)


def count_repeats(rows: Rows, kept: Indices, cells: Indices, notes: list[str]) -> int:
    """Count the kept rows that are added to an earlier one with the same number in `cells`.

    Notes what splits the rows, and refuses where a sum would mean nothing.
    """
    repeated = kept[pd.Series(cells).duplicated().to_numpy()]
    if not len(repeated):
        return 0
    grid, payoff, measures = rows.grid, rows.layout.payoffs[0], rows.layout.measures
    is_rate = names.is_rate(payoff.name) or payoff[repeated[0]].endswith("%")
    if is_rate and measures and measures.rate is None:
        raise grid.error(
            f"the row repeats a date and the ad {quoted(rows.ads[rows.ad_codes[repeated[0]]])}, "
            "and rates cannot be summed. Export one row for each day and ad, or take an amount.",
            repeated[0],
            payoff,
        )
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    firsts = kept[first][cell[np.searchsorted(kept, repeated)]]
    splits = [c for c in rows.details() if not c.cells.take(repeated).equals(c.cells.take(firsts))]
    if splits and (finest := rows.layout.finest):
        parts = [column for column in splits if column in finest.columns]
        notes.append(f"summed over {listed(parts or splits)} (--level COLUMN chooses the level)")
    elif splits:
        is_free = measures and measures.exposure and not rows.layout.placement
        apart = " (--placement COLUMN keeps them apart)" if is_free else ""
        notes.append(f"summed over {listed(splits)}{apart}")
    copies = np.ones(len(repeated), bool)
    for column in grid.columns:
        copies &= np.asarray(pc.equal(column.cells.take(repeated), column.cells.take(firsts)))
    if copies.any():
        notes.append(
            f"{counted(int(copies.sum()), 'row')} summed though identical to an earlier one, "
            f"first in {grid.place(repeated[copies.argmax()])}"
        )
    return len(repeated)


def categories(rows: Rows, kept: Indices, notes: list[str]) -> dict[str, str]:
    """Return each ad's category, or nothing if any ad has more than one."""
    column = rows.layout.category
    if column is None:
        return {}
    kept = kept[column.filled()[kept]]
    texts, codes = column.take(kept).distinct()
    pairs = np.sort(pd.unique(rows.ad_codes[kept] * len(texts) + codes))
    found: dict[str, str] = {}
    for code, category in zip(*np.divmod(pairs, max(len(texts), 1)), strict=True):
        if found.setdefault(rows.ads[code], texts[category]) != texts[category]:
            notes.append(f"categories not used: {quoted(rows.ads[code])} has more than one")
            return {}
    return found
