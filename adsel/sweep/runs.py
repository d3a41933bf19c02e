"""A sweep as plain values: its settings, its runs, and what comes of a run."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.histories.datasets import Dataset
from adsel.playing.replay import NO_AD

ALGORITHM = 1
"""Raise it when a change to code that policies share (prior, planner, replay) changes picks."""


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
    def assignments(self) -> list[str]:
        return [f"{key}={as_text(self.params[key])}" for key in self.named]

    @cached_property
    def label(self) -> str:
        return " ".join([self.policy, *self.assignments])

    @cached_property
    def params_json(self) -> str:
        return json.dumps(self.params, sort_keys=True)


def as_text(value: Any) -> str:
    """A setting's value as a spec would give it."""
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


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

    @cached_property
    def runs(self) -> list[Run]:
        """Each dataset with each setting."""
        runs = []
        copies: Counter[str] = Counter()
        for dataset in self.datasets:
            work = json.dumps([self.algorithm, dataset.digest, dataset.chunks, self.seeds])
            copies[work] += 1  # one table under two names is two datasets, each with its own runs
            for setting in self.settings:
                key = sha256(f"{work} {copies[work]} {setting.identity}".encode()).hexdigest()
                runs.append(Run(dataset, setting, key))
        return runs


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run's policy did."""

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


def chunk_scores(payoffs: Floats, golden: Floats) -> Floats:
    """100 × payoff / golden, and NaN where golden is not positive."""
    return 100 * payoffs / np.where(golden > 0, golden, np.nan)


class Finished(NamedTuple):
    run: Run
    outcome: Outcome
    belief: dict[str, Any]
    """What the policy believed, day by day, in the last chunk with the first seed."""


class Failed(NamedTuple):
    run: Run
    traceback: str
