import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import best_split, gain_from_choosing
from adsel.policies.base import Day
from adsel.policies.rating import RatePolicy


class ViCorSplit(RatePolicy):
    """The split that earns most today, plus what it teaches for the next days (docs/splits.md)."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        forecast, floor = self.belief.forecast, self.model.floor
        noise = forecast.daily_noise[ads], forecast.event_exposure[ads] / traffic
        shares = best_split(*self.belief.among(ads), *noise, self._tail(days_left))
        return (1 - floor) * shares + floor / len(ads)

    def bonus(self, day: Day) -> Floats:
        """The knowledge gradient of giving each ad the whole day, its best rival held still."""
        forecast, bonus = self.belief.forecast, np.zeros(len(day.offered))
        for ads, traffic in self.choices(day):
            rate, shift, var = self.belief.among(ads)
            noise = forecast.daily_noise[ads] + forecast.event_exposure[ads] / traffic
            second, first = np.sort(rate - shift)[-2:]
            rival = np.where(rate - shift == first, second, first) + shift
            bonus[ads] = gain_from_choosing(rate, rival, var / np.sqrt(var + noise))
        return self._tail(day.days_left) * bonus

    def _tail(self, days_left: int) -> float:
        return float(min(self.model.tail_days, days_left - 1))
