"""The belief over rates, as a value: each day gives a new one."""

from copy import copy
from typing import Self

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.rates import filters, sharing
from adsel.beliefs.rates.intervals import count_interval, lognormal_interval
from adsel.beliefs.rates.model import Model
from adsel.beliefs.rates.worth import learn_worth
from adsel.histories.calendar import on_calendar, period_of
from adsel.histories.events import event_worth, is_whole
from adsel.histories.history import History

_DEFAULT = Model()
_LOSS_MEMORY = 0.95  # a day on which the ad is seen
_NEW_PLACEMENT_VAR = 1.0


def rate_belief(train: History, correlated: bool = True, model: Model = _DEFAULT) -> "RateBelief":
    """The belief on the day after `train`. If `correlated`, placements teach each other."""
    train, _ = on_calendar(train, train[:0])
    belief = RateBelief(train, correlated, model)
    for day in range(len(train)):
        events = None if train.events is None else train.events[day]
        belief._live(train.payoffs[day], train.exposures[day], events)
    return belief


class RateBelief:
    """Each figure is for the coming day, with one value for each column of a history."""

    gain: Floats
    """The expected rate, before losses."""
    loss: Floats
    """The recent rate of negative payoffs, such as refunds."""
    doubt: Floats
    """The variance of the log rate, relative to the placement's other ads."""
    daily_noise: Floats
    """The variance of a day's log rate that no exposure averages away."""
    event_exposure: Floats
    """The exposure that brings one event. On n, counting adds this / n to the daily noise."""

    def __init__(self, train: History, correlated: bool, model: Model) -> None:
        self.model, self._paces = model, model.paces()
        self._placement, self._ad = train.placement_of, train.ad_of
        columns, placements = len(train.ads), len(train.placement_names)
        self._shares = correlated and self._ad.max() + 1 < columns
        self._weekday_var = model.weekday if period_of(train.dates) == "day" else 0.0
        self._day = 0
        self._event = None if train.events is not None else _payoff_of_an_event(train)

        self._bank = filters.Bank.empty(self._paces.shape[1], columns, placements, model.shock)
        self._population = np.array([[0.0], [model.spread]]).repeat(placements, axis=1)
        self._offsets, self._variances = np.zeros(placements), np.array([0.0, model.spread])
        self._worth_sums, self._worth = np.zeros((2, columns)), np.ones(columns)
        self._losses: Floats | None = None  # [Σ loss, Σ exposure, column]
        self.loss = np.zeros(columns)
        self._unpaid: Floats | None = np.zeros(columns)  # the exposure before any payoff
        self._unseen: Ints = np.arange(placements)
        self._look_ahead()

    def update(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> Self:
        """The belief one day later, after those payoffs on those exposures."""
        later = copy(self)
        later._bank = filters.Bank(*map(np.ndarray.copy, self._bank))
        for name in ("_population", "_offsets", "_variances", "_worth_sums"):
            setattr(later, name, getattr(self, name).copy())
        later._live(payoffs, exposures, events)
        return later

    def wait(self) -> Self:
        """The belief one day later, with nothing seen."""
        nothing = np.zeros(len(self._ad))
        return self.update(nothing, nothing, nothing)

    @property
    def is_blank(self) -> bool:
        """Whether nothing has paid yet, so that rates have no scale."""
        return self._unpaid is not None

    @property
    def mean(self) -> Floats:
        return self.gain - self.loss

    @property
    def sd(self) -> Floats:
        """The standard deviation of the true rate."""
        return np.asarray(self.gain * np.sqrt(np.expm1(self.doubt + self._level_var)))

    @property
    def levels(self) -> Floats:
        """For each placement, the rate of a typical ad there."""
        offsets = self._offsets if self._shares else self._population[0]
        return np.asarray(np.exp(self._bank.levels[0] + offsets) * (not self.is_blank))

    def true_interval(self) -> tuple[Floats, Floats]:
        """90%, for the true rate."""
        low, high = lognormal_interval(self.gain, self.doubt + self._level_var)
        return low - self.loss, high - self.loss

    def interval(self, exposures: Floats) -> tuple[Floats, Floats]:
        """90%, for the rate that will be observed on those exposures. For 0, the true rate's."""
        counts = np.where(exposures > 0, exposures / self.event_exposure, np.inf).clip(max=1e12)
        low, high = count_interval(counts, self.doubt + self.daily_noise + self._shock_var)
        least, most = self.true_interval()
        low, high = (self.gain * end / counts - self.loss for end in (low, high))
        return np.minimum(low, least), np.maximum(high, most)

    @property
    def _level_var(self) -> Floats:
        variances = self._bank.levels[1].copy()
        variances[self._unseen] = _NEW_PLACEMENT_VAR
        return np.asarray(variances[self._placement])

    def _live(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        if self._unpaid is not None:
            exposures = exposures + self._unpaid
            self._unpaid = None if payoffs.any() else exposures
        if self._unpaid is None and len(seen := exposures.nonzero()[0]):
            self._correct(payoffs, exposures, events, seen)
        filters.predict(self._bank, self._paces, self._population, self._placement)
        self._day += 1
        self._look_ahead()

    def _correct(
        self, payoffs: Floats, exposures: Floats, events: Floats | None, seen: Ints
    ) -> None:
        if events is None:
            self._event = self._event or float(np.abs(payoffs).max()) / 10
            events = np.abs(payoffs) / self._event
        self._worth = learn_worth(self._worth_sums, self._placement, payoffs, events)
        if len(self._unseen):
            self._start_levels(np.abs(payoffs), exposures)
        if self._losses is not None or payoffs.min() < 0:
            self._learn_losses(payoffs, exposures)
            payoffs = payoffs.clip(min=0)
        worth = (self._worth * self._bank.dispersion[2])[seen]
        known = self._bank, self._paces, self._prior, self._blended, self._placement
        counts = seen, payoffs[seen] / worth, exposures[seen] / worth
        filters.correct(*known, self._day % filters.WEEK, self._weekday_var, *counts)

    def _start_levels(self, payoffs: Floats, exposures: Floats) -> None:
        """A placement's level starts from its first day's rate, and until then is the others'."""
        levels, unseen = self._bank.levels[0], self._unseen
        paid, given = (np.bincount(self._placement, one)[unseen] for one in (payoffs, exposures))
        if len(unseen) == len(levels):
            usual = paid.sum() / given.sum()
        else:
            usual = np.exp(np.delete(levels, unseen).mean())
        half_event = self._worth.mean() / 2
        levels[unseen] = np.log((paid + half_event) / (given + half_event / usual))
        self._unseen = unseen[given == 0]

    def _learn_losses(self, payoffs: Floats, exposures: Floats) -> None:
        today = np.array([-payoffs.clip(max=0), exposures])
        before = self._losses
        if before is None:  # the days without a loss count too
            before = np.array([0 * exposures, exposures * min(self._day, 1 / (1 - _LOSS_MEMORY))])
        self._losses = lost, given = before * np.where(exposures > 0, _LOSS_MEMORY, 1.0) + today
        self.loss = np.full(len(lost), lost.sum() / given.sum())
        np.divide(lost, given, out=self.loss, where=given > 0)

    def _look_ahead(self) -> None:
        prior = self._population.take(self._placement, axis=1)
        self._blended = blended = filters.blend(self._bank, self._paces, prior)
        sharing.fit_population(self._population, blended, self._placement, self.model.spread)
        self._prior = prior = self._population.take(self._placement, axis=1)
        if self._shares:
            pairs = self._bank.levels[0], self._placement, self._ad
            sharing.share(prior, blended, *pairs, self._offsets, self._variances)
        weekday = self._day % filters.WEEK, self._weekday_var
        figures = filters.forecast(self._bank, prior, blended, self._placement, *weekday)
        self.gain, self.doubt, self.daily_noise, self._shock_var = figures
        self.event_exposure = self._worth * self._bank.dispersion[2] / self.gain
        if self.is_blank:
            self.gain = np.zeros(len(self.gain))


def _payoff_of_an_event(train: History) -> float | None:
    if not train.payoffs.any():
        return None
    return max(event_worth(train), 1.0 if is_whole(train.payoffs) else 0.0)
