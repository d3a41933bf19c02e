"""What a policy would have earned beside a baseline, in the file's own unit."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from adsel.basics.arrays import Floats, Ints
from adsel.histories.datasets import Dataset
from adsel.playing.delivery import Delivery
from adsel.playing.traffic import earnings, logged_shares
from adsel.report import amounts, statistics
from adsel.report.comparison import DEFAULT_FOR_SPLITS, Comparison, Standing
from adsel.report.statistics import LEVEL, Estimate

OTHER_CURVES = (0.5, 0.9)
"""The elasticities between which most accounts lie."""
FAR = 100
"""A replay shows nothing if its gain is made beyond this multiple of an ad's logged exposure."""
_MOSTLY = 0.5  # of the gain, made that far out
_TEMPTING = 0.1  # of the logged payoff: a smaller gain misleads nobody
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Gain:
    """Earnings beside a baseline, as days × placements.

    A day counts once, however many chunks replay it.
    """

    dataset: Dataset
    rows: Ints
    exposures: Floats
    baseline: Floats
    earned: Floats
    swings: Floats
    """Days × placements × fitted values: what one standard error of each adds to `earned`."""

    def within(self, placement: int | None) -> Self:
        if placement is None:
            return self
        names = "exposures", "baseline", "earned", "swings"
        return replace(self, **{name: getattr(self, name)[:, [placement]] for name in names})

    @cached_property
    def estimate(self) -> Estimate:
        """The gain over all days, with its 95% margin."""
        gains = self.earned - self.baseline
        gains[np.abs(gains) <= _ROUNDING * np.abs(self.baseline)] = 0.0
        gain, margin = statistics.total(gains.sum(axis=1), self.exposures.sum(axis=1))
        from_fits = special.ndtri(1 - LEVEL / 2) * np.linalg.norm(self.swings.sum(axis=(0, 1)))
        return Estimate(gain, None if margin is None else float(np.hypot(margin, from_fits)))

    @property
    def change(self) -> str:
        return self.relative(self.estimate.mean)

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
        earned, baseline = (float(table.sum()) for table in (self.earned, self.baseline))
        return round(earned, self._decimals) - round(baseline, self._decimals)

    @property
    def _decimals(self) -> int:
        return amounts.decimals(self.baseline.sum() or self.earned.sum())

    def text(self, amount: float, sign: str = "") -> str:
        return f"{amount:{sign}z,.{self._decimals}f}"

    def relative(self, gain: float) -> str:
        """Write a gain in per cent of the baseline, or as an amount if that earned nothing."""
        baseline = self.baseline.sum()
        return amounts.percent(gain / baseline) if baseline > 0 else self.text(gain, "+")


class Overreach(NamedTuple):
    """The ad that earns most on `FAR` times its logged exposure, and its shares."""

    name: str
    logged: float
    given: float


class Gains:
    """A policy's gains over one dataset's log."""

    def __init__(self, comparison: Comparison, standing: Standing, dataset: Dataset) -> None:
        self.dataset, self._rows = dataset, comparison.rows(dataset)
        self.throughout = gain_over_log(comparison, standing, dataset)
        """The gain in the replay, in which each day's shares build on those before."""
        self._chosen = standing.chosen[comparison.within(dataset)].tolist()
        self._steps: dict[int, Delivery] = {}
        for index in set(self._chosen):
            outcome = comparison.outcome(standing.settings[index], dataset)
            if (advised := outcome.first_steps(dataset)) is not None:
                self._steps[index] = Delivery(dataset.played, advised)
        self.has_first_step = len(self._steps) == len(set(self._chosen))
        self.headline = self._first_step() if self.has_first_step else self.throughout
        self._advised = partial(comparison.outcome, standing.advised, dataset)

    @cached_property
    def on_other_curves(self) -> dict[float, str]:
        """The first-step gain on spend, had the elasticity been another."""
        if not (self.has_first_step and self.dataset.history.measure.is_spend):
            return {}
        return {e: replace(self.headline, earned=self._earned(e)).change for e in OTHER_CURVES}

    @cached_property
    def overreach(self) -> Overreach | None:
        """The worst extrapolation, if most of a large last-chunk gain is far beyond the log."""
        dataset, outcome, chunk = self.dataset, self._advised(), self.dataset.chunks[-1]
        days, shares = dataset.history[chunk.split : chunk.stop], outcome.shares(dataset)
        logged, baseline = logged_shares(days), days.payoffs.sum()
        earned, near = (
            earnings(days, split, 1.0, dataset.elasticity).sum(axis=0)
            for split in (shares, np.minimum(shares, FAR * logged))
        )
        gain = earned.sum() - baseline
        if gain <= _TEMPTING * abs(baseline) or (earned - near).sum() <= _MOSTLY * gain:
            return None
        column = int((earned - near).argmax())
        far = shares[:, column] > FAR * logged[:, column]
        where = f" in {days.placements[column]}" if days.placements else ""
        before, after = (float(np.median(split[far, column])) for split in (logged, shares))
        return Overreach(days.ads[column] + where, before, after)

    @property
    def withholds_replay(self) -> bool:
        return self.has_first_step and self.overreach is not None

    def _first_step(self) -> Gain:
        """Return the one-day-ahead gain, whose interval allows for the two fitted values in it."""
        elasticity, sd = self.dataset.elasticity, self.dataset.elasticity_sd
        by_curve = self._earned(elasticity + sd) - self._earned(elasticity - sd)
        by_following = self._earned(elasticity, errors=1) - self._earned(elasticity, errors=-1)
        swings = np.stack([by_curve, by_following], axis=-1) / 2
        return replace(self.throughout, earned=self._earned(elasticity), swings=swings)

    def _earned(self, elasticity: float, errors: float = 0.0) -> Floats:
        """Return what the first steps earn on each day, with each case's chosen setting."""
        rows = self._rows - self.dataset.span.start
        earned = {
            index: delivery.earnings(self.dataset.traffic, elasticity, errors)
            for index, delivery in self._steps.items()
        }
        cases = [earned[index][own] for index, own in zip(self._chosen, rows, strict=True)]
        return each_day_once(rows, np.array(cases))


def gains_over_log(comparison: Comparison, standing: Standing) -> list[Gains]:
    datasets = [dataset for dataset in comparison.datasets if dataset.has_exposures]
    return [Gains(comparison, standing, dataset) for dataset in datasets]


def gain_over_log(comparison: Comparison, standing: Standing, dataset: Dataset) -> Gain:
    history, rows = dataset.history, comparison.rows(dataset)
    days = np.unique(rows)
    exposures, logged = (
        dataset.traffic * history.by_placement(table[days])
        for table in (history.exposures, history.payoffs)
    )
    earned = each_day_once(rows, standing.earned[dataset])
    return Gain(dataset, days, exposures, logged, earned, np.zeros((*earned.shape, 0)))


def gain_from_sharing(comparison: Comparison, standing: Standing, dataset: Dataset) -> Gain | None:
    """Return the split policy's gain over its twin with `correlated: false`, if both ran."""
    pairs = [
        pair for pair in comparison.uncorrelated.items() if pair[0].policy == DEFAULT_FOR_SPLITS
    ]
    if not pairs:
        return None
    pair = max(pairs, key=lambda pair: (standing.advised in pair, comparison.default in pair))
    shared, alone = (
        each_day_once(comparison.rows(dataset), comparison.earned(setting, dataset))
        for setting in pair
    )
    return replace(gain_over_log(comparison, standing, dataset), earned=shared, baseline=alone)


def each_day_once(rows: Ints, values: Floats) -> Floats:
    """Return each distinct day's mean over the chunks that replay it, from chunks × days × …."""
    _, day, chunks = np.unique(rows, return_inverse=True, return_counts=True)
    totals = np.zeros((len(chunks), *values.shape[2:]))
    np.add.at(totals, day.reshape(rows.shape), values)
    return np.asarray((totals.T / chunks).T)
