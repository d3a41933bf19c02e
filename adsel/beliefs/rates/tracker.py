"""One day's steps for rates that are never negative: from payoffs to counts, to the forecast."""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Bools, Floats, Ints
from adsel.beliefs.rates import filters, sharing
from adsel.beliefs.rates.event_value import EventValue, learn_event_value
from adsel.beliefs.rates.gaussians import Normal
from adsel.beliefs.rates.model import Model
from adsel.beliefs.rates.outages import MANY, chance_of_paying, outages
from adsel.beliefs.rates.payments import events_per_payment, payoff_per_payment
from adsel.histories.calendar import PERIOD_DAYS
from adsel.histories.history import History

_NEW_PLACEMENT_VAR = 1.0
_SOME = 1e-9  # a precision that is more than a rounding error
_LARGE = 5.0  # times the median rate


class Forecast(NamedTuple):
    """A log-normal rate for each column on the coming day. The variances are of its logarithm."""

    rate: Floats
    effect_var: Floats
    """The variance relative to the placement's other ads."""
    daily_noise: Floats
    """The variance of a day's rate that no exposure averages away."""
    level_var: Floats
    """The variance of the placement's level."""
    shock_var: Floats
    """The variance of the placement's daily shock."""
    event_exposure: Floats
    """The exposure that brings one event. On n, counting adds this / n to the daily noise."""


class Tracker:
    """The mutable state behind a `RateBelief`. `copy` keeps an earlier state."""

    forecast: Forecast

    def __init__(self, train: History, correlated: bool, model: Model) -> None:
        self._model, self._variances = model, filters.Variances(*model.variances())
        self._placement, ad = train.placement_of, train.ad_of
        columns, placements = len(train.ads), len(train.placement_names)
        self._pairs = sharing.Pairs(self._placement, ad, int(ad.max()) + 1)
        self._shares = correlated and self._pairs.ads < columns
        self._row_days = PERIOD_DAYS[train.period]
        self._weekday_var = model.weekday if self._row_days == 1 else 0.0
        self._event = None if train.events is not None else payoff_per_payment(train)
        self._events_per_payment = events_per_payment(train)

        self._state = filters.State.empty(
            len(self._variances.step), columns, placements, model.shock
        )
        self._population = Normal(np.zeros(placements), np.full(placements, model.spread))
        self._typical = Normal(np.zeros(columns), np.full(columns, model.spread))
        """Each column's `_population`."""
        self._two_way = sharing.TwoWay(np.zeros(placements), 0.0, model.spread)
        self._event_value = EventValue(np.ones(columns), np.zeros(columns), np.zeros(columns))
        self._unseen: Ints = np.arange(placements)
        self._days_out: Floats | None = None
        """For how long each placement has been in an outage, if any is."""
        self.day, self.may_start_late = 0, True
        self.unpaid: Floats | None = np.zeros(columns)
        """The exposure so far, while nothing has paid and so rates have no scale."""
        self._look_ahead()

    def copy(self) -> Self:
        twin = copy(self)
        twin._state = filters.State._make(map(_copied, self._state))
        twin._event_value = _copied(self._event_value)
        return twin

    @property
    def levels(self) -> Floats:
        offsets = self._two_way.offsets if self._shares else self._population.mean
        return np.asarray(np.exp(self._state.levels.mean + offsets) * (self.unpaid is None))

    def update(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        """Take in one day, and forecast the next."""
        self.day += 1
        if events is not None and self._events_per_payment > 1:
            events = np.maximum(events / self._events_per_payment, 1.0)
        if self.unpaid is not None:
            if not payoffs.any():
                self.unpaid = self.unpaid + exposures
                return
            # Zeros that many events follow were no bad luck: the payoff was not tracked yet.
            paid = payoffs > 0
            is_sudden = paid.sum() > 1 if events is None else events @ paid > 2 * MANY
            if not (is_sudden and self.may_start_late):
                exposures = exposures + self.unpaid
            self.unpaid = None
        elif not np.bincount(self._placement, payoffs).all():
            exposures = self._without_outages(payoffs, exposures)
        else:
            self._days_out = None
        if len(seen := exposures.nonzero()[0]):
            self._correct(payoffs, exposures, events, seen)
        filters.predict(self._state.bank, self._state.levels, self._variances.step, self._typical)
        self._look_ahead()

    def _without_outages(self, payoffs: Floats, exposures: Floats) -> Floats:
        before = 0.0 if self._days_out is None else self._days_out
        due = exposures / self.forecast.event_exposure
        is_out, days_out = outages(before, self._row_days, self._placement, payoffs, due)
        self._days_out = days_out if days_out.any() else None
        return np.asarray(exposures * ~is_out[self._placement])

    def _correct(
        self, payoffs: Floats, exposures: Floats, events: Floats | None, seen: Ints
    ) -> None:
        if events is None:
            if self._event is None:  # the first payoffs: one alone is taken for a single payment
                self._event = float(payoffs.max()) / (10 if np.count_nonzero(payoffs) > 1 else 1)
            events = payoffs / self._event
        placements = len(self._population.mean)
        today = learn_event_value(self._event_value, self._placement, placements, payoffs, events)
        if len(self._unseen):
            self._start_levels(payoffs, exposures)
        value = (today * self._state.residuals.dispersion)[seen]
        counts, weekday = (payoffs[seen] / value, exposures[seen] / value), self.day - 1
        day = filters.Day(seen, self._placement[seen], *counts, weekday % filters.WEEK)
        filters.correct(self._state, self._variances, self._prior, self._terms, day)

    def _start_levels(self, payoffs: Floats, exposures: Floats) -> None:
        """Start a placement's level from its first day's rate. Until then it has the others'."""
        levels, unseen = self._state.levels.mean, self._unseen
        given = np.bincount(self._placement, exposures)[unseen]
        if len(unseen) < len(levels) and not given.any():
            return
        paid = np.zeros(len(unseen))
        for index in given.nonzero()[0]:
            ads = np.flatnonzero((self._placement == unseen[index]) & (exposures > 0))
            rates = payoffs[ads] / exposures[ads]
            usual = np.sort(rates)[(len(ads) - 1) // 2]
            paid[index] = exposures[ads] @ np.minimum(rates, _LARGE * usual or np.inf)
        if len(unseen) == len(levels):
            usual = paid.sum() / given.sum()
        else:
            usual = np.exp(np.delete(levels, unseen).mean())
        half_event = np.median(self._event_value.usual) / 2
        levels[unseen] = np.log((paid + half_event) / (given + half_event / usual))
        self._unseen = unseen[given == 0]

    def _ceiling_if_unpaid(self, rate: Floats, never_paid: Ints) -> Floats:
        """Return a ceiling for ads that ran and never paid: the mean rate of those there that did.

        The prior's long upper tail would put them ahead. Only their other placements may.
        """
        has_paid, placement = self._event_value.paid > 0, self._placement[never_paid]
        payers = np.bincount(self._placement, has_paid)[placement]
        total = np.bincount(self._placement, rate * has_paid)[placement]
        borrowed = np.maximum(self._prior.mean - self._typical.mean, 0.0)[never_paid]
        return np.where(payers > 0, total / np.maximum(payers, 1) * np.exp(borrowed), np.inf)

    def _look_ahead(self) -> None:
        (bank, levels, weekdays, _), placement = self._state, self._placement
        own, noise = filters.blend(bank, self._variances, self._typical)
        fitted = sharing.fit_population(self._population, own, placement, self._model.spread)
        self._population = fitted
        self._prior = self._typical = Normal(fitted.mean[placement], fitted.var[placement])
        if self._shares:
            self._prior, self._two_way = sharing.shared_priors(
                self._typical, own, levels.mean, self._pairs, self._two_way
            )
        effect, effect_var, weekday = filters.forecast(
            own, self._prior, weekdays, self.day % filters.WEEK, self._weekday_var
        )
        self._terms = filters.Terms(effect, effect_var, weekday, noise)
        self.forecast = self._forecast(has_run=own.precision > _SOME)

    def _forecast(self, has_run: Bools) -> Forecast:
        (effect, effect_var, weekday, noise), placement = self._terms, self._placement
        _, levels, _, residuals = self._state
        rate = np.exp(levels.mean[placement] + effect + weekday + (effect_var + noise) / 2)
        if len(never_paid := (has_run & (self._event_value.paid == 0)).nonzero()[0]):
            rate[never_paid] = np.minimum(
                rate[never_paid], self._ceiling_if_unpaid(rate, never_paid)
            )
        level_var, shock_var = levels.var[placement], levels.shock_var[placement]
        if len(self._unseen):
            level_var[np.isin(placement, self._unseen)] = _NEW_PLACEMENT_VAR
        event_exposure = self._event_value.usual * residuals.dispersion / rate
        if self._days_out is not None:
            chance = chance_of_paying(self._days_out)[placement]
            rate, level_var = chance * rate, level_var - np.log(chance)  # a coin's two moments
        rate = rate if self.unpaid is None else 0 * rate
        return Forecast(rate, effect_var, noise, level_var, shock_var, event_exposure)


def _copied(arrays: Any) -> Any:
    return arrays._make(map(np.ndarray.copy, arrays))
