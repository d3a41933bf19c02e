"""The kept rows as one account: each ad under one name, and each figure once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsel.histories.metadata import AdMetadata
from adsel.reading.files.grid import Indices
from adsel.reading.tables import levels
from adsel.reading.tables.budgets import daily_budgets
from adsel.reading.tables.figures import Figures
from adsel.reading.tables.identity import Identities, identify, name_ads
from adsel.reading.tables.overlaps import Entries, Settled, settle
from adsel.reading.tables.renaming import renamed, renamed_parents
from adsel.reading.tables.rows import RowKind, Rows, downloads_of
from adsel.reading.tables.settings import last_rows, objectives, paused_ads


class Account(NamedTuple):
    """The rows with their ads named, those of them that count, and what they say of the ads."""

    rows: Rows
    kept: Indices
    metadata: AdMetadata
    restated_lag: float | None


def account_of(rows: Rows, figures: Figures, kinds: NDArray[np.int8], notes: list[str]) -> Account:
    """Identify the ads, and drop the rows that a later download replaces."""
    kept = np.flatnonzero(kinds == RowKind.KEPT)
    downloads = downloads_of(rows.grid, kinds)[kept]
    layout = rows.layout
    if layout.ad is None:
        return _of_wide_table(rows, kept, downloads, notes)
    days = rows.days[kept].view(np.int64)
    moments = days * (downloads[-1] + 1) + downloads
    identities = identify(rows, kept, moments, notes)
    if layout.finest is None:
        identities, settled = _settle_downloads(identities, figures, downloads, notes)
    else:
        # Downloads are matched row by row, since a keyword or an ad may be renamed between them.
        finest = Rows.of(rows.grid, layout.finest, rows.days, rows.amounts)
        parts = identify(finest, kept, moments, [])
        parts, settled = _settle_downloads(parts, figures, downloads, notes)
        if not layout.hierarchy[0].id:
            recency = days * (settled.rank.max() + 1) + settled.rank
            identities = identities.merged(renamed_parents(identities.codes, parts.codes, recency))
    rows, metadata = name_ads(identities, days * (settled.rank.max() + 1) + settled.rank, notes)
    kept = kept[~settled.replaced]
    return Account(rows, kept, _with_settings(metadata, rows, kept, figures, notes), settled.lag)


def _settle_downloads(
    identities: Identities, figures: Figures, downloads: Indices, notes: list[str]
) -> tuple[Identities, Settled]:
    """Join the ads that were renamed between downloads, and find the rows that are replaced."""
    rows, kept = identities.rows, identities.kept
    exposures = figures.exposures.values[kept, 0] if figures.exposures else None
    payoffs = rows.amounts.values[kept, 0]
    entries = Entries(rows, kept, identities.codes, downloads, payoffs, exposures)
    if downloads.any() and not (rows.layout.is_by_column or rows.layout.hierarchy[0].id):
        identities = identities.merged(renamed(entries))
        entries = replace(entries, ad=identities.codes)
    return identities, settle(entries, notes)


def _with_settings(
    metadata: AdMetadata, rows: Rows, kept: Indices, figures: Figures, notes: list[str]
) -> AdMetadata:
    """Add the ads' level, and their latest statuses, objectives and budgets."""
    grid, layout, latest = rows.grid, rows.layout, last_rows(rows, kept)
    assert layout.ad is not None
    naming = [column for level in layout.hierarchy for column in level.columns]
    metadata = replace(
        metadata,
        placement_heading=layout.placement.name if layout.placement else None,
        paused=paused_ads(rows, latest),
        slots=layout.ad.name if layout.has_slots else None,
        level=levels.level_name(grid, layout.ad),
        holds_budgets=levels.holds_budgets(grid, layout.ad, rows.dated),
        objectives=objectives(rows, kept, (figures.exposures or rows.amounts).values[kept, 0]),
        english_headings=levels.english_headings(grid, naming),
    )
    if metadata.holds_budgets and layout.measures and layout.measures.per == "cost":
        budgets = daily_budgets(rows, latest, figures.decimal, notes)
        return replace(metadata, budgets=budgets.by_ad, budget_heading=budgets.heading)
    return metadata


def _of_wide_table(rows: Rows, kept: Indices, downloads: Indices, notes: list[str]) -> Account:
    """Keep each cell of a wide table once, as the latest download has it."""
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
