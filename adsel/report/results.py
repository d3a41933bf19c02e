"""A sweep's outcomes, read one at a time and boiled down to what tables and tests need."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from adsel.basics.arrays import Floats
from adsel.basics.text import for_csv
from adsel.histories.datasets import Dataset
from adsel.sweep.runs import Outcome, Run, Sweep, chunk_scores

COLUMNS = ["dataset", "policy", "params", "chunk", "seed", "payoff", "golden", "score"]


class Recorded(Protocol):
    @property
    def finished(self) -> Collection[str]: ...
    def outcome(self, key: str) -> Outcome: ...
    def belief(self, key: str) -> dict[str, Any]: ...


class Result(NamedTuple):
    run: Run
    payoff: Floats
    """The total payoff: chunks × seeds."""
    score_elsewhere: Floats
    """The score on the replayed days outside each of the sweep's windows."""
    seconds: float
    forced_share: float

    @property
    def scores(self) -> Floats:
        """Each chunk's score, with the seeds averaged."""
        return chunk_scores(self.payoff.mean(axis=1), self.run.dataset.golden.sum(axis=1))


@dataclass(frozen=True)
class Results:
    sweep: Sweep
    recorded: Recorded
    windows: list[tuple[str, str]]
    """The first and last replayed date of every chunk of every dataset."""
    finished: list[Result]

    @classmethod
    def gather(cls, sweep: Sweep, recorded: Recorded) -> "Results":
        """Read this sweep's finished runs by their keys, so that earlier sweeps' stay out."""
        windows = sorted({window for dataset in sweep.datasets for window in windows_of(dataset)})
        outside = {dataset: _Outside(dataset, windows) for dataset in sweep.datasets}
        finished = []
        for run in sweep.runs:
            if run.key in recorded.finished:
                outcome = recorded.outcome(run.key)
                daily = outcome.payoffs(run.dataset)
                elsewhere = outside[run.dataset].scores(daily.mean(axis=1))
                totals = daily.sum(axis=2)
                finished.append(
                    Result(run, totals, elsewhere, outcome.seconds, outcome.forced_share)
                )
        return cls(sweep, recorded, windows, finished)

    def frame(self) -> pd.DataFrame:
        """Return a row for each run, chunk and seed, in an order that nothing else can change."""
        if not self.finished:
            return pd.DataFrame(columns=COLUMNS)
        results = sorted(self.finished, key=_names)
        seeds = self.sweep.seeds
        golden = {
            dataset: dataset.golden.sum(axis=1).repeat(len(seeds))
            for dataset in self.sweep.datasets
        }
        frame = pd.DataFrame(map(_names, results), columns=COLUMNS[:3])
        frame = frame.loc[frame.index.repeat([result.payoff.size for result in results])]
        frame["chunk"] = frame.groupby(level=0).cumcount() // len(seeds)
        frame["seed"] = np.tile(seeds, len(frame) // len(seeds))
        frame["payoff"] = np.concatenate([result.payoff.ravel() for result in results])
        frame["golden"] = np.concatenate([golden[result.run.dataset] for result in results])
        frame["score"] = chunk_scores(frame["payoff"].to_numpy(), frame["golden"].to_numpy())
        datasets, axes = self.sweep.datasets, []
        if any(dataset.has_exposures for dataset in datasets):
            axes.append("traffic")
        if any(dataset.elasticity != 1 for dataset in datasets):
            axes.append("elasticity")
        run_on = [result.run.dataset for result in results]
        for axis in axes:
            values = [getattr(data, axis) if data.has_exposures else None for data in run_on]
            frame[axis] = np.array(values, float)[frame.index]
        return frame.reset_index(drop=True)


def as_csv(frame: pd.DataFrame) -> bytes:
    # A lone carriage return in a name is quoted only if the line end has one too.
    ending = "\r\n" if any("\r" in name for name in frame["dataset"].unique()) else "\n"
    safe = frame.assign(dataset=frame["dataset"].map(for_csv))
    return safe.to_csv(index=False, lineterminator=ending).encode()


def windows_of(dataset: Dataset) -> list[tuple[str, str]]:
    return [(dataset.dates[chunk.split], dataset.dates[chunk.stop - 1]) for chunk in dataset.chunks]


def _names(result: Result) -> tuple[str, str, str]:
    dataset, setting, _ = result.run
    return dataset.name, setting.policy, setting.params_json


class _Outside:
    """Scores over a dataset's replayed days that lie outside each window."""

    def __init__(self, dataset: Dataset, windows: list[tuple[str, str]]) -> None:
        self._dataset = dataset
        first, last = zip(*windows, strict=True)
        self._before = np.searchsorted(dataset.dates, first)
        self._after = np.searchsorted(dataset.dates, last, side="right")
        self._golden = self._totals(dataset.golden)

    def scores(self, daily: Floats) -> Floats:
        return chunk_scores(self._totals(daily), self._golden)

    def _totals(self, daily: Floats) -> Floats:
        by_row = np.bincount(
            self._dataset.replayed.ravel(), daily.ravel(), len(self._dataset.dates)
        )
        before = np.append(0.0, by_row.cumsum())
        after = np.append(by_row[::-1].cumsum()[::-1], 0.0)
        return np.asarray(before[self._before] + after[self._after])
