import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.rates import Model
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.beliefs.rates.model import ON_A_CURVE
from adsel.histories.chunks import ElasticitySetting
from adsel.histories.history import History
from adsel.planner.splits import best_split, gain_from_choosing, price_of_learning, split_on_curves
from adsel.policies.base import Day
from adsel.policies.rate_policy import RatePolicy

_REFIT_DAYS, _REFIT_PART = 7, 0.1  # of the days so far, so that a long replay takes linear time


class ViCorSplit(RatePolicy):
    """The split that earns most today, plus what it teaches for the next days (docs/splits.md).

    On a curve (docs/budgets.md), its belief holds each ad's rate at its usual exposure.
    """

    class Settings(RatePolicy.Settings):
        elasticity: ElasticitySetting | None = None
        """How payoff grows with exposure. By default fitted on spend, and else 1."""

    version = RatePolicy.version + 1
    curve_model: Model = ON_A_CURVE

    def start(self, train: History) -> None:
        self.curve = ResponseCurve.of(train, self.settings.elasticity)
        self._past, self._since = train, list[tuple[Floats, Floats, Floats | None]]()
        super().start(self.curve.with_effective_exposures(train))

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        if self.curve.has_diminishing_returns:
            self._since.append((payoffs, exposures, events))
            is_due = len(self._since) >= max(_REFIT_DAYS, _REFIT_PART * len(self._past))
            if is_due or len(self._past) < _REFIT_DAYS:
                return self.start(self._past.extended(self._since))
        return super().observe(payoffs, self.curve.effective(exposures), events)

    def wait(self) -> None:
        nothing = np.zeros(len(self.curve.usual))
        self.observe(nothing, nothing, nothing)

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        rates, elasticity = self.belief.mean[ads], self.curve.elasticity.value
        if self.curve.has_diminishing_returns and rates.max() > 0:
            values = rates.clip(min=0) * (1 + self._price(ads, days_left))
            return split_on_curves(values, self.curve.usual[ads], elasticity)
        (test, tail), floor = self._spans(days_left), self.model.floor
        daily, counting = self._noise(ads, traffic) / test
        shares = best_split(*self.belief.among(ads), daily, counting, tail / test)
        return (1 - floor) * shares + floor / len(ads)

    def bonus(self, day: Day) -> Floats:
        """Return each ad's knowledge gradient on all the traffic, with its best rival held still.

        On a curve, that of its last unit.
        """
        (test, tail), bonus = self._spans(day.days_left), np.zeros(len(day.offered))
        for ads, traffic in self.choices(day):
            rate, shift, var = self.belief.among(ads)
            if self.curve.has_diminishing_returns:
                bonus[ads] = (rate - shift).clip(min=0) * self._price(ads, day.days_left)
                continue
            noise = self._noise(ads, traffic).sum(axis=0) / test
            second, first = np.sort(rate - shift)[-2:]
            rival = np.where(rate - shift == first, second, first) + shift
            bonus[ads] = tail / test * gain_from_choosing(rate, rival, var / np.sqrt(var + noise))
        return bonus

    def _model(self) -> Model:
        return self.curve_model if self.curve.has_diminishing_returns else self.model

    def _price(self, ads: Ints, days_left: int) -> Floats:
        (test, tail), usual = self._spans(days_left), self.curve.usual[ads]
        daily, counting = self._noise(ads, usual) / test
        var, shares = self.belief.forecast.effect_var[ads], usual / usual.sum()
        elasticity = self.curve.elasticity.value
        return tail / test * price_of_learning(shares, var, daily, counting, elasticity)

    def _noise(self, ads: Ints, exposure: float | Floats) -> Floats:
        """Return two rows: the ads' daily noise, and their noise of counting on that exposure."""
        forecast = self.belief.forecast
        return np.array([forecast.daily_noise[ads], forecast.event_exposure[ads] / exposure])

    def _spans(self, days_left: int) -> tuple[float, float]:
        """Return the days of the test and of the tail. Near the end both shrink."""
        test, tail = self._model().test_days, self._model().tail_days
        test = min(max(days_left * test / (test + tail), 1.0), test)
        return test, min(tail, days_left - test)
