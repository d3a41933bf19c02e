"""A policy of your own: `adsel sweep sweeps/own_policy.yaml` runs this one."""

import numpy as np
from pydantic import Field

import adsel


class MovingAverage(adsel.Policy):
    """The best recent average, with a second look at any ad that has been away too long."""

    class Settings(adsel.Settings):
        memory: float = Field(0.8, ge=0, lt=1)
        """How much of its average an ad keeps at each new payoff."""
        patience: int = Field(30, ge=1)
        """The days away after which an ad is shown again."""

    def start(self, train: np.ndarray) -> None:
        days_seen = (~np.isnan(train)).sum(axis=0)
        self.average = np.nansum(train, axis=0) / np.maximum(days_seen, 1)
        self.days_away = np.zeros(train.shape[1])

    def choose(self, day: adsel.Day) -> int:
        overdue = day.offered & (self.days_away >= self.settings.patience)
        among = overdue if overdue.any() else day.offered
        return int(np.where(among, self.average, -np.inf).argmax())

    def observe(self, ad: int, payoff: float) -> None:
        self.average[ad] += (1 - self.settings.memory) * (payoff - self.average[ad])
        self.days_away += 1
        self.days_away[ad] = 0
