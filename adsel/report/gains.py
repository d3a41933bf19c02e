"""What a policy would have earned beside a baseline, in the file's own unit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.histories.datasets import TrafficDataset
from adsel.report import amounts, statistics
from adsel.report.comparison import DEFAULT_FOR_SPLITS, Comparison, Standing
from adsel.report.statistics import Estimate

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Gain:
    """Tables are days × placements. A day counts once, however many chunks replay it."""

    dataset: TrafficDataset
    rows: Ints
    exposures: Floats
    baseline: Floats
    earned: Floats
    cautious: Floats
    """By day, over all placements."""

    def within(self, placement: int | None) -> Self:
        if placement is None:
            return self
        names = "exposures", "baseline", "earned"
        return replace(self, **{name: getattr(self, name)[:, [placement]] for name in names})

    @cached_property
    def estimate(self) -> Estimate:
        """Of the gain over all days."""
        gains = self.earned - self.baseline
        gains[np.abs(gains) <= _ROUNDING * np.abs(self.baseline)] = 0.0
        return statistics.total(gains.sum(axis=1), self.exposures.sum(axis=1))

    @property
    def cautious_gain(self) -> float:
        return float(self.cautious.sum() - self.baseline.sum())

    @property
    def untested(self) -> float:
        """The part of the gain that the cautious figure does not grant."""
        gain = self.estimate.mean
        return float(np.clip(1 - self.cautious_gain / gain, 0, 1)) if gain > 0 else 0.0

    @property
    def interval(self) -> str | None:
        gain, margin = self.estimate
        if margin is None:
            return None
        least = -np.inf if (self.dataset.history.payoffs < 0).any() else -self.baseline.sum()
        return f"{self.relative(max(gain - margin, least))} to {self.relative(gain + margin)}"

    @property
    def rounded(self) -> float:
        """The gain, as a reader would work it out from the two totals that are printed."""
        earned, baseline = (float(one.sum()) for one in (self.earned, self.baseline))
        return round(earned, self._decimals) - round(baseline, self._decimals)

    @property
    def _decimals(self) -> int:
        return amounts.decimals(self.baseline.sum() or self.earned.sum())

    def text(self, amount: float, sign: str = "") -> str:
        return f"{amount:{sign}z,.{self._decimals}f}"

    def relative(self, gain: float) -> str:
        """In per cent of the baseline, or as an amount if that earned nothing."""
        baseline = self.baseline.sum()
        return amounts.percent(gain / baseline) if baseline > 0 else self.text(gain, "+")


def gains_over_log(comparison: Comparison, standing: Standing) -> list[Gain]:
    datasets = [one for one in comparison.datasets if isinstance(one, TrafficDataset)]
    return [gain_over_log(comparison, standing, dataset) for dataset in datasets]


def gain_over_log(comparison: Comparison, standing: Standing, dataset: TrafficDataset) -> Gain:
    history, rows = dataset.history, comparison.rows(dataset)
    days = np.unique(rows)
    exposures, logged = (
        dataset.traffic * history.by_placement(table[days])
        for table in (history.exposures, history.payoffs)
    )
    earned, cautious = (each_day_once(rows, table) for table in standing.earned[dataset])
    return Gain(dataset, days, exposures, logged, earned, cautious)


def gain_from_sharing(
    comparison: Comparison, standing: Standing, dataset: TrafficDataset
) -> Gain | None:
    """A setting of the split policy against the same with `correlated: false`, if both ran."""
    pairs = [one for one in comparison.uncorrelated.items() if one[0].policy == DEFAULT_FOR_SPLITS]
    if not pairs:
        return None
    pair = max(pairs, key=lambda pair: (standing.advised in pair, comparison.default in pair))
    shared, alone = (
        each_day_once(comparison.rows(dataset), comparison.earned(setting, dataset).by_placement)
        for setting in pair
    )
    return replace(gain_over_log(comparison, standing, dataset), earned=shared, baseline=alone)


def each_day_once(rows: Ints, values: Floats) -> Floats:
    """Chunks × days × … as distinct days × …: the mean over the chunks that replay each."""
    _, day, chunks = np.unique(rows, return_inverse=True, return_counts=True)
    totals = np.zeros((len(chunks), *values.shape[2:]))
    np.add.at(totals, day.reshape(rows.shape), values)
    return np.asarray((totals.T / chunks).T)
