"""Chooses the columns that name the ad and its placement, or the ads of a wide table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from adsel.basics.errors import InputError
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import Kind, sample
from adsel.reading.files.grid import TEXT, Column, Grid, Mask, combined, listed, quoted
from adsel.reading.options import passing
from adsel.reading.tables.calendar_columns import is_determined_by_date
from adsel.reading.tables.hierarchy import is_slot
from adsel.reading.tables.lookup import best_ranked, single_column
from adsel.reading.tables.metrics import has_cost

NO_NAME = ("", "-", "--", "–", "—")
_UNIT_LEVEL = re.compile(r"ad unit (?:level )?\d")  # Ad Manager gives each level of a path a column


def ad_column(
    grid: Grid, free: dict[Column, Kind], date: Column, dated: Mask, is_long: bool
) -> Column | None:
    """Return the column of the finest level that the report names. A wide table has none."""
    by_name = _by_name(grid, free, dated, is_long, vocabulary.AD_LEVELS, "ad")
    return by_name or _by_content(grid, free, date, dated, is_long)


def competing_column(
    grid: Grid, free: dict[Column, Kind], dated: Mask, placement: Column | None
) -> Column | None:
    """Return the line items, creatives or networks, if they stand beside placements."""
    if not (placement or any(_is_placement(column) for column in free)):
        return None
    levels = [vocabulary.AD_LEVELS[0], *vocabulary.BOOKING_LEVELS]
    # Beside an advertiser's campaigns, a network is a breakdown and not something to choose.
    if not (has_cost(free) and any(names.ad_rank(c.name) and not _is_placement(c) for c in free)):
        levels += vocabulary.BUYER_LEVELS
    varying = {
        column: holds
        for column, holds in free.items()
        if names.ad_rank(column.name, levels) and len(column.cells.filter(dated).unique()) > 1
    }
    return _by_name(grid, varying, dated, True, levels, "ad")


def placement_column(
    grid: Grid, free: dict[Column, Kind], dated: Mask, ad: Column
) -> Column | None:
    """Return the ad units or placements in which the ads of the column `ad` compete.

    An advertiser's ads share one budget across Meta's or Google's "Placement", so that is none.
    """
    is_booked = names.ad_rank(ad.name, vocabulary.BOOKING_LEVELS + vocabulary.BUYER_LEVELS)
    if _is_placement(ad) or (has_cost(free) and not is_booked):
        return None
    if path := [column for column in free if _UNIT_LEVEL.fullmatch(names.plain(column.name))]:
        return _joined(path)
    return _by_name(grid, free, dated, True, vocabulary.PLACEMENT_LEVELS, "placement")


def _is_placement(column: Column) -> bool:
    is_listed = names.ad_rank(column.name, vocabulary.PLACEMENT_LEVELS) is not None
    return is_listed or bool(_UNIT_LEVEL.fullmatch(names.plain(column.name)))


def _joined(path: list[Column]) -> Column:
    """Return the levels of an ad unit's path as one column, such as `Site > Sport > Top`."""
    cells = pc.binary_join_element_wise(*(c.cells for c in path), pa.scalar(" > ", TEXT))
    trimmed = pc.replace_substring_regex(cells, "( > -?)+$", "")
    return Column(trimmed, path[0].stored, " > ".join(column.name for column in path))


def _by_name(
    grid: Grid,
    free: dict[Column, Kind],
    dated: Mask,
    is_long: bool,
    levels: Sequence[str],
    option: str,
) -> Column | None:
    """Return the column whose heading names the finest of `levels`, if any does."""
    has_metric = any(names.is_metric(column.name) for column in grid.columns)

    def names_ads(column: Column) -> bool:
        """Return whether a column holds names. In a wide table, an ad can be called Campaign."""
        cells = sample(column, dated)
        if free[column] == "numbers" and not has_metric:
            is_whole = not any(re.fullmatch(r"\d+[.,]\d+", cell) for cell in cells)
            return is_whole and (is_long or "id" in names.plain(column.name).split())
        return any(cell.strip("-") for cell in cells)

    def rank(name: str) -> tuple[int, int] | None:
        return names.ad_rank(name, levels)

    known = [c for c in free if rank(c.name) is not None and names_ads(c)]
    if not known:
        return None
    ad = single_column(grid, best_ranked(known, rank), option)
    level, _ = rank(ad.name) or (None, None)
    for ids in known:
        if ids is not ad and rank(ids.name) == (level, True):
            if (dated & ad.among(NO_NAME) & ~ids.among(NO_NAME)).any():
                return ids  # Google Ads has names for some kinds of ad only
            if option == "placement":
                return _apart(ad, ids)
    return ad


def _apart(placements: Column, ids: Column) -> Column:
    """Return the placements, with its id after each whose name another has too."""
    name = placements.codes()
    _, firsts = combined([name, ids.codes()])
    firsts = firsts[~ids.take(firsts).among(NO_NAME)]
    is_shared = (np.bincount(name[firsts], minlength=name.max() + 1) > 1)[name]
    if not is_shared.any():
        return placements
    parts = placements.cells, pa.scalar(" (", TEXT), ids.cells, pa.scalar(")", TEXT)
    marked = pc.binary_join_element_wise(*parts, pa.scalar("", TEXT))
    return replace(placements, cells=pc.if_else(is_shared, marked, placements.cells))


def _by_content(
    grid: Grid, free: dict[Column, Kind], date: Column, dated: Mask, is_long: bool
) -> Column | None:
    """Return the one column of text that could name the ads, where no heading is known."""
    candidates = [
        column
        for column, holds in free.items()
        if (holds == "text" or names.plain(column.name) == "id")
        and column.filled()[dated].mean() > 0.5
        and not names.is_metric(column.name)
        and not names.is_detail(column.name)
        and (is_slot(column.name) or not is_determined_by_date(column, date, dated))
    ]
    counts = {column: len(column.cells.filter(dated).unique()) for column in candidates}
    if not is_long and sum(holds == "numbers" for holds in free.values()) > 1:
        # Beside the ads of a wide table, text that never changes or never recurs is a remark.
        candidates = [column for column in candidates if 1 < counts[column] < dated.sum()]
    varying = [column for column in candidates if counts[column] > 1]
    candidates = varying or candidates
    if is_long and all(is_slot(column.name) for column in candidates):
        slots = candidates or [c for c in free if free[c] == "text" and is_slot(c.name)]
        levels = vocabulary.PLACEMENT_LEVELS + vocabulary.SLOT_LEVELS
        candidates = best_ranked(slots, lambda name: names.ad_rank(name, levels))
    return single_column(grid, candidates, "ad") if candidates else None


def wide_ad_columns(
    grid: Grid, kinds: dict[Column, Kind], dated: Mask, repeats: bool
) -> list[Column]:
    """Return a wide table's columns that are ads. `repeats` says if a date has several rows."""
    ads: dict[str, Column] = {}
    for column, holds in kinds.items():
        if _describes_rows(grid, column, holds, dated):
            continue
        if names.is_metric(column.name):
            raise no_ad_column(
                grid, f" If each column is an ad, rename or remove {quoted(column.name)}."
            )
        if repeats and _could_be_ids(column, dated):
            raise no_ad_column(grid)
        if not column.name:
            row = (column.filled() & dated).argmax()
            raise grid.error(f"{quoted(column[row])} has no header. Name its column's ad.", row)
        if ads.setdefault(names.composed(column.name), column) is not column:
            raise grid.error(f"two columns are called {quoted(column.name)}. Rename one of them.")
    if not ads:
        raise no_ad_column(grid)
    return list(ads.values())


def no_ad_column(grid: Grid, advice: str = "") -> InputError:
    return grid.error(
        f"no column names the ads among {listed(grid.columns)}. Export the report by ad, keyword, "
        f"ad unit or campaign, or {passing('ad', 'COLUMN')}.{advice}"
    )


def _describes_rows(grid: Grid, column: Column, holds: Kind, dated: Mask) -> bool:
    """Return whether a wide table's column is an index, a remark or a margin, and so no ad."""
    if names.is_index(column.name) and (column is grid.columns[0] or holds == "empty"):
        return True
    if holds == "text":  # unless it looks like mistyped payoffs, which must be reported
        cells = sample(column, dated)
        return names.is_detail(column.name) or not any(re.match(r"\W*\d|#", cell) for cell in cells)
    if holds == "dates":
        return not sample(column, dated)[0].isdigit()
    is_budget = names.budget_owner(column.name) is not None
    if (
        is_budget
        or names.tells_time(column.name)
        or names.is_one_of(column.name, vocabulary.MARGINS)
    ):
        return True
    return holds == "empty" and names.is_detail(column.name)


def _could_be_ids(column: Column, dated: Mask) -> bool:
    """Return whether a column holds whole numbers that recur, as the ids of a long table do."""
    texts = column.cells.filter(dated).unique().to_pylist()
    return len(texts) < dated.sum() * 0.75 and all(text.isdigit() for text in texts)
