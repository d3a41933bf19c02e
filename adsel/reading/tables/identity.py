"""Which rows are one ad. An id identifies it; without one, its name and its parents do."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from adsel.basics.arrays import numbered
from adsel.basics.text import counted
from adsel.histories.metadata import AdMetadata
from adsel.reading.cells import names
from adsel.reading.files.grid import Column, Indices, combined, first_few, quoted
from adsel.reading.tables.ads import NO_NAME
from adsel.reading.tables.hierarchy import Level
from adsel.reading.tables.rows import Rows

_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)
_STEP = " > "

_Cells = dict[Column, str]


class _Spelling(NamedTuple):
    """One way in which rows name an ad. Each list runs from the ad up, with "" for none."""

    cells: _Cells
    names: list[str]
    ids: list[str]

    @property
    def path(self) -> list[str]:
        return [name or number for name, number in zip(self.names, self.ids, strict=True)]


@dataclass(frozen=True, eq=False)
class Identities:
    """The different ways in which the kept rows name an ad, and the ad that each stands for."""

    rows: Rows
    kept: Indices
    spellings: list[_Spelling]
    spelling_of: Indices  # for each kept row
    ad_of: Indices  # for each spelling

    @property
    def codes(self) -> Indices:
        """A number for each kept row, shared by the rows of one ad."""
        return self.ad_of[self.spelling_of]

    def merged(self, successors: Indices) -> Self:
        """Return the identities with each ad joined to its successor, which may be itself."""
        return replace(self, ad_of=np.unique(successors[self.ad_of], return_inverse=True)[1])


def identify(rows: Rows, kept: Indices, moments: Indices, notes: list[str]) -> Identities:
    """Work out which of the kept rows are the same ad.

    `moments` has a number for each kept row, shared by those of one day in one download.
    """
    levels = [_without_rounded_ids(level, rows, notes) for level in rows.layout.hierarchy]
    columns = [c for c in rows.grid.columns if any(c in level.columns for level in levels)]
    others = [c.codes()[kept] for c in columns if c is not rows.layout.ad]
    spelling_of, firsts = combined([rows.ad_codes[kept], *others])
    texts = zip(*(c.cells.take(kept[firsts]).to_pylist() for c in columns), strict=True)
    spellings = [_spelling(dict(zip(columns, cells, strict=True)), levels) for cells in texts]
    if rows.layout.is_by_column or not others:
        ad_of, _ = combined([rows.ad_codes[kept[firsts]]])
    else:
        ad_of = _ads(spellings, spelling_of, moments)
    return Identities(rows, kept, spellings, spelling_of, ad_of)


def _without_rounded_ids(level: Level, rows: Rows, notes: list[str]) -> Level:
    """Return a level without its ids if a spreadsheet has rounded them, as in `1.2E+17`."""
    if level.id is None or level.id is rows.layout.ad:
        return level
    if not any(map(_ROUNDED.fullmatch, level.id.cells.unique().to_pylist())):
        return level
    notes.append(f"{quoted(level.id.name)} not used: a spreadsheet has rounded the ids")
    return replace(level, id=None)


def _spelling(cells: _Cells, levels: list[Level]) -> _Spelling:
    def text(column: Column | None) -> str:
        return "" if column is None or cells[column] in NO_NAME else names.composed(cells[column])

    return _Spelling(
        cells, [text(level.name) for level in levels], [text(level.id) for level in levels]
    )


def _ads(spellings: list[_Spelling], spelling_of: Indices, moments: Indices) -> Indices:
    """Return a number for each spelling, shared by the spellings of one ad.

    Google gives a keyword one id in every ad group. So the ids above an ad count too, and the
    names above it count if its id stands under two of them at once, as no renaming would have it.
    """
    lent = {
        tuple(spelling.names): spelling.ids for spelling in spellings if spelling.ids[0]
    }  # to rows that lack them
    ids = [
        spelling.ids if spelling.ids[0] else lent.get(tuple(spelling.names), spelling.ids)
        for spelling in spellings
    ]
    paths = [
        tuple(number or name for number, name in zip(numbers, spelling.names, strict=True))
        for numbers, spelling in zip(ids, spellings, strict=True)
    ]
    by_path = numbered(paths)
    by_id = numbered([tuple(i) if i[0] else path for i, path in zip(ids, paths, strict=True)])
    if by_id.max() == by_path.max():
        return by_id
    _, seen = combined([by_path[spelling_of], moments])
    ads = by_id[spelling_of[seen]]
    shared = ads[pd.DataFrame({"ad": ads, "moment": moments[seen]}).duplicated().to_numpy()]
    return combined([by_id, np.where(np.isin(by_id, shared), by_path, 0)])[0]


def name_ads(identities: Identities, recency: Indices, notes: list[str]) -> tuple[Rows, AdMetadata]:
    """Return the rows with each ad under its latest name. `recency` orders the kept rows."""
    last = np.zeros(len(identities.spellings), np.intp)
    np.maximum.at(last, identities.spelling_of, recency - recency.min())
    spellings: list[list[_Spelling]] = [[] for _ in range(identities.ad_of.max() + 1)]
    for position in np.argsort(last, kind="stable"):
        spellings[identities.ad_of[position]].append(identities.spellings[position])
    if identities.rows.layout.is_by_column:
        latest, shown = _by_column(identities, spellings)
    else:
        latest = [
            max(reversed(own), key=lambda spelling: bool(spelling.ids[0])) for own in spellings
        ]
        shown = _shown(latest)
        _note_changes(spellings, latest, notes)
    without_id = [ad for ad, spelling in zip(shown, latest, strict=True) if not spelling.ids[0]]
    _note_near_namesakes(without_id, notes)
    metadata = AdMetadata(
        ids={
            ad: spelling.ids[0]
            for ad, spelling in zip(shown, latest, strict=True)
            if spelling.ids[0]
        },
        cells={
            ad: {column.name: cell for column, cell in spelling.cells.items()}
            for ad, spelling in zip(shown, latest, strict=True)
        },
        aliases={
            ad: tuple(sorted(others))
            for ad, own in zip(shown, spellings, strict=True)
            if (others := {alias for spelling in own for alias in _aliases(spelling)} - {ad})
        },
    )
    position_of, ads = pd.factorize(np.array(shown, object), sort=True)
    codes = np.full(len(identities.rows.grid), -1)
    codes[identities.kept] = position_of[identities.codes]
    return replace(identities.rows, ads=ads.tolist(), ad_codes=codes), metadata


def _by_column(
    identities: Identities, spellings: list[list[_Spelling]]
) -> tuple[list[_Spelling], list[str]]:
    """Return each ad's latest spelling and its name, where `--ad` sums namesakes.

    A column in which namesakes differ then identifies nothing, and is dropped.
    """
    layout = identities.rows.layout
    own = layout.hierarchy[0]
    mixed = {
        column
        for first, *rest in spellings
        for spelling in rest
        for column, cell in spelling.cells.items()
        if cell != first.cells[column] and column is not layout.ad and layout.ad is not own.id
    }
    latest = [
        spelling._replace(
            cells={column: cell for column, cell in spelling.cells.items() if column not in mixed},
            ids=[""] if own.id in mixed else spelling.ids,
        )
        for *_, spelling in spellings
    ]
    return latest, [
        (spelling.ids if layout.ad is own.id else spelling.names)[0] for spelling in latest
    ]


def _shown(ads: list[_Spelling]) -> list[str]:
    """Return each ad's name. Namesakes get as much of their path as tells them apart, or an id."""
    paths = [ad.path for ad in ads]
    shown = [path[0] for path in paths]
    namesakes = defaultdict(list)
    for ad, name in enumerate(shown):
        namesakes[name].append(ad)
    for group in (group for group in namesakes.values() if len(group) > 1):
        for level in range(1, len(paths[0])):
            apart = len({(shown[ad], paths[ad][level]) for ad in group})
            if apart > len({shown[ad] for ad in group}):
                for ad in group:
                    shown[ad] = _STEP.join(filter(None, [paths[ad][level], shown[ad]]))
    for marks in ([next(filter(None, ad.ids), "") for ad in ads], range(1, len(ads) + 1)):
        uses = Counter(shown)
        shown = [
            f"{name} ({mark})" if uses[name] > 1 and mark else name
            for name, mark in zip(shown, marks, strict=True)
        ]
    return shown


def _aliases(spelling: _Spelling) -> list[str]:
    """Return what a user may call an ad: its name, each end of its path, and its id."""
    if len(spelling.cells) == 1 and spelling.names[0]:
        return spelling.names[:1]
    path, number = spelling.path, spelling.ids[0]
    paths = [_STEP.join(filter(None, path[level::-1])) for level in range(len(path))]
    return [*paths, number, number.strip("[]")] if number else paths  # Microsoft writes [4681]


def _note_changes(
    spellings: list[list[_Spelling]], latest: list[_Spelling], notes: list[str]
) -> None:
    renamed = [
        (old[-1], now.names[0])
        for own, now in zip(spellings, latest, strict=True)
        if (
            old := [
                spelling.names[0] for spelling in own if spelling.names[0] not in ("", now.names[0])
            ]
        )
    ]
    if renamed:
        old_name, name = map(quoted, renamed[0])
        notes.append(f"{counted(len(renamed), 'ad')} renamed, as {old_name} is now {name}")
    if count := sum(n for n in Counter(spelling.path[0] for spelling in latest).values() if n > 1):
        notes.append(f"{count:,} ads that share a name kept apart (--ad COLUMN sums them)")


def _note_near_namesakes(ads: list[str], notes: list[str]) -> None:
    """Note names that differ only in case, accents, width or a full stop, as typed ones may."""
    alike = defaultdict(list)
    for ad in sorted(ads):
        alike[names.folded(ad).rstrip(".")].append(ad)
    if groups := [group for group in alike.values() if len(group) > 1]:
        others = f", and {len(groups) - 1:,} more like them" if len(groups) > 1 else ""
        notes.append(f"kept apart though spelled nearly alike: {first_few(groups[0])}{others}")
