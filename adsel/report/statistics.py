"""Intervals and Wilcoxon's test over chunks, with a plain note where they cannot be had."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from adsel.basics.arrays import Floats
from adsel.basics.text import counted

LEVEL = 0.05
_FEWEST_DIFFERENCES = 6  # five that all point one way give p = 0.06
_DIGITS = 9  # scores that agree this far are tied


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of a 95% t interval; None for a single chunk."""

    def __format__(self, sign: str) -> str:
        return f"{self.mean:{sign}z.1f}" + ("" if self.margin is None else f" ± {self.margin:.1f}")


class Difference(NamedTuple):
    points: Estimate
    p: float | None
    wins: int
    losses: int
    chunks: int

    @property
    def significant(self) -> bool:
        """Whether the test separates the two, in the direction of the mean."""
        agrees = (self.wins - self.losses) * self.points.mean >= 0
        return self.p is not None and self.p < LEVEL and agrees

    @property
    def evidence(self) -> str:
        if self.wins == self.losses == 0:
            return "tied on every chunk"
        if self.p is None:
            return f"different on {counted(self.wins + self.losses, 'chunk')}, too few to test"
        return "p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}"


def estimate(values: Floats, weights: Floats) -> Estimate:
    share = weights / weights.sum()
    mean = float(values @ share)
    if len(values) < 2:
        return Estimate(mean, None)
    error = values.std(ddof=1) * np.sqrt(share @ share)
    return Estimate(mean, float(stats.t.ppf(1 - LEVEL / 2, len(values) - 1) * error))


def difference(first: Floats, second: Floats, weights: Floats) -> Difference:
    """How far `first` is ahead, chunk by chunk; two-sided."""
    gaps = (first - second).round(_DIGITS)
    unequal = gaps[gaps != 0]
    p = float(stats.wilcoxon(unequal).pvalue) if len(unequal) >= _FEWEST_DIFFERENCES else None
    wins = int((unequal > 0).sum())
    return Difference(estimate(gaps, weights), p, wins, len(unequal) - wins, len(gaps))
