"""The level of an account whose budgets are set, such as its campaigns or Meta's ad sets."""

import re
from collections.abc import Iterable

import numpy as np

from adsel.basics.errors import suggestion
from adsel.reading.cells import names, vocabulary
from adsel.reading.files.grid import Column, Grid, Mask, quoted
from adsel.reading.options import passing
from adsel.reading.tables.ads import NO_NAME
from adsel.reading.tables.lookup import best_ranked, columns_matching, first_column_among

_GENERIC_ADS = ("ad", "ads", "id", "name", "")
"""Headings that a table of anything may have, and that therefore name no level."""


def requested_level(grid: Grid, wanted: str, dated: Mask) -> Column:
    """Return the column that `--level` names, by its heading or by its level's usual name."""
    if found := columns_matching(grid, wanted):
        return found[0]
    usual = names.usual_level_name(wanted)
    alike = [
        column
        for column in grid.columns
        if names.subject(column.name) == names.subject(wanted) != ""
        or (usual and level_name(grid, column) == usual)
    ]
    if column := _naming_column(alike, dated):
        return column
    levels = [column.name for column in grid.columns if names.is_level(column.name)]
    raise grid.error(
        f"there is no level {quoted(wanted)}. "
        f"{suggestion(wanted, levels or [column.name for column in grid.columns])} "
        f"To choose one, {passing('level', 'COLUMN')}."
    )


def budget_level(grid: Grid, dated: Mask) -> Column | None:
    """Return the column of the finest level at which the platform takes a budget."""
    for entries in vocabulary.BUDGET_LEVELS:
        columns = [column for column in grid.columns if _is_of_level(grid, column, entries)]
        column = _naming_column(columns, dated)
        is_filled = column is not None and column.among(NO_NAME)[dated].mean() <= 0.5
        if column and is_filled and holds_budgets(grid, column, dated):
            return column
    return None


def finest_level(grid: Grid, dated: Mask) -> Column | None:
    """Return the column of the finest level that the report names."""
    filled = [column for column in grid.columns if (dated & ~column.among(NO_NAME)).any()]
    return _naming_column(best_ranked(filled, _level_rank), dated)


def holds_budgets(grid: Grid, ad: Column, dated: Mask) -> bool:
    """Return False if a platform clearly takes no budget for each value of the column `ad`."""
    if _is_of_level(grid, ad, vocabulary.BUDGET_LEVELS[1]):
        return not _budgets_are_the_campaigns(grid, dated)
    if any(_is_of_level(grid, ad, entries) for entries in vocabulary.BUDGET_LEVELS):
        return True
    is_slot = names.ad_rank(ad.name, vocabulary.PLACEMENT_LEVELS) is not None
    return names.ad_rank(ad.name) is None or is_slot or _is_generic(grid, ad)


def level_name(grid: Grid, column: Column) -> str | None:
    """Return the platform's English word for what a column names, or else its heading's."""
    if _is_generic(grid, column):
        return None
    usual = names.usual_level_name(column.name)
    if usual == "Ad group" and names.is_translated_level(column.name) and _is_from_meta(grid):
        return "Ad set"
    word = re.sub(r"(?i)[ _.]+(?:name|id)$", "", column.name).replace("_", " ")
    return usual or word[:1].upper() + word[1:]


def english_headings(grid: Grid, columns: Iterable[Column]) -> dict[str, str]:
    """Return the English heading of each of these columns that has one in another language."""
    headings = {}
    for column in columns:
        if names.is_translated_level(column.name):
            suffix = " ID" if names.is_id(column.name) else ""
            headings[column.name] = f"{level_name(grid, column)}{suffix}"
    return headings


def _level_rank(name: str) -> int | None:
    rank = names.ad_rank(name)
    return None if rank is None else rank[0]


def _naming_column(columns: list[Column], dated: Mask) -> Column | None:
    """Return the column of one level that has the fewest blanks, with names before ids."""
    blanks = {column: np.count_nonzero(dated & column.among(NO_NAME)) for column in columns}
    return min(columns, key=lambda column: (blanks[column], names.is_id(column.name)), default=None)


def _is_of_level(grid: Grid, column: Column, entries: str) -> bool:
    """Return whether a column names one of `entries`.

    An ad group counts as an ad set in Meta's reports, and where it has a budget, as on TikTok.
    """
    name = column.name
    if names.usual_level_name(name) == "Ad group":
        owners = (names.budget_owner(other.name) or "" for other in grid.columns)
        has_budget = any(names.usual_level_name(owner) == "Ad group" for owner in owners)
        if has_budget or level_name(grid, column) == "Ad set":
            name = "Ad set"
    return names.ad_rank(name, [entries]) is not None


def _is_generic(grid: Grid, column: Column) -> bool:
    """Return whether a heading is a bare `ad`, with no campaign or other level above it."""
    others = (other for other in grid.columns if (_level_rank(other.name) or 0) > 0)
    return names.plain(column.name) in _GENERIC_ADS and next(others, None) is None


def _is_from_meta(grid: Grid) -> bool:
    return first_column_among(grid, vocabulary.META_COLUMNS) is not None


def _budgets_are_the_campaigns(grid: Grid, dated: Mask) -> bool:
    """Return whether most of Meta's ad sets spend their campaign's budget.

    Their own budget then reads `Using campaign budget`, or the campaign's holds an amount.
    """
    under_campaign = np.zeros(len(grid), bool)
    for column in grid.columns:
        if (owner := names.budget_owner(column.name)) is None:
            continue
        if names.usual_level_name(owner) == "Campaign":
            under_campaign |= column.nonzero()
        else:
            texts, codes = column.distinct()
            says_so = [names.mentions(text, vocabulary.CAMPAIGN) for text in texts]
            under_campaign |= np.array(says_so, bool)[codes]
    return bool(under_campaign[dated].mean() > 0.5)
