import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import best_split, gain_from_choosing
from adsel.policies.base import Day
from adsel.policies.rating import RatePolicy


class ViCorSplit(RatePolicy):
    """The split that earns most today, plus what it teaches for the next days (docs/splits.md)."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        belief, floor = self.belief, self.model.floor
        rates = belief.gain[ads], belief.loss[ads], belief.doubt[ads]
        noise = belief.daily_noise[ads], belief.event_exposure[ads] / traffic
        shares = best_split(*rates, *noise, self._tail(days_left))
        return (1 - floor) * shares + floor / len(ads)

    def bonus(self, day: Day) -> Floats:
        """The knowledge gradient of giving each ad the whole day, its best rival held still."""
        belief, bonus = self.belief, np.zeros(len(day.offered))
        for ads, traffic in self.choices(day):
            gain, mean, var = belief.gain[ads], belief.mean[ads], belief.doubt[ads]
            b = var / np.sqrt(var + belief.daily_noise[ads] + belief.event_exposure[ads] / traffic)
            second, first = np.sort(mean)[-2:]
            rival = np.where(mean == first, second, first) + belief.loss[ads]
            bonus[ads] = self._tail(day.days_left) * gain_from_choosing(gain, rival, b)
        return bonus

    def _tail(self, days_left: int) -> float:
        return float(min(self.model.tail_days, days_left - 1))
