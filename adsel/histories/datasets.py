"""A dataset: the ads that compete for one slot, with their payoffs cut into chunks."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from adsel.basics.arrays import Floats, Ints
from adsel.basics.errors import InputError
from adsel.histories.calendar import calendar_rows
from adsel.histories.chunks import Chunk, Environment, Played
from adsel.histories.golden import golden_earnings, golden_payoffs
from adsel.histories.history import History, daily_totals
from adsel.histories.metadata import AdMetadata


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that one or more datasets came from."""

    name: str
    synthetic: bool = False
    path: str | None = None
    options: dict[str, str] = field(default_factory=dict)
    """How the file was read, where not by default."""
    ads: int = 0
    left_out: dict[str, str] = field(default_factory=dict)
    """The ads that are in no dataset, each with the reason."""
    slots: str | None = None
    """The column of ads, if they are slots that cannot take each other's traffic."""


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    table: pd.DataFrame
    chunks: tuple[Chunk, ...]
    origin: Origin
    has_exposures: ClassVar[bool] = False

    @cached_property
    def ads(self) -> list[str]:
        return list(self.table.columns)

    @cached_property
    def dates(self) -> list[str]:
        return [f"{date:%Y-%m-%d}" for date in self.table.index]

    @cached_property
    def payoffs(self) -> Floats:
        return np.ascontiguousarray(self.table.to_numpy(float))

    @property
    def played(self) -> Played:
        dates = self.table.index.to_numpy("datetime64[D]")
        return Played(daily_totals(self.payoffs, dates), None, self.span)

    @property
    def span(self) -> slice:
        """From the first replayed row to the last."""
        return slice(self.chunks[0].split, self.chunks[-1].stop)

    @cached_property
    def has_gaps(self) -> bool:
        """Whether it skips any date."""
        return int(calendar_rows(self.table.index.to_numpy("datetime64[D]"))[-1]) >= len(self.table)

    @cached_property
    def replayed(self) -> Ints:
        """The row of each replayed day: chunks × days."""
        return np.array([np.arange(chunk.split, chunk.stop) for chunk in self.chunks])

    @cached_property
    def golden(self) -> Floats:
        """What each replayed day's best ad paid: chunks × days."""
        return golden_payoffs(self.payoffs).take(self.replayed)

    @cached_property
    def digest(self) -> str:
        """A hash of the content: ads, dates and payoffs."""
        payoffs = np.where(np.isnan(self.payoffs), np.nan, self.payoffs + 0.0)  # one NaN, one zero
        labels = json.dumps([self.ads, self.dates]).encode()
        return hashlib.sha256(labels + payoffs.astype("<f8").tobytes()).hexdigest()

    def only(self, name: str, ads: list[str], origin: Origin) -> Self:
        """Some of its ads, as a dataset of their own."""
        return replace(self, name=name, table=self.table[ads], origin=origin)


@dataclass(frozen=True, eq=False)
class TrafficDataset(Dataset):
    """A dataset with exposures. Its `table` holds each ad's rate, over all placements."""

    history: History
    traffic: float
    elasticity: float = 1.0
    elasticity_sd: float = 0.0
    """0 unless the elasticity was fitted."""
    has_exposures: ClassVar[bool] = True

    @classmethod
    def of(
        cls, name: str, history: History, chunks: tuple[Chunk, ...], origin: Origin, traffic: float
    ) -> Self:
        dates = pd.DatetimeIndex(np.asarray(history.dates, "datetime64[us]"), name="date")
        payoffs, exposures = (
            pd.DataFrame(table.T, history.ads, dates).groupby(level=0).sum().T
            for table in (history.payoffs, history.exposures)
        )
        return cls(name, payoffs / exposures.where(exposures > 0), chunks, origin, history, traffic)

    @property
    def environment(self) -> Environment:
        return Environment(self.traffic, self.elasticity)

    @property
    def played(self) -> Played:
        return Played(self.history.replace(metadata=AdMetadata()), self.environment, self.span)

    def only(self, name: str, ads: list[str], origin: Origin) -> Self:
        history = self.history.select(np.flatnonzero(np.isin(self.history.ads, ads)))
        return self.of(name, history, self.chunks, origin, self.traffic)

    @cached_property
    def golden(self) -> Floats:
        daily: Floats = golden_earnings(self.history, *self.environment).sum(axis=1)
        return daily.take(self.replayed)

    @cached_property
    def digest(self) -> str:
        history = self.history
        labels: list[object] = [
            history.ads,
            history.placements,
            self.dates,
            history.measure.is_spend,
        ]
        labels += self.environment if self.elasticity != 1 else [self.traffic]  # as in format 2
        digest = hashlib.sha256(json.dumps(labels).encode())
        for table in history.tables.values():
            digest.update((table + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()


def grouped(whole: Dataset, size: int, categories: Mapping[str, str]) -> list[Dataset]:
    """Datasets of up to `size` ads with close means, each within one category.

    The means are over the first chunk's training days, the only ones that no chunk replays.
    """
    means = whole.table.iloc[: whole.chunks[0].split].mean()
    left_out = dict(whole.origin.left_out)
    left_out |= dict.fromkeys(means.index[means.isna()], "no payoff in the first training days")
    ranked: dict[str, list[str]] = {}
    for ad in means.dropna().sort_values(ascending=False, kind="stable").index:
        ranked.setdefault(categories.get(ad, ""), []).append(ad)

    groups: list[tuple[str, list[str]]] = []
    for category, ads in sorted(ranked.items()):
        if len(ads) % size == 1:
            left_out[ads.pop()] = f"no other ad left in {category or 'the table'} to group it with"
        starts = range(0, len(ads), size)
        for number, start in enumerate(starts, 1):
            suffix = f"{number:0{len(str(len(starts)))}}" if len(starts) > 1 else ""
            parts = [whole.name, category, suffix]
            groups.append(("-".join(filter(None, parts)), sorted(ads[start : start + size])))
    if not groups:
        raise InputError(
            "group_size leaves no two ads of one category with payoffs in the first training days. "
            "Remove group_size."
        )
    origin = replace(whole.origin, left_out=left_out)
    return [whole.only(name, ads, origin) for name, ads in groups]
