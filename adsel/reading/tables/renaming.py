"""Ads without ids that were renamed between two downloads."""

from itertools import pairwise

import numpy as np
import pandas as pd

from adsel.reading.files.grid import Indices, combined
from adsel.reading.tables.overlaps import EVIDENCE, Entries


def renamed(entries: Entries) -> Indices:
    """Return, for each ad, the ad that a later download calls it: itself, unless it was renamed.

    A platform gives all of an ad's past days its present name. So an ad that one download has and
    the next lacks was renamed if a newcomer has the same exposures on the days that both hold.
    """
    now = np.arange(entries.ad.max() + 1)
    if entries.exposure is None or not entries.download.any():
        return now
    table = pd.DataFrame({"ad": entries.ad, "day": entries.day, "amount": entries.amount})
    order = np.argsort(entries.rank, kind="stable")
    downloads = np.split(order, np.flatnonzero(np.diff(entries.rank[order])) + 1)
    for old, new in reversed(list(pairwise(downloads))):
        if (shared := _days_to_compare(entries, old, new)) is None:
            continue
        before = _fingerprints(table.iloc[old], table.iloc[new], shared)
        after = _fingerprints(table.iloc[new], table.iloc[old], shared)
        for fingerprint in before.keys() & after.keys():
            now[before[fingerprint]] = now[after[fingerprint]]
    return now


def renamed_parents(parents: Indices, parts: Indices, recency: Indices) -> Indices:
    """Return each campaign's successor: itself, unless its keywords or ads show a new name.

    The arguments have a number for each row. A campaign was renamed if most of the parts that it
    had in its latest rows were last seen under one other campaign.
    """
    successors = np.arange(parents.max() + 1)
    if len(combined([parts, parents])[1]) == parts.max() + 1:
        return successors
    table = pd.DataFrame({"parent": parents, "part": parts, "recency": recency})
    table = table.sort_values("recency", kind="stable")
    table["successor"] = table.groupby("part")["parent"].transform("last")
    latest = table[table["recency"] == table.groupby("parent")["recency"].transform("max")]
    votes = latest.groupby("parent")["successor"].value_counts(normalize=True)
    for parent, successor in votes.index[votes > 0.5]:
        successors[parent] = successor
    return successors


def _days_to_compare(entries: Entries, old: Indices, new: Indices) -> range | None:
    """Return the days that were over in both downloads, or None if no ad can have been renamed."""
    first, last = max(entries.day[old].min(), entries.day[new].min()), entries.day[old].max()
    if last - first < EVIDENCE:
        return None
    old_ads, new_ads = (set(entries.ad[rows].tolist()) for rows in (old, new))
    if not (old_ads - new_ads and new_ads - old_ads):
        return None
    if last == entries.day[new].max() and old_ads.isdisjoint(new_ads):
        return None  # files that end on one day and share no ad are reports on different ads
    return range(first, last)


def _fingerprints(own: pd.DataFrame, other: pd.DataFrame, shared: range) -> dict[bytes, int]:
    """Return the ads that `other` lacks, keyed by their exposures on the shared days."""
    is_shared = own["day"].between(shared[0], shared[-1])
    is_own = ~own["ad"].isin(other["ad"]) & is_shared & (own["amount"] > 0)
    daily = own[is_own].groupby(["ad", "day"])["amount"].sum().round(2).reset_index()
    found: dict[bytes, list[int]] = {}
    for _, days in daily.groupby("ad"):
        if days["amount"].nunique() >= EVIDENCE:
            found.setdefault(days[["day", "amount"]].to_numpy().tobytes(), []).append(
                days["ad"].iloc[0]
            )
    return {days: ads[0] for days, ads in found.items() if len(ads) == 1}
