"""The kept rows as one account: each ad under one name, and each figure once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsel.histories.metadata import AdMetadata
from adsel.reading.files.grid import Indices
from adsel.reading.tables.figures import Figures
from adsel.reading.tables.identity import identify, named
from adsel.reading.tables.overlaps import Entries, settle
from adsel.reading.tables.renaming import renamed
from adsel.reading.tables.rows import RowKind, Rows, downloads_of
from adsel.reading.tables.statuses import paused_ads


class Account(NamedTuple):
    rows: Rows
    kept: Indices
    metadata: AdMetadata
    restated_lag: float | None


def account_of(rows: Rows, figures: Figures, kinds: NDArray[np.int8], notes: list[str]) -> Account:
    kept = np.flatnonzero(kinds == RowKind.KEPT)
    downloads = downloads_of(rows.grid, kinds)[kept]
    layout = rows.layout
    if layout.ad is None:
        return _of_wide_table(rows, kept, downloads, notes)
    days = rows.days[kept].view(np.int64)
    who = identify(rows, kept, days * (downloads[-1] + 1) + downloads, notes)
    exposures = figures.exposures.values[kept, 0] if figures.exposures else None
    entries = Entries(rows, kept, who.codes, downloads, rows.amounts.values[kept, 0], exposures)
    if downloads.any() and not (layout.is_by_column or layout.lineage[0].id):
        who = replace(who, ad_of=np.unique(renamed(entries)[who.ad_of], return_inverse=True)[1])
        entries = replace(entries, ad=who.codes)
    replaced, rank, lag = settle(entries, notes)
    rows, metadata = named(who, days * (rank.max() + 1) + rank, notes)
    metadata = replace(
        metadata,
        placement_heading=layout.placement.name if layout.placement else None,
        paused=paused_ads(rows, kept[~replaced]),
        slots=layout.ad.name if layout.has_slots else None,
    )
    return Account(rows, kept[~replaced], metadata, lag)


def _of_wide_table(rows: Rows, kept: Indices, downloads: Indices, notes: list[str]) -> Account:
    if not downloads.any():
        return Account(rows, kept, AdMetadata(), None)
    values = rows.amounts.values.copy()
    position, ad = np.nonzero(~np.isnan(values[kept]))
    row = kept[position]
    replaced, _, lag = settle(
        Entries(rows, row, ad, downloads[position], values[row, ad], None), notes
    )
    values[row[replaced], ad[replaced]] = np.nan
    rows = replace(rows, amounts=replace(rows.amounts, values=values))
    return Account(
        rows, np.setdiff1d(kept, np.setdiff1d(row[replaced], row[~replaced])), AdMetadata(), lag
    )
