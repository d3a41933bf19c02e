"""The columns that identify an ad: its name and id, and those of what it belongs to."""

from dataclasses import dataclass

from adsel.reading.cells import names, vocabulary
from adsel.reading.files.grid import Column, Grid


@dataclass(frozen=True, eq=False)
class Level:
    """One level of an account, such as its campaigns. It has a name, an id or both."""

    name: Column | None
    id: Column | None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.name, self.id) if column]


def campaign_hierarchy(grid: Grid, ad: Column, placement: Column | None) -> list[Level]:
    """Return the ad's own level, and then those above it, nearest first."""
    others = [c for c in grid.columns if c is not ad and c is not placement]
    is_id = names.is_id(ad.name)
    twins = [c for c in others if names.is_id(c.name) != is_id and _same_level(c.name, ad.name)]
    twin = min(twins, key=lambda c: names.subject(c.name) != names.subject(ad.name), default=None)
    levels = [Level(twin, ad) if is_id else Level(ad, twin)]
    for entries in _levels_above(ad.name):
        found = [c for c in others if c is not twin and names.ad_rank(c.name, [entries])]
        name, number = (
            next((c for c in found if names.is_id(c.name) == by_id), None)
            for by_id in (False, True)
        )
        levels += [Level(name, number)] if found else []
    return levels


def is_slot(name: str) -> bool:
    """Return whether a column names the places where a publisher shows ads."""
    return names.ad_rank(name, vocabulary.PLACEMENT_LEVELS + vocabulary.SLOT_LEVELS) is not None


def _same_level(name: str, other: str) -> bool:
    """Return whether two headings name one level, as `Search keyword` and `Keyword ID` do."""
    if names.subject(name) == names.subject(other) != "":
        return True
    return _level_ranks(name) == _level_ranks(other) != [None, None]


def _level_ranks(name: str) -> list[int | None]:
    """Return a heading's rank among a publisher's levels and among an advertiser's."""
    ranks = (names.ad_rank(name, levels) for levels in (vocabulary.ID_LEVELS, vocabulary.AD_LEVELS))
    return [None if rank is None else rank[0] for rank in ranks]


def _levels_above(name: str) -> list[str]:
    """Return the vocabulary's lists for the levels that a column's ads can belong to."""
    if is_slot(name):
        levels = [*vocabulary.SLOT_LEVELS[1:], vocabulary.ACCOUNT]
    else:
        levels = vocabulary.PARENT_LEVELS
    if own := names.ad_rank(name, levels):
        return levels[own[0] + 1 :]
    return [] if names.ad_rank(name, vocabulary.BUYER_LEVELS) else levels
