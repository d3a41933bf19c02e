import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import best_split, gain_from_choosing
from adsel.policies.base import Day
from adsel.policies.rating import RatePolicy


class ViCorSplit(RatePolicy):
    """The split that earns most today, plus what it teaches for the next days (docs/splits.md)."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        (test, tail), floor = self._spans(days_left), self.model.floor
        daily, counting = self._noise(ads, traffic) / test
        shares = best_split(*self.belief.among(ads), daily, counting, tail / test)
        return (1 - floor) * shares + floor / len(ads)

    def bonus(self, day: Day) -> Floats:
        """The knowledge gradient of giving each ad all the traffic, its best rival held still."""
        (test, tail), bonus = self._spans(day.days_left), np.zeros(len(day.offered))
        for ads, traffic in self.choices(day):
            rate, shift, var = self.belief.among(ads)
            noise = self._noise(ads, traffic).sum(axis=0) / test
            second, first = np.sort(rate - shift)[-2:]
            rival = np.where(rate - shift == first, second, first) + shift
            bonus[ads] = gain_from_choosing(rate, rival, var / np.sqrt(var + noise))
        return tail / test * bonus

    def _noise(self, ads: Ints, traffic: float) -> Floats:
        """[The daily noise, or that of counting on the whole traffic; ad]"""
        forecast = self.belief.forecast
        return np.array([forecast.daily_noise[ads], forecast.event_exposure[ads] / traffic])

    def _spans(self, days_left: int) -> tuple[float, float]:
        """The days of the test and of the tail. Near the end both shrink."""
        test, tail = self.model.test_days, self.model.tail_days
        test = min(max(days_left * test / (test + tail), 1.0), test)
        return test, min(tail, days_left - test)
