"""Intervals over days, and the paper's intervals and Wilcoxon test over chunks."""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from adsel.basics.arrays import Floats
from adsel.basics.text import counted

LEVEL = 0.05
FEWEST_DAYS = 4  # for an interval
_FEWEST_DIFFERENCES = 6  # five that all point one way give p = 0.06
_MOST_EXACT, _MOST_EXACT_WITH_TIES = 50, 13
_DIGITS = 9  # scores that agree this far are tied


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of a 95% t interval; None if there is too little data for one."""

    @property
    def clear(self) -> bool:
        """Whether it is above zero beyond chance."""
        return self.margin is not None and self.mean > self.margin

    def __neg__(self) -> "Estimate":
        return Estimate(-self.mean, self.margin)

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


def total(daily: Floats, sizes: Floats, level: float = LEVEL) -> Estimate:
    """Return the sum of an autocorrelated series, whose days are expected to go with `sizes`.

    The variance is the equal-weighted cosine estimate (Lazarus, Lewis, Stock and Watson, 2018): T
    times the mean square of the residuals' k slowest cosine components, with k degrees of freedom.
    With few days that can be small by luck, so the plain t interval (k = T - 1) is its floor.
    """
    daily, sizes = daily[sizes > 0], sizes[sizes > 0]
    days, whole = len(daily), float(daily.sum())
    if days < FEWEST_DAYS:
        return Estimate(whole, None)
    squares = fft.dct(daily - whole * sizes / sizes.sum(), norm="ortho")[1:] ** 2
    counts = np.array([max(round(0.3 * days ** (2 / 3)), 2), days - 1])
    errors = np.sqrt(days * squares.cumsum()[counts - 1] / counts)
    return Estimate(whole, float((special.stdtrit(counts, 1 - level / 2) * errors).max()))


def estimate(values: Floats, weights: Floats) -> Estimate:
    """Return the mean over chunks, as if they were independent."""
    share = weights / weights.sum()
    mean = float(values @ share)
    if len(values) < 2:
        return Estimate(mean, None)
    error = values.std(ddof=1) * np.sqrt(share @ share)
    return Estimate(mean, float(special.stdtrit(len(values) - 1, 1 - LEVEL / 2) * error))


def difference(first: Floats, second: Floats, weights: Floats) -> Difference:
    """Return how far `first` is ahead, chunk by chunk; two-sided."""
    gaps = (first - second).round(_DIGITS)
    unequal = gaps[gaps != 0]
    p = _signed_rank_p(unequal) if len(unequal) >= _FEWEST_DIFFERENCES else None
    wins = int((unequal > 0).sum())
    return Difference(estimate(gaps, weights), p, wins, len(unequal) - wins, len(gaps))


def _signed_rank_p(gaps: Floats) -> float:
    """Return scipy.stats.wilcoxon's p. Its import would add a third to a report's time."""
    _, group, ties = np.unique(np.abs(gaps), return_inverse=True, return_counts=True)
    ranks = (2 * ties.cumsum() - ties + 1)[group]  # doubled, so that a shared rank is whole
    smaller = int(min(ranks[gaps > 0].sum(), ranks[gaps < 0].sum()))
    if len(gaps) > (_MOST_EXACT if ties.max() == 1 else _MOST_EXACT_WITH_TIES):
        spread = np.linalg.norm(ranks) / 2
        return float(2 * special.ndtr((smaller - ranks.sum() / 2) / spread))
    chances = np.ones(1)  # of each sum of the positive ranks
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(2 * float(chances[: smaller + 1].sum()), 1.0)
