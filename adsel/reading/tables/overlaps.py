"""Downloads that hold the same days. Each figure counts once, as the latest download has it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from adsel.basics.text import counted
from adsel.reading.cells import names, vocabulary
from adsel.reading.files.grid import Column, Floats, Indices, Mask, combined
from adsel.reading.tables.metrics import METRICS, find
from adsel.reading.tables.restatement import implied_lag
from adsel.reading.tables.rows import Rows

_APART = 0.2  # two downloads of one report never differ by this part of a past day's exposure
_UNCHANGED = 0.05  # a day whose exposure moved by more was still running
EVIDENCE = 3  # days with the same exposures, which no coincidence explains


@dataclass(frozen=True, eq=False)
class Entries:
    """The kept rows of a long table, or the filled cells of a wide one."""

    rows: Rows
    row: Indices
    ad: Indices
    download: Indices
    payoff: Floats
    exposure: Floats | None

    @cached_property
    def day(self) -> Indices:
        return self.rows.days[self.row].astype(np.intp)

    @cached_property
    def amount(self) -> Floats:
        """The figure that best shows two downloads to be of one report: exposure is final."""
        return np.nan_to_num(self.payoff if self.exposure is None else self.exposure)

    @cached_property
    def last_days(self) -> Indices:
        """The last day of each download."""
        last = np.full(self.download.max() + 1, self.day.min())
        np.maximum.at(last, self.download, self.day)
        return last

    @cached_property
    def rank(self) -> Indices:
        """Each entry's download, numbered from the earliest.

        The later is the one that ends later, and then the one that has more on its last day.
        """
        if not self.download.any():
            return self.download
        is_last = self.day == self.last_days[self.download]
        payoff = np.nan_to_num(self.payoff)
        sums = [
            np.bincount(self.download, w) for w in (payoff, payoff * is_last, self.amount * is_last)
        ]
        ranks: Indices = np.lexsort([*sums, self.last_days]).argsort()
        return ranks[self.download]

    def keys(self, columns: list[Column]) -> Indices:
        """Return a number for each entry, shared by those with its day, its ad and these cells."""
        return combined([self.day, self.ad, *(c.codes()[self.row] for c in columns)])[0]

    def by_file(self) -> Self:
        """Return the entries with all parts of a file taken for one download."""
        return replace(self, download=self.rows.grid.file_of[self.row])


class Settled(NamedTuple):
    """Which entries give way to a later download, and the conversion lag that this shows."""

    replaced: Mask  # the entries that a later download has too
    rank: Indices
    lag: float | None = None


def settle(entries: Entries, notes: list[str]) -> Settled:
    """Find the entries that a later download replaces. Refuse files of different accounts."""
    if not entries.download.any():
        entries = replace(entries, download=_pasted_without_headers(entries))
    if not entries.download.any():
        return Settled(np.zeros(len(entries.row), bool), entries.rank)
    keys = entries.keys(_breakdowns(entries))
    latest = np.zeros(keys.max() + 1, np.intp)
    np.maximum.at(latest, keys, entries.rank)
    replaced = entries.rank < latest[keys]
    if not replaced.any():
        return Settled(replaced, entries.rank)
    old, new = _versions(entries, keys, replaced)
    if (conflict := _other_report(entries, old, new)) is not None:
        grid, rows = (
            entries.rows.grid,
            [int(version["row"].iloc[conflict]) for version in (old, new)],
        )
        if grid.file_of[rows[0]] == grid.file_of[rows[1]]:
            return settle(entries.by_file(), notes) if grid.files else _untouched(entries)
        if entries.exposure is not None:
            raise grid.error(
                f"{grid.place(rows[1])} has the same day and ad with other figures, and neither "
                "file ends later. If they are different ads, add a column Account to each file; "
                "else leave one file out.",
                rows[0],
            )
    days = counted(len(np.unique(entries.day[replaced])), "day")
    notes.append(f"downloads overlap on {days}, where the one that ends later is taken")
    was, now = (version.loc[old["age"] > 0, "amount"] for version in (old, new))
    if entries.exposure is not None and (was - now).abs().sum() > _APART * now.sum():
        notes.append("their exposures differ on days that were over: are they of one account?")
    return Settled(replaced, entries.rank, _lag(entries, old, new))


def _untouched(entries: Entries) -> Settled:
    return Settled(np.zeros(len(entries.row), bool), np.zeros_like(entries.row))


def _details(rows: Rows) -> list[Column]:
    """Return the columns that may split a day and an ad, without those that downloads restate."""
    naming = [column for level in rows.layout.hierarchy for column in level.columns]
    naming = (
        []
        if rows.layout.is_by_column and rows.layout.ad is not rows.layout.hierarchy[0].id
        else naming
    )
    return [c for c in rows.details() if c not in naming and not names.is_setting(c.name)]


def _breakdowns(entries: Entries) -> list[Column]:
    """Return the columns that split rows. Others, such as a bid strategy, only describe the ad."""
    cells, firsts = combined([entries.day, entries.ad, entries.download])
    shared, origins = combined([entries.day, entries.ad])
    origin = origins[shared]
    again = np.flatnonzero(entries.download != entries.download[origin])
    origin, ends = origin[again], entries.last_days[entries.download]
    is_update = (entries.amount[again] == entries.amount[origin]) & (ends[again] != ends[origin])

    def splits(column: Column) -> bool:
        if names.is_level(column.name) or names.is_one_of(column.name, vocabulary.BREAKDOWNS):
            return True
        codes = column.codes()[entries.row]
        is_one_each = (codes[again] != codes[origin]).all() and 2 * is_update.sum() <= len(again)
        return bool(is_one_each or (codes != codes[firsts][cells]).any())

    placement = entries.rows.layout.placement
    return [column for column in _details(entries.rows) if column is placement or splits(column)]


def _pasted_without_headers(entries: Entries) -> Indices:
    """Return each entry's download, where blocks of rows come again with the same exposures."""
    rows, download = entries.rows, np.zeros_like(entries.row)
    witnesses = find(rows.grid.columns, METRICS["cost"] + METRICS["impressions"])
    if rows.layout.ad is None or not witnesses or not _has_repeats(entries):
        return download
    keys = entries.keys([rows.layout.date, *_details(rows)])
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(keys[order][1:] == keys[order][:-1])
    earlier, later = order[repeats], order[repeats + 1]
    if not len(repeats):
        return download
    texts, ran = witnesses[0].codes()[entries.row], witnesses[0].nonzero()[entries.row]
    same = later[ran[later] & (texts[earlier] == texts[later])]
    variety = min(len(np.unique(texts[same])), len(np.unique(entries.day[same])))
    if variety < EVIDENCE or len(same) < 0.7 * ran[later].sum():
        return download
    start = 0
    for entry, before in sorted(zip(later.tolist(), earlier.tolist(), strict=True)):
        if before >= start:
            start, download[entry] = entry, 1
    return (
        np.cumsum(download) if EVIDENCE * download.sum() <= len(later) else np.zeros_like(download)
    )


def _has_repeats(entries: Entries) -> bool:
    """Return whether any day, ad and placement has more than one entry."""
    cells = (entries.day - entries.day.min()) * (entries.ad.max() + 1) + entries.ad
    if placement := entries.rows.layout.placement:
        codes = placement.codes()
        cells = cells * (codes.max() + 1) + codes[entries.row]
    cells = np.sort(cells)
    return bool((cells[1:] == cells[:-1]).any())


def _versions(entries: Entries, keys: Indices, replaced: Mask) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each replaced figure, and the one that replaces it. `age` is 0 on a last day."""
    table = pd.DataFrame(
        {
            "key": keys,
            "download": entries.download,
            "row": entries.row,
            "age": entries.last_days[entries.download] - entries.day,
            "payoff": np.nan_to_num(entries.payoff),
            "amount": entries.amount,
            "parts": 1,
        }
    )
    how = {"row": "first", "age": "first", "payoff": "sum", "amount": "sum", "parts": "sum"}
    old = table[replaced].groupby(["key", "download"]).agg(how)
    new = table[~replaced & np.isin(keys, keys[replaced])].groupby("key").agg(how)
    return old, new.loc[old.index.get_level_values("key")].set_index(old.index)


def _other_report(entries: Entries, old: pd.DataFrame, new: pd.DataFrame) -> int | None:
    """Return a replaced figure, if any, that is of another part or account, and so not older."""
    repeats = pd.Series(
        entries.keys(_details(entries.rows)) * len(entries.last_days) + entries.download
    )
    if not entries.rows.grid.files and len(old) < len(entries.last_days) and not repeats.is_unique:
        return 0  # a header that starts a new page has parted two rows of one day
    is_tied = (old["age"] == new["age"]) & (old["age"] > 0)
    gaps = (old["amount"] - new["amount"]).abs() * is_tied
    excess = gaps - _APART * (old["amount"].abs() + new["amount"].abs()) / 2 * is_tied
    is_apart = excess.groupby("download").transform("sum") > 0
    return int((gaps * is_apart).argmax()) if is_apart.any() else None


def _lag(entries: Entries, old: pd.DataFrame, new: pd.DataFrame) -> float | None:
    """Return the conversion lag that the growth of finished days' payoffs implies, if any."""
    if entries.exposure is None:
        is_finished = old["age"] > 0
    else:
        is_finished = (old["amount"] - new["amount"]).abs() <= _UNCHANGED * new["amount"]
    compared = is_finished & (new["age"] > old["age"])
    return implied_lag(
        *(
            version.loc[compared, name].to_numpy()
            for version in (old, new)
            for name in ("age", "payoff")
        )
    )
