"""A sweep as plain values: its settings, its runs, and what comes of a run."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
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
    from adsel.histories.datasets import Dataset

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
    """Return a setting's value as a spec would give it."""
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
    """Whether drifting beliefs count the dates that daily totals skip. Since format 3, they do."""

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
                counts_gaps = self.on_calendar and setting.has_drift and not dataset.has_exposures
                if counts_gaps and dataset.has_gaps:
                    key += " on the calendar"
                runs.append(Run(dataset, setting, sha256(key.encode()).hexdigest()))
        return runs


class Outcome(ABC):
    """What a run's policy did. A subclass's fields are a stored format: see tracking/formats.py."""

    forced_share: float
    """The part of the decisions that a rule made, and not what the policy had learnt."""
    seconds: float

    @abstractmethod
    def by_placement(self, dataset: Dataset) -> Floats:
        """Return what was earned, as chunks × seeds × replayed days × placements."""

    @abstractmethod
    def shares(self, dataset: Dataset) -> Floats:
        """Return the shares in the last chunk with the first seed, as days × columns."""

    def first_steps(self, dataset: Dataset) -> Floats | None:
        """Return each morning's advice over the dataset's span, as days × columns, if any."""
        return None

    def payoffs(self, dataset: Dataset) -> Floats:
        """Return what each day earned, as chunks × seeds × replayed days."""
        return np.asarray(self.by_placement(dataset).sum(axis=3))


@dataclass(frozen=True, eq=False)
class PickOutcome(Outcome):
    """An outcome on daily totals, where the picks say everything."""

    picks: Ints
    """The ad that was shown: chunks × seeds × replayed days."""
    forced_days: int
    seconds: float

    @property
    def forced_share(self) -> float:  # type: ignore[override]
        return self.forced_days / max(int((self.picks != NO_AD).sum()), 1)

    def by_placement(self, dataset: Dataset) -> Floats:
        paid = dataset.payoffs[dataset.replayed[:, None, :], self.picks]
        return np.where(self.picks == NO_AD, 0.0, paid)[..., None]

    def shares(self, dataset: Dataset) -> Floats:
        return np.array(self.picks[-1, 0][:, None] == np.arange(len(dataset.ads)), float)


@dataclass(frozen=True, eq=False)
class SplitOutcome(Outcome):
    """An outcome on exposures, where the shares of every chunk and seed would be too many."""

    earned: Floats
    """What was earned: chunks × seeds × replayed days × placements."""
    cautious: Floats
    """The `cautious_earnings`: chunks × seeds × replayed days."""
    last_shares: Floats
    """The shares in the last chunk with the first seed: one for each day and ad on offer."""
    forced_share: float
    seconds: float
    first_shares: Floats | None = None
    """The same from `first_steps`, over the span. Split policies have them since format 3."""

    def by_placement(self, dataset: Dataset) -> Floats:
        return self.earned

    def shares(self, dataset: Dataset) -> Floats:
        return _spread(self.last_shares, dataset.history.ran[dataset.replayed[-1]])

    def first_steps(self, dataset: Dataset) -> Floats | None:
        if self.first_shares is None:
            return None
        return _spread(self.first_shares, dataset.history.ran[dataset.span])


def _spread(values: Floats, offered: Bools) -> Floats:
    table = np.zeros(offered.shape)
    table[offered] = values
    return table


def chunk_scores(payoffs: Floats, golden: Floats) -> Floats:
    """Return 100 × payoff / golden, and NaN where golden is not positive."""
    return 100 * payoffs / np.where(golden > 0, golden, np.nan)


class Finished(NamedTuple):
    run: Run
    outcome: Outcome
    belief: dict[str, Any]
    """What the policy believed, day by day, in the last chunk with the first seed."""


class Failed(NamedTuple):
    run: Run
    traceback: str
