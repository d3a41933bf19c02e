"""A dataset: the ads that compete for the same traffic, with their days cut into chunks."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from adsel.basics.arrays import Dates, Floats, Ints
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
    """The ads' column, if it names placements, which cannot take each other's traffic."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """A history to sweep, and the environment in which it is replayed.

    Daily totals are a history with an exposure of 1 wherever an ad is on offer.
    """

    name: str
    history: History
    chunks: tuple[Chunk, ...]
    origin: Origin
    has_exposures: bool
    """Whether the exposures are real, so that traffic can be split and the log has a split."""
    traffic: float = 1.0
    elasticity: float = 1.0
    elasticity_sd: float = 0.0
    """The standard deviation of a fitted elasticity, and 0 for a given one."""

    @classmethod
    def of(
        cls, name: str, days: History | pd.DataFrame, chunks: tuple[Chunk, ...], origin: Origin
    ) -> Self:
        """Make a dataset from a history, or from a table of daily totals with NaN for gaps."""
        if isinstance(days, History):
            return cls(name, days, chunks, origin, has_exposures=True)
        history = daily_totals(days.to_numpy(float), days.index.to_numpy("datetime64[D]"))
        history = history.replace(ads=list(days.columns))
        return cls(name, history, chunks, origin, has_exposures=False)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Each ad's daily total, or its rate over all placements: days × ads, NaN where absent."""
        dates = pd.DatetimeIndex(self.days.astype("datetime64[us]"), name="date")
        if not self.has_exposures:
            return pd.DataFrame(self.history.rates, dates, self.history.ads)
        payoffs, exposures = (
            pd.DataFrame(table.T, self.history.ads, dates).groupby(level=0).sum().T
            for table in (self.history.payoffs, self.history.exposures)
        )
        return payoffs / exposures.where(exposures > 0)

    @cached_property
    def ads(self) -> list[str]:
        return list(self.table.columns)

    @cached_property
    def payoffs(self) -> Floats:
        """The values of `table`."""
        return np.ascontiguousarray(self.table.to_numpy(float))

    @property
    def days(self) -> Dates:
        """Each row's date."""
        return np.asarray(self.history.dates, "datetime64[D]")

    @cached_property
    def dates(self) -> list[str]:
        """Each row's date, as ISO text."""
        return [str(day) for day in self.days]

    @property
    def environment(self) -> Environment:
        return Environment(self.traffic, self.elasticity)

    @property
    def played(self) -> Played:
        environment = self.environment if self.has_exposures else None
        return Played(self.history.replace(metadata=AdMetadata()), environment, self.span)

    @property
    def span(self) -> slice:
        """The rows from the first replayed one to the last."""
        return slice(self.chunks[0].split, self.chunks[-1].stop)

    @cached_property
    def has_gaps(self) -> bool:
        """Whether the history skips any date."""
        return int(calendar_rows(self.days)[-1]) >= len(self.history)

    @cached_property
    def replayed(self) -> Ints:
        """The row of each replayed day: chunks × days."""
        return np.array([np.arange(chunk.split, chunk.stop) for chunk in self.chunks])

    @cached_property
    def golden(self) -> Floats:
        """What each replayed day's best ad or split earns: chunks × days."""
        if not self.has_exposures:
            return golden_payoffs(self.payoffs).take(self.replayed)
        daily: Floats = golden_earnings(self.history, *self.environment).sum(axis=1)
        return daily.take(self.replayed)

    @cached_property
    def digest(self) -> str:
        """A hash of the content. It is in each stored run's key, so its form must never change."""
        history = self.history
        labels: list[object] = [self.ads, self.dates]
        tables = [np.where(np.isnan(self.payoffs), np.nan, self.payoffs + 0.0)]  # one NaN, one zero
        if self.has_exposures:
            labels = [history.ads, history.placements, self.dates, history.measure.is_spend]
            labels += self.environment if self.elasticity != 1 else [self.traffic]  # as in format 2
            tables = [table + 0.0 for table in history.tables.values()]
        digest = hashlib.sha256(json.dumps(labels).encode())
        for table in tables:
            digest.update(table.astype("<f8").tobytes())
        return digest.hexdigest()

    def only(self, name: str, ads: list[str], origin: Origin) -> Self:
        """Return some of the ads as a dataset. Daily totals take them in the given order."""
        if self.has_exposures:
            columns = np.flatnonzero(np.isin(self.history.ads, ads))
        else:
            columns = self.table.columns.get_indexer(pd.Index(ads))
        return replace(self, name=name, history=self.history.select(columns), origin=origin)


def grouped(whole: Dataset, size: int, categories: Mapping[str, str]) -> list[Dataset]:
    """Return datasets of up to `size` ads with close means, each within one category.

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
