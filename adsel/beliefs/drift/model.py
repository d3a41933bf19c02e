"""How payoffs are supposed to move. For each ad, with noise of variance σ²:

    √payoff = level + weekday[day mod 7] + noise

The level is a random walk and the weekday effects are fixed. Each filter of a bank holds one
guess at the process variances: those of the level's daily step and of the weekday effects, as
multiples of σ².
"""

from dataclasses import dataclass

VERSION = 2
"""Raise it when picks change: it is in the key of every run that uses this belief."""
WEEK = 7


@dataclass(frozen=True)
class Model:
    """The model's constants. They are fields so that benchmarks can measure what each earns."""

    level_vars: tuple[float, ...] = (0.004, 0.02, 0.1, 0.5)
    """Guesses at the variance of the level's daily step."""
    weekday_vars: tuple[float, ...] = (0.04, 2.0)
    """Guesses at the variance of the weekday effects."""
    pooling: float = 4.0
    """How many of an ad's own days the other ads' noise is worth."""
    outlier: float = 2.0
    """A lone error of more standard deviations than this counts as this many (Huber)."""
    own_fit: float = 1.0
    """The extra weight of an ad's own errors in weighing its filters."""
    secant: bool = True
    """Whether the look-ahead allows for the skew of a squared root."""
    tail_days: int = 8
    """How many days after today the look-ahead covers: what is learnt goes stale."""

    def spans(self, horizon: int, days_left: int | None) -> tuple[int, ...]:
        """Return the days that each search depth stands for: today, then equal parts of a tail.

        With the whole tail on the last depth, a plan of depth three can learn as much tomorrow as
        today, and so keeps putting off exploring.
        """
        later = horizon - 1
        days = later if days_left is None else max(min(days_left - 1, self.tail_days), later)
        return 1, *[(days + level) // later for level in range(later)]
