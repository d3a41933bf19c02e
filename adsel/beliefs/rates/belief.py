"""The belief over rates, as a value: each day gives a new one."""

from copy import copy
from typing import Self

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.intervals import count_interval, lognormal_interval, normal_interval
from adsel.beliefs.rates.model import Model
from adsel.beliefs.rates.tracker import Forecast, Tracker
from adsel.histories.history import History

_DEFAULT = Model()
_MEMORY = 0.97  # a day, of the exposure that brought no loss


def rate_belief(train: History, correlated: bool = True, model: Model = _DEFAULT) -> "RateBelief":
    """Return the belief on the day after `train`. If `correlated`, placements teach each other."""
    train = train.on_calendar()
    belief = RateBelief(Tracker(train, correlated, model))
    for day in range(len(train)):
        events = None if train.events is None else train.events[day]
        belief._update_in_place(train.payoffs[day], train.exposures[day], events)
    return belief


class RateBelief:
    """A belief over each column's rate on the coming day. An update returns a new one.

    A rate is `forecast.rate − shift`. The shift is 0 until a payoff is negative. From then on,
    losses have a tracker of their own, and the forecast matches the moments of gains less losses.
    """

    def __init__(self, blank: Tracker) -> None:
        self._blank, self._gains = blank, blank.copy()
        self._losses: Tracker | None = None
        self.forecast = blank.forecast
        self.shift = self._lossless = np.zeros(len(blank.forecast.rate))

    def update(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> Self:
        """Return the belief one day later, after those payoffs on those exposures."""
        later = copy(self)
        later._gains, later._losses = self._gains.copy(), self._losses and self._losses.copy()
        later._update_in_place(payoffs, exposures, events)
        return later

    def at_the_start(self) -> Self:
        """Return the belief before its first day."""
        return type(self)(self._blank)

    def wait(self) -> Self:
        """Return the belief one day later, with nothing seen."""
        nothing = np.zeros(len(self.shift))
        return self.update(nothing, nothing, nothing)

    @property
    def is_blank(self) -> bool:
        """Whether every payoff so far was 0."""
        return self._gains.unpaid is not None and self._losses is None

    @property
    def mean(self) -> Floats:
        return self.forecast.rate - self.shift

    @property
    def sd(self) -> Floats:
        """The standard deviation of the true rate."""
        rate, effect_var, _, level_var, *_ = self.forecast
        return np.asarray(rate * np.sqrt(np.expm1(effect_var + level_var)))

    @property
    def levels(self) -> Floats:
        """The rate of a typical ad in each placement."""
        return self._gains.levels - (self._losses.levels if self._losses else 0.0)

    def among(self, ads: Ints) -> tuple[Floats, Floats, Floats]:
        """Return all that ranks some columns: their rate, shift and effect's variance."""
        return self.forecast.rate[ads], self.shift[ads], self.forecast.effect_var[ads]

    def true_interval(self) -> tuple[Floats, Floats]:
        """Return a 90% credible interval for the true rate."""
        if self._losses:
            return normal_interval(self.mean, self.sd)
        return lognormal_interval(self.mean, self.forecast.effect_var + self.forecast.level_var)

    def interval(self, exposures: Floats) -> tuple[Floats, Floats]:
        """Return a 90% interval for the rate that will be observed on those exposures.

        An exposure of 0 stands for a very large one.
        """
        rate, *variances, event_exposure = self.forecast
        counts = np.where(exposures > 0, exposures / event_exposure, np.inf).clip(max=1e12)
        log_var = np.sum(variances, axis=0)
        if self._losses:
            return normal_interval(self.mean, rate * np.sqrt(np.expm1(log_var) + 1 / counts))
        (low, high), (least, most) = count_interval(counts, log_var), self.true_interval()
        return np.minimum(rate * low / counts, least), np.maximum(rate * high / counts, most)

    def _update_in_place(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        if self._losses is None and payoffs.min() < 0:
            self._losses = self._blank.copy()
            self._losses.day, self._losses.unpaid = self._gains.day, self._lossless
            self._losses.may_start_late = False
        if self._losses is None:
            self._gains.update(payoffs, exposures, events)
            self.forecast = self._gains.forecast
            self._lossless = _MEMORY * self._lossless + exposures
            return
        self._gains.update(payoffs.clip(min=0), exposures, events)
        # A refund has nothing to do with the day's other events.
        self._losses.update((-payoffs).clip(min=0), exposures, None)
        self.forecast = _summed(self._gains.forecast, self._losses.forecast)
        self.shift = 2 * self._losses.forecast.rate


def _summed(gains: Forecast, losses: Forecast) -> Forecast:
    """Return the log-normal with the moments of the sum. The difference has the same variances."""
    rate = gains.rate + losses.rate
    weights = (np.array([gains.rate, losses.rate]) / rate) ** 2
    variances = np.log1p((weights[:, None] * np.expm1([gains[1:-1], losses[1:-1]])).sum(axis=0))
    counting = (weights * [gains.event_exposure, losses.event_exposure]).sum(axis=0)
    return Forecast._make((rate, *variances, counting))
