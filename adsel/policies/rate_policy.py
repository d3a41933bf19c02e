"""What the split policies that hold a belief over rates share."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.rates import Model, rate_belief
from adsel.histories.history import History
from adsel.policies.base import Day
from adsel.policies.split_policy import Limits, SplitPolicy


class RatePolicy(SplitPolicy):
    """A policy that keeps one belief over all placements, and splits each one's traffic by it."""

    class Settings(Limits):
        correlated: bool = True
        """Whether an ad's results in one placement also update it in the others."""

    joint = True
    version = 2
    model: ClassVar[Model] = Model()

    def start(self, train: History) -> None:
        self.belief = rate_belief(train, self.settings.correlated, self._model())
        self._columns, self._placement = train.columns_by_placement, train.placement_of

    def _model(self) -> Model:
        return self.model

    @abstractmethod
    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        """Return the shares of two or more ads that compete for one placement's traffic."""

    def choices(self, day: Day) -> Iterator[tuple[Ints, float]]:
        """Yield the ads on offer and the traffic of each placement with a choice to make."""
        traffics = [day.traffic] if day.placement_traffic is None else day.placement_traffic
        for columns, traffic in zip(self._columns, traffics, strict=True):
            if len(ads := columns[day.offered[columns]]) > 1 and not self.belief.is_blank:
                yield ads, traffic

    def split(self, day: Day) -> Floats:
        on_offer = np.bincount(self._placement, day.offered)[self._placement]
        shares: Floats = day.offered / np.maximum(on_offer, 1)
        for ads, traffic in self.choices(day):
            shares[ads] = self.among(ads, traffic, day.days_left)
        return shares

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        self.belief = self.belief.update(payoffs, exposures, events)

    def wait(self) -> None:
        self.belief = self.belief.wait()

    def estimate(self) -> tuple[Floats, Floats]:
        return self.belief.mean, self.belief.sd

    def decision_seconds(self, ads: int) -> float:
        return 1e-4 + 5e-6 * ads
