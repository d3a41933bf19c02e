"""Totals that carry a date, which would pass for an ad or be counted twice.

An ad can be called Total, so a label is not enough: the numbers must add up too.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adsel.reading.cells import names, vocabulary
from adsel.reading.files.grid import Floats, Grid, Mask, combined, quoted
from adsel.reading.tables.ads import NO_NAME
from adsel.reading.tables.pivot import pivot
from adsel.reading.tables.rows import RowKind, Rows, downloads_of, is_sum


def pivot_without_totals(rows: Rows, kinds: NDArray[np.int8], notes: list[str]) -> pd.DataFrame:
    """Mark the rows that are totals in `kinds`, and return the table of the rest."""
    _mark_subtotals(rows, kinds)
    table = pivot(rows, np.flatnonzero(kinds == RowKind.KEPT))
    totals = set(table.columns[_total_ads(rows.grid, table, notes)])
    if totals and rows.layout.ad:
        is_total = np.array([ad in totals for ad in rows.ads])[rows.ad_codes]
        kinds[(kinds == RowKind.KEPT) & is_total] = RowKind.TOTAL
        return pivot(rows, np.flatnonzero(kinds == RowKind.KEPT))
    notes.extend(f"column {quoted(name)} left out as a total" for name in sorted(totals))
    return table.drop(columns=list(totals))


def mark_nameless(rows: Rows, kinds: NDArray[np.int8]) -> None:
    """Mark the dated rows of a long table that name no ad, as totals or as lost."""
    kept = kinds == RowKind.KEPT
    nameless = np.flatnonzero(kept & (rows.ad_codes < 0))
    if not len(nameless):
        return
    named = np.flatnonzero(kept & (rows.ad_codes >= 0))
    values = rows.amounts.values[:, 0]
    files, downloads = rows.grid.file_of, downloads_of(rows.grid, kinds)
    days = rows.days.astype(np.intp)
    is_total = np.zeros(len(nameless), bool)
    for groups in (combined([days, downloads])[0], combined([days, files])[0], files):
        parts = pd.Series(values[named]).groupby(groups[named]).agg(["sum", "size"])
        is_total |= is_sum(values[nameless], *parts.reindex(groups[nameless]).to_numpy().T)
    for column in rows.grid.columns:
        texts, codes = column.take(nameless).distinct()
        is_total |= np.array([names.total_label(text) is not None for text in texts])[codes]
    kinds[nameless] = np.where(is_total, RowKind.TOTAL, RowKind.NO_AD)
    lost = nameless[~is_total & ~np.isnan(values[nameless])]
    if len(lost) >= max(len(named), 2):
        raise rows.grid.error(
            f"the ad is not named, here and in {len(lost) - 1:,} more rows. "
            "Repeat its name in every row, or name another column with --ad.",
            lost[0],
            rows.layout.ad,
        )


def _mark_subtotals(rows: Rows, kinds: NDArray[np.int8]) -> None:
    """Mark rows such as device `All`, which stand beside the rows that they add up."""
    values = np.nansum(rows.amounts.values, axis=1)
    for column in rows.details():
        if rows.grid.files and names.is_setting(column.name):
            continue  # it is blank in each file that lacks it
        kept = np.flatnonzero(kinds == RowKind.KEPT)
        texts, codes = column.take(kept).distinct()
        is_certain = np.array([names.total_label(text) == "certain" for text in texts], bool)
        kinds[kept[is_certain[codes]]] = RowKind.TOTAL
        is_summed_level = rows.layout.finest is not None and column is rows.layout.finest.ad
        blanks = NO_NAME if is_summed_level else ("",)
        labelled = np.array([_may_be_total(text) or text in blanks for text in texts], bool)[codes]
        if not labelled.any():
            continue
        _, cell = np.unique(rows.cells[kept], return_inverse=True)
        totals, parts, total_count, part_count = (
            np.bincount(cell, weights)
            for weights in (values[kept] * labelled, values[kept] * ~labelled, labelled, ~labelled)
        )
        both = (total_count > 0) & (part_count > 0)
        # Under nested subtotals, the parts hold the total once for each level.
        adds_up = np.any([is_sum(n * totals, parts, part_count) for n in (1, 2, 3)], axis=0)
        telling = both & (parts != 0)
        if not (any(map(_may_be_total, texts)) or is_summed_level):
            telling &= part_count > 1  # an empty cell beside one equal row may be a coincidence
        if telling.any() and adds_up[telling].mean() > 0.9:
            kinds[kept[labelled & both[cell]]] = RowKind.TOTAL


def _total_ads(grid: Grid, table: pd.DataFrame, notes: list[str]) -> Mask:
    """Return which columns of a table of days × ads are totals of the others."""
    found = _labelled_totals(grid, table, notes)
    rest = np.flatnonzero(~found)
    if (position := _sum_of_the_others(table.to_numpy()[:, rest])) is not None:
        ad = str(table.columns[rest[position]])
        if names.mentions(ad, vocabulary.TOTALS) or names.mentions(ad, vocabulary.ALL):
            found[rest[position]] = True
        else:
            notes.append(f"{quoted(ad)} kept as an ad, though it is the sum of the others each day")
    return found


def _sum_of_the_others(values: Floats) -> int | None:
    """Return the column, if any, that adds up the others every day, and two or more on several."""
    counts = np.sum(~np.isnan(values), axis=1)
    if np.sum(counts > 2) < 2:
        return None
    sums = np.nansum(values, axis=0)
    position = int(np.abs(2 * sums - sums.sum()).argmin())
    own = np.nan_to_num(values[:, position])
    fits = is_sum(own, np.nansum(values, axis=1) - own, counts).all()
    return position if fits and own.any() else None


def _labelled_totals(grid: Grid, table: pd.DataFrame, notes: list[str]) -> Mask:
    """Return which columns are labelled as totals, either for certain or with sums that agree."""
    ads = [str(ad) for ad in table.columns]
    labels = [names.total_label(ad) for ad in ads]
    suspects = np.array([_may_be_total(ad) for ad in ads], bool)
    found = np.array([label == "certain" for label in labels], bool)
    if not suspects.any() or suspects.all():
        return found
    values = table.to_numpy()
    parts, count = np.nansum(values[:, ~suspects], axis=1), int((~suspects).sum())
    for ad in np.flatnonzero(suspects & ~found):
        own = values[:, ad]
        days = ~np.isnan(own) & (parts != 0)
        # A grand total may carry the date of the first or the last day.
        is_grand = np.sum(~np.isnan(own)) == 1 and is_sum(np.nansum(own), parts.sum(), values.size)
        found[ad] = is_grand or (days.any() and is_sum(own, parts, count)[days].mean() > 0.8)
        is_larger = days.any() and (own > parts)[days].all()
        if is_larger and not found[ad] and names.is_one_of(ads[ad], vocabulary.TOTALS):
            raise grid.error(
                f"{quoted(ads[ad])} is always more than the sum of the other ads, so it may be a "
                "total or an ad. Remove it if it is a total; rename it if it is an ad."
            )
    has_scope = np.array([bool(label) and ":" in ad for label, ad in zip(labels, ads, strict=True)])
    if (found & has_scope).any():  # "Total: Experiments" comes with "Total: Account"
        found |= has_scope
    for ad in np.flatnonzero(~found):
        if labels[ad]:
            notes.append(f"{quoted(ads[ad])} kept as an ad: it is not the sum of the others")
    return found


def _may_be_total(text: str) -> bool:
    return names.total_label(text) is not None or names.is_one_of(text, vocabulary.ALL)
