"""What the split policies that hold a belief over rates share."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.rates import Model, rate_belief
from adsel.histories.history import History
from adsel.policies.base import Day
from adsel.policies.splitting import Limits, SplitPolicy


class RatePolicy(SplitPolicy):
    """Keeps one belief over all placements, and splits each placement's traffic by it."""

    class Settings(Limits):
        correlated: bool = True
        """Whether an ad's results in one placement also update it in the others."""

    joint = True
    model: ClassVar[Model] = Model()

    def start(self, train: History) -> None:
        self.belief = rate_belief(train, self.settings.correlated, self.model)
        self._columns = train.columns_by_placement

    @abstractmethod
    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        """The shares of two or more ads that compete for one placement's traffic."""

    def split(self, day: Day) -> Floats:
        shares = np.zeros(len(day.offered))
        traffics = [day.traffic] if day.placement_traffic is None else day.placement_traffic
        for columns, traffic in zip(self._columns, traffics, strict=True):
            ads = columns[day.offered[columns]]
            if len(ads) < 2 or self.belief.is_blank:
                shares[ads] = 1 / max(len(ads), 1)
            else:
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
