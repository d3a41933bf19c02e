"""What the UCB1 family shares: each ad's plays so far, and a rule that can force a pick."""

from abc import abstractmethod

import numpy as np

from adsel.basics.arrays import Floats, first_best
from adsel.policies.base import Day, Policy


class CountingPolicy(Policy):
    """A policy that shows the first ad with too few plays, or else the best mean plus bonus."""

    def start(self, train: Floats) -> None:
        """Count each day of `train` as one step, and as one play of each ad that it holds."""
        self.steps = len(train)
        self.plays = (~np.isnan(train)).sum(axis=0)
        self.total = np.nansum(train, axis=0)
        self.squares = np.nansum(train**2, axis=0)
        self.forced_days = 0

    @abstractmethod
    def plays_needed(self) -> int:
        """Return the number of plays below which an ad goes first."""

    def mean(self) -> Floats:
        return np.asarray(self.total / np.maximum(self.plays, 1))

    def variance(self) -> Floats:
        """Return s² = (q − n · mean²) / (n − 1), clipped: a belief's mean can make it negative."""
        excess = self.squares - self.plays * self.mean() ** 2
        excess[excess < 1e-14 * self.squares] = 0.0  # and so can rounding
        return np.asarray(excess / np.maximum(self.plays - 1, 1))

    def choose(self, day: Day) -> int:
        short = day.offered & (self.plays < self.plays_needed())
        if short.any():
            self.forced_days += 1
            return int(short.argmax())
        return first_best(self.mean() + self.bonus(day), day.offered)

    def observe(self, ad: int, payoff: float) -> None:
        self.steps += 1
        self.plays[ad] += 1
        self.total[ad] += payoff
        self.squares[ad] += payoff * payoff

    def estimate(self) -> tuple[Floats, Floats]:
        error = np.sqrt(self.variance() / np.maximum(self.plays, 1))
        mean = np.where(self.plays > 0, self.mean(), np.nan)
        return mean, np.where(self.plays > 1, error, np.nan)

    def decision_seconds(self, ads: int) -> float:
        return 3e-5
