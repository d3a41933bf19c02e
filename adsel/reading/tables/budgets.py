"""Each ad's daily budget, where the report gives one that the user could change for that ad."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.amounts import read_amounts
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Column, Floats, Grid, Indices, Mask, combined, quoted
from adsel.reading.tables.ads import NO_NAME
from adsel.reading.tables.hierarchy import campaign_hierarchy
from adsel.reading.tables.levels import budget_level
from adsel.reading.tables.rows import Rows


class Budgets(NamedTuple):
    """The daily budgets by ad, and the heading of the column that holds them."""

    by_ad: dict[str, float]
    heading: str | None


def daily_budgets(rows: Rows, latest: Indices, decimal: str | None, notes: list[str]) -> Budgets:
    """Return the budgets in `latest`, the rows of each ad's last day.

    A budget counts only if it is daily, and is the ad's one and only. Where an ad's ad sets each
    have their own, no single amount could be entered for it.
    """
    grid, ads = rows.grid, rows.ad_codes[latest]
    chosen = Budgets({}, None)
    for column in grid.columns:
        owner = names.budget_owner(column.name)
        if owner is None or column in rows.layout.columns or _is_above_the_ads(rows, owner):
            continue
        try:
            amounts = _amounts(grid, column, rows.dated, decimal)[latest]
        except InputError:
            notes.append(f"{quoted(column.name)} not used: its decimal mark is unclear")
            continue
        is_own = _is_one_to_one(ads, _owners(rows, owner)[latest]) & ~_is_shared(rows, latest)
        is_daily = _is_daily(grid, owner, latest)
        if unused := len(np.unique(ads[(amounts > 0) & ~(is_own & is_daily)])):
            notes.append(
                f"{quoted(column.name)} not used for {counted(unused, 'ad')}: it is not one "
                "daily budget of their own"
            )
        amounts = np.where(is_own & is_daily & (amounts > 0), amounts, 0.0)
        extremes = pd.Series(amounts).groupby(ads).agg(["min", "max"])
        agreed = extremes["max"][(extremes["min"] == extremes["max"]) & (extremes["max"] > 0)]
        by_ad = {rows.ads[ad]: float(agreed[ad]) for ad in agreed.index}
        if len(by_ad) > len(chosen.by_ad):
            chosen = Budgets(by_ad, column.name)
    return chosen


def _amounts(grid: Grid, column: Column, dated: Mask, decimal: str | None) -> Floats:
    """Return a column's amounts in whole units, with NaN for any text."""
    values = read_amounts(Cells(grid, [column]), dated, decimal, []).values[:, 0]
    return values / 1e6 if names.in_millionths(column.name) else values


def _is_above_the_ads(rows: Rows, owner: str) -> bool:
    """Return whether a budget's heading names a level that the ads belong to."""
    ad = rows.layout.ad
    ranks = [
        names.ad_rank(name, vocabulary.PARENT_LEVELS) for name in (ad.name if ad else "", owner)
    ]
    if names.usual_level_name(owner) == "Account":
        return ranks[0] is None or ranks[0][0] < len(vocabulary.PARENT_LEVELS) - 1
    return ranks[0] is not None and ranks[1] is not None and ranks[0][0] < ranks[1][0]


def _owners(rows: Rows, owner: str) -> Indices:
    """Return a number for each row, shared by the rows of one campaign or other budget holder.

    Meta's report by campaign still calls the column `Ad set budget`, so a level that the report
    lacks gives way to the finest one that it has.
    """
    grid = rows.grid
    of_owner = (
        column
        for column in grid.columns
        if owner and _level_of(column.name) == _level_of(owner) and names.is_level(column.name)
    )
    column = next(of_owner, None) or budget_level(grid, rows.dated)
    if column is None:
        return rows.ad_codes
    levels = campaign_hierarchy(grid, column, None)
    return combined([column.codes() for level in levels for column in level.columns])[0]


def _level_of(name: str) -> str:
    return names.usual_level_name(name) or names.subject(name)


def _is_one_to_one(ads: Indices, owners: Indices) -> Mask:
    """Return which rows have an ad with only one owner, and an owner with only one ad."""
    _, firsts = combined([ads, owners])
    return np.asarray(
        (np.bincount(ads[firsts])[ads] == 1) & (np.bincount(owners[firsts])[owners] == 1)
    )


def _is_shared(rows: Rows, latest: Indices) -> Mask:
    """Return which rows say that their budget is shared, or name the budget of another ad."""
    shared = np.zeros(len(latest), bool)
    for column in rows.grid.columns:
        if names.is_one_of(column.name, vocabulary.SHARED_BUDGET):
            texts, codes = column.take(latest).distinct()
            shared |= np.array([text.lower() in ("true", "yes", "1") for text in texts])[codes]
        elif names.is_budget_name(column.name):
            if names.mentions(column.name, vocabulary.BUDGET_RULE):
                continue
            cells = column.take(latest)
            codes = cells.codes()
            _, firsts = combined([codes, rows.ad_codes[latest]])
            shared |= (np.bincount(codes[firsts])[codes] > 1) & ~cells.among(NO_NAME)
    return shared


def _is_daily(grid: Grid, owner: str, latest: Indices) -> Mask:
    """Return which rows have no budget type, such as `Lifetime`, that rules a daily budget out."""
    daily = np.ones(len(latest), bool)
    for column in grid.columns:
        is_type = names.mentions(column.name, vocabulary.BUDGET_TYPE)
        if is_type and names.budget_owner(column.name, vocabulary.BUDGET_TYPE) in (owner, ""):
            texts, codes = column.take(latest).distinct()
            daily &= ~np.array([names.mentions(text, vocabulary.NOT_DAILY) for text in texts])[
                codes
            ]
    return daily
