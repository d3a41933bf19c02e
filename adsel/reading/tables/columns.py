"""Chooses the columns of dates, ads and payoffs: by option, by name, or else by content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from adsel.basics.errors import InputError, suggestion
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import Kind, kind, sample
from adsel.reading.cells.currencies import is_code
from adsel.reading.cells.dates import counted_date, in_full, is_date
from adsel.reading.cells.periods import BY_DAY
from adsel.reading.files.grid import Column, Grid, Mask, listed, quoted
from adsel.reading.options import ReadOptions, passing
from adsel.reading.tables.wide import ad_columns, no_ad_column

NO_NAME = ("", "-", "--", "–", "—")
Rank = TypeVar("Rank", int, tuple[int, bool])


@dataclass(frozen=True, eq=False)
class Layout:
    date: Column
    ad: Column | None  # None in a wide table, where each payoff column is an ad
    payoffs: list[Column]
    category: Column | None
    currency: Column | None


def date_column(grid: Grid, wanted: str | None) -> Column:
    if wanted is not None:
        return _named(grid, wanted, "date")
    named = [column for column in grid.columns if names.date_rank(column.name) is not None]
    dated = [
        column
        for column in named
        if any(is_date(in_full(cell, column.name)) or counted_date(cell) for cell in sample(column))
    ]
    best = _best(dated, names.date_rank) or [c for c in grid.columns if kind(c) == "dates"]
    days = [c for c in named if names.date_rank(c.name) == 0 and kind(c) != "empty"]
    if days and not set(days) & set(best) and (not best or kind(days[0]) == "numbers"):
        row = int(days[0].filled().argmax())
        raise grid.error(
            f"{quoted(days[0][row])} is not a date. Write dates in full, as in 2025-02-06, or "
            f"{passing('date', 'COLUMN')}.",
            row,
            days[0],
        )
    if best:
        return _only(grid, best, "date")
    if sum(is_date(column.name) for column in grid.columns) > 1:
        raise grid.error("the dates run across the header. Transpose the table: one row a day.")
    raise grid.error(
        f"there is no day column among {listed(grid.columns)}. {BY_DAY}, "
        f"or {passing('date', 'COLUMN')}."
    )


def end_column(grid: Grid, date: Column) -> Column | None:
    """The column that closes each row's period, if `date` opens it."""
    pairs = [(vocabulary.REPORT_START, vocabulary.END), (vocabulary.START, vocabulary.START_END)]
    ends = (_called(grid, end) for start, end in pairs if names.is_one_of(date.name, start))
    return next(ends, None)


def choose_layout(
    grid: Grid, date: Column, dated: Mask, options: ReadOptions, notes: list[str]
) -> Layout:
    ad = None if options.ad is None else _named(grid, options.ad, "ad")
    payoff = None if options.payoff is None else _named(grid, options.payoff, "payoff")
    taken = [column for column in (date, ad, payoff) if column]
    if len(set(taken)) < len(taken):
        raise grid.error(f"date, ad and payoff must be different columns, not {listed(taken)}.")
    free = {column: kind(column, dated) for column in grid.columns if column not in taken}
    repeats = len(date.cells.filter(dated).unique()) < dated.sum()
    is_long = bool(repeats or payoff or any(names.is_metric(column.name) for column in free))
    ad = ad or _ad_by_name(grid, free, dated, is_long) or _ad_by_content(grid, free, dated, is_long)
    if ad is None:
        if payoff:
            raise no_ad_column(grid)
        ads = ad_columns(grid, free, dated, repeats)
        if left := [c for c in free if c not in ads and not names.is_index(c.name)]:
            notes.append(f"not taken as ads: {listed(left)}")
        return Layout(date, None, ads, None, _currency(free, dated, ""))
    free.pop(ad, None)
    payoff = payoff or _payoff_by_name(grid, free, notes) or _payoff_by_content(grid, free)
    category, currency = _called(grid, vocabulary.CATEGORY), _currency(free, dated, payoff.name)
    return Layout(date, ad, [payoff], None if category is ad else category, currency)


def _named(grid: Grid, wanted: str, option: str) -> Column:
    spellings: list[Callable[[str], str]] = [str.strip, names.folded, names.plain]
    for spell in spellings:
        if found := [c for c in grid.columns if spell(c.name) == spell(wanted.strip())]:
            return _only(grid, found, option)
    hint = suggestion(wanted, [column.name for column in grid.columns if column.name])
    raise grid.error(f"there is no column {quoted(wanted)} to take as the {option}. {hint}")


def _called(grid: Grid, entries: str) -> Column | None:
    return next((c for c in grid.columns if names.is_one_of(c.name, entries)), None)


def _currency(free: dict[Column, Kind], dated: Mask, payoff: str) -> Column | None:
    """The column of currency codes. Google Ads has a second one for its converted figures."""
    found = [
        column
        for column, holds in free.items()
        if holds == "text"
        and (names.tells_currency(column.name) or all(map(is_code, sample(column, dated))))
        and names.mentions(column.name, "converted") == names.mentions(payoff, "converted")
    ]
    return min(found, key=lambda column: names.is_aside(column.name), default=None)


def _best(columns: list[Column], rank: Callable[[str], Rank | None]) -> list[Column]:
    ranks = {c: found for c in columns if (found := rank(c.name)) is not None}
    first = min(ranks.values(), default=None)
    return [column for column in ranks if ranks[column] == first]


def _only(grid: Grid, candidates: list[Column], option: str) -> Column:
    """The one candidate. Copies of a column leave no doubt."""
    if all(column.cells.equals(candidates[0].cells) for column in candidates):
        return candidates[0]
    if len({column.name for column in candidates}) == 1:
        raise grid.error(
            f"{len(candidates)} different columns are called {quoted(candidates[0].name)}. "
            f"Rename or remove all but the {option} column."
        )
    raise _doubt(grid, candidates, option)


def _doubt(grid: Grid, candidates: list[Column], option: str) -> InputError:
    return grid.error(
        f"the {option} column could be any of {listed(candidates)}. "
        f"To choose, {passing(option, 'COLUMN')}."
    )


def _ad_by_name(grid: Grid, free: dict[Column, Kind], dated: Mask, is_long: bool) -> Column | None:
    has_metric = any(names.is_metric(column.name) for column in grid.columns)

    def names_ads(column: Column) -> bool:
        """An ad in a wide table can be called Campaign, and then its column holds amounts."""
        cells = sample(column, dated)
        if free[column] == "numbers" and not has_metric:
            is_whole = not any(re.fullmatch(r"\d+[.,]\d+", cell) for cell in cells)
            return is_whole and (is_long or "id" in names.plain(column.name).split())
        return any(cell.strip("-") for cell in cells)

    known = [c for c in free if names.ad_rank(c.name) is not None and names_ads(c)]
    if not known:
        return None
    ad = _only(grid, _best(known, names.ad_rank), "ad")
    level, _ = names.ad_rank(ad.name) or (None, None)
    for ids in known:
        if ids is not ad and names.ad_rank(ids.name) == (level, True):
            if (dated & ad.among(NO_NAME) & ~ids.among(NO_NAME)).any():
                return ids  # Google Ads has names for some kinds of ad only
            _refuse_namesakes(grid, ad, ids, dated)
    return ad


def _refuse_namesakes(grid: Grid, ad: Column, ids: Column, dated: Mask) -> None:
    rows = np.flatnonzero(dated & ad.filled() & ids.filled())
    (labels, label), (numbers, number) = ad.take(rows).distinct(), ids.take(rows).distinct()
    counts = np.bincount(np.unique(label * len(numbers) + number) // max(len(numbers), 1))
    if (counts > 1).any():
        raise grid.error(
            f"{counts.max()} ads with different ids are called {quoted(labels[counts.argmax()])}. "
            "To keep them apart or to sum them, "
            f"{passing('ad', quoted(ids.name), quoted(ad.name))}."
        )


def _ad_by_content(
    grid: Grid, free: dict[Column, Kind], dated: Mask, is_long: bool
) -> Column | None:
    candidates = [
        column
        for column, holds in free.items()
        if (holds == "text" or names.plain(column.name) == "id")
        and column.filled()[dated].mean() > 0.5
        and not names.is_metric(column.name)
        and not names.is_detail(column.name)
    ]
    counts = {column: len(column.cells.filter(dated).unique()) for column in candidates}
    if not is_long and sum(holds == "numbers" for holds in free.values()) > 1:
        # Beside the ads of a wide table, text that never changes or never recurs is a remark.
        candidates = [column for column in candidates if 1 < counts[column] < dated.sum()]
    varying = [column for column in candidates if counts[column] > 1]
    return _only(grid, varying or candidates, "ad") if candidates else None


def _payoff_by_name(grid: Grid, free: dict[Column, Kind], notes: list[str]) -> Column | None:
    ranks = {c: rank for c in free if (rank := names.payoff_rank(c.name))}
    sure = [
        column
        for column, (rank, is_vague) in ranks.items()
        if not is_vague and (rank == 0 or free[column] != "percentages")
    ]
    known = [column for column in ranks if free[column] == "numbers" or column in sure]
    if len(known) > 1:  # an account that does not track sales still exports a column of them
        known = [c for c in known if ranks[c][0] == 0 or c.nonzero().any()] or known
    best = _best(known, names.payoff_rank)
    if not best:
        return None
    if best[0] not in sure:  # "Revenue 2024" must not pass for earnings
        if len(known) > 1:
            raise _doubt(grid, known, "payoff")
        return None
    if unused := [c for c in sure if c not in known and ranks[c] < ranks[best[0]]]:
        notes.append(f"not taken as the payoff, being empty or all 0: {listed(unused)}")
    broadest = [c for c in best if not any(names.is_broader(o.name, c.name) for o in best)]
    return _only(grid, broadest, "payoff")


def _payoff_by_content(grid: Grid, free: dict[Column, Kind]) -> Column:
    numeric = [
        column
        for column, holds in free.items()
        if holds in ("numbers", "percentages")
        and not (names.is_index(column.name) or names.is_detail(column.name))
        and names.ad_rank(column.name) is None
    ]
    amounts = [
        column
        for column in numeric
        if free[column] == "numbers"
        and not (names.is_rate(column.name) or names.is_aside(column.name))
    ]
    if amounts:
        return _only(grid, amounts, "payoff")
    raise grid.error(
        f"no column holds earnings or cost among {listed(numeric or grid.columns)}. A rate, a "
        f"budget or another period's figure is taken only if you {passing('payoff', 'COLUMN')}."
    )
