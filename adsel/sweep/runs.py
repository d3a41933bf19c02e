"""A sweep as plain values: its settings, its runs, and what comes of a run."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Bools, Floats, Ints
from adsel.playing.replay import NO_AD
from adsel.policies import default_policy
from adsel.policies.logged import LOGGED
from adsel.policies.split_policy import UNLIMITED

if TYPE_CHECKING:  # it loads pandas, for which an actor has no use
    from adsel.histories.datasets import Dataset, TrafficDataset

ALGORITHM = 2
"""Raise it when a change to code that policies share (prior, planner, replay) changes picks."""
_SAME_ON_DAILY_TOTALS = {2: 1}
"""The algorithms that changed only the replay of exposures, each with the earlier one whose runs on
daily totals are therefore still finished work."""


@dataclass(frozen=True, eq=False)
class Setting:
    """One policy with one value for each of its settings."""

    policy: str
    params: dict[str, Any]
    named: list[str]
    """The params that the spec gave."""
    identity: str
    """What decides the picks. Defaults are left out, so that adding a setting keeps old keys."""

    @cached_property
    def shown(self) -> dict[str, Any]:
        """The params as a user would give them."""
        is_unlimited = self.params.get("max_growth") == UNLIMITED
        return self.params | {"max_growth": "inf"} if is_unlimited else self.params

    @cached_property
    def assignments(self) -> list[str]:
        return [f"{key}={as_text(self.shown[key])}" for key in self.named]

    @cached_property
    def label(self) -> str:
        return " ".join([self.policy, *self.assignments])

    @property
    def has_drift(self) -> bool:
        return self.policy == default_policy(False) or self.params.get("belief") == "drift"

    @cached_property
    def params_json(self) -> str:
        return json.dumps(self.shown, sort_keys=True)


def as_text(value: Any) -> str:
    """A setting's value as a spec would give it."""
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


LOGGED_SETTING = Setting(LOGGED, {}, [], LOGGED)


class Run(NamedTuple):
    dataset: Dataset
    setting: Setting
    key: str


@dataclass(frozen=True, eq=False)
class Sweep:
    name: str
    datasets: list[Dataset]
    settings: list[Setting]
    seeds: list[int]
    algorithm: int = ALGORITHM
    on_calendar: bool = True
    """Whether drifting beliefs count the dates that daily totals skip. Before format 3, not."""

    @cached_property
    def runs(self) -> list[Run]:
        """Each dataset with each setting. Only a dataset with exposures has a logged split."""
        runs = []
        copies: Counter[str] = Counter()
        for dataset in self.datasets:
            algorithm = self.algorithm
            if not dataset.has_exposures:
                algorithm = _SAME_ON_DAILY_TOTALS.get(algorithm, algorithm)
            work = json.dumps([algorithm, dataset.digest, dataset.chunks, self.seeds])
            copies[work] += 1  # one table under two names is two datasets, each with its own runs
            for setting in self.settings:
                if setting.policy == LOGGED and not dataset.has_exposures:
                    continue
                key = f"{work} {copies[work]} {setting.identity}"
                if self.on_calendar and setting.has_drift and not dataset.has_exposures:
                    key += " on the calendar" * dataset.has_gaps
                runs.append(Run(dataset, setting, sha256(key.encode()).hexdigest()))
        return runs


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run's policy did on a table of payoffs."""

    picks: Ints
    """Chunks × seeds × replayed days."""
    forced_days: int
    seconds: float

    def payoffs(self, dataset: Dataset) -> Floats:
        """What each pick paid."""
        paid = dataset.payoffs[dataset.replayed[:, None, :], self.picks]
        return np.where(self.picks == NO_AD, 0.0, paid)

    @property
    def forced_share(self) -> float:
        return self.forced_days / max(int((self.picks != NO_AD).sum()), 1)


@dataclass(frozen=True, eq=False)
class SplitOutcome:
    """What a run's policy did on a dataset with exposures."""

    earned: Floats
    """Chunks × seeds × replayed days × placements."""
    cautious: Floats
    """Chunks × seeds × replayed days: see `cautious_earnings`."""
    last_shares: Floats
    """In the last chunk with the first seed: one for each day and ad on offer, in that order."""
    forced_share: float
    seconds: float
    first_shares: Floats | None = None
    """Likewise over the dataset's span, from `first_steps`. Only split policies since format 3."""

    def payoffs(self, dataset: Dataset) -> Floats:
        """What each day earned."""
        return np.asarray(self.earned.sum(axis=3))

    def shares(self, dataset: TrafficDataset) -> Floats:
        """`last_shares`, as days × the history's columns."""
        return _spread(self.last_shares, dataset.history.ran[dataset.replayed[-1]])

    def first_steps(self, dataset: TrafficDataset) -> Floats | None:
        """`first_shares`, as the days of the dataset's span × the history's columns."""
        if self.first_shares is None:
            return None
        return _spread(self.first_shares, dataset.history.ran[dataset.span])


def _spread(values: Floats, offered: Bools) -> Floats:
    table = np.zeros(offered.shape)
    table[offered] = values
    return table


AnyOutcome = Outcome | SplitOutcome


def chunk_scores(payoffs: Floats, golden: Floats) -> Floats:
    """100 × payoff / golden, and NaN where golden is not positive."""
    return 100 * payoffs / np.where(golden > 0, golden, np.nan)


class Finished(NamedTuple):
    run: Run
    outcome: AnyOutcome
    belief: dict[str, Any]
    """What the policy believed, day by day, in the last chunk with the first seed."""


class Failed(NamedTuple):
    run: Run
    traceback: str
