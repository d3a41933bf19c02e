"""One Kalman filter for each pace and ad, and what their errors say of the noise and the pace.

A filter's state is the ad's root on each weekday: its level plus that day's effect.
A loop over `each` is a loop when compiled, and one step over whole arrays in NumPy.
"""

from itertools import product
from typing import NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Floats
from adsel.basics.compiling import each, vectorised
from adsel.beliefs.drift.model import WEEK, Model

_DIFFUSE = 1e6  # so wide that an ad's first payoff sets its level, whatever the unit
_SETTLING_DAYS = 365.0  # real payoffs do not wander without limit, so an unseen ad's steps fade
_NOISE_MEMORY = 0.96  # per day on which the ad is seen
_FIT_MEMORY = 0.98  # per day
_DEGREES = 5  # of Student's t, so that one spike does not choose the pace
_LARGEST_SURPRISE = 36.0  # six standard deviations, so that one spike does not set σ²
_FIRST_NOISE = 0.02  # σ² over the mean square, before any error is known
_SIZE_FLOOR = 0.01  # of the mean size: an ad that pays nothing now may yet start to


class Filters(NamedTuple):
    """Variances are multiples of the ad's σ², and an error e has variance vσ². Sums forget."""

    root: Floats
    """[weekday, pace, ad]: the state z."""
    cov: Floats
    """[weekday, weekday, pace, ad]: its covariance P."""
    step: Floats
    """[pace, ad]: the variance q of the level's next step."""
    level_var: Floats
    """[pace, ad]: q on the day after a sighting."""
    fit: Floats
    """[pace, ad]: the log likelihood of the ad's errors."""
    squares: Floats
    """[pace, ad]: Σ e² / v."""
    noise: Floats
    """[pace, ad]: σ²."""
    stray: Floats
    """[pace, ad]: the last error if it was an outlier, else 0."""
    errors: Floats
    """[ad]: how many terms `squares` has."""
    size: Floats
    """[ad]: the mean size of its payoffs."""
    known: Floats
    """[ad]: 1 once it has been seen."""

    @classmethod
    def diffuse(cls, model: Model, ads: int) -> Self:
        paces = np.array(list(product(model.level_vars, model.weekday_vars)), float)
        level_var, weekday_var = paces.T[..., None].repeat(ads, axis=2)
        cov = _DIFFUSE + np.eye(WEEK)[..., None, None] * weekday_var
        fit, squares, stray = np.zeros((3, *level_var.shape))
        noise = np.full(level_var.shape, _FIRST_NOISE)
        root, step = np.zeros(cov.shape[1:]), level_var.copy()
        return cls(root, cov, step, level_var, fit, squares, noise, stray, *np.zeros((3, ads)))

    def copy(self) -> Self:
        return type(self)(*[array.copy() for array in self])


@vectorised
def train(filters: Filters, payoffs: Floats, pooling: float, outlier: float, out: Floats) -> None:
    """Learn from days × ads, each ad from its own payoffs alone. NaN is a payoff not seen.

    `out[day, pace, ad]` gets the last days' standardised errors, in any order, and 0 for a gap.
    """
    paces, ads = filters.fit.shape
    error, variance = np.empty((paces, ads)), np.empty((paces, ads))
    for day in range(len(payoffs)):
        _judge(filters, day % WEEK, payoffs[day], 0, ads, pooling, outlier, error, variance)
        for pace in each(0, paces):
            for ad in each(0, ads):
                out[day % len(out), pace, ad] = error[pace, ad] / np.sqrt(variance[pace, ad])
        _correct(filters, day % WEEK, 0, ads, error, variance)
        _drift(filters)


@vectorised
def observe(
    filters: Filters,
    today: int,
    shown: int,
    payoff: float,
    pooling: float,
    outlier: float,
    correlation: Floats,
) -> None:
    """Learn from one ad's payoff. Its error also moves the others, by their `correlation` with it.

    Two ads share only the drift since the later of their last sightings, so their covariance is
    the correlation times the smaller of their variances.
    """
    paces, ads = filters.fit.shape
    error, variance, payoffs = np.empty((paces, ads)), np.empty((paces, ads)), np.empty(ads)
    payoffs[shown] = payoff
    _judge(filters, today, payoffs, shown, shown + 1, pooling, outlier, error, variance)
    root, link, noise = filters.root, filters.cov[today], filters.noise
    others = correlation.copy()
    others[shown] = 0.0
    for pace in range(paces):
        news = error[pace, shown] / (variance[pace, shown] * np.sqrt(noise[pace, shown]))
        for ad in each(0, ads):
            shared = np.minimum(link[today, pace, shown] / link[today, pace, ad], 1.0)
            pull = others[ad] * shared * np.sqrt(noise[pace, ad]) * news
            for day in each(0, WEEK):
                root[day, pace, ad] += link[day, pace, ad] * pull
    _correct(filters, today, shown, shown + 1, error, variance)
    _drift(filters)


@vectorised
def _drift(filters: Filters) -> None:
    """Step to the next day: P' = P + q, since the level is part of every weekday's root."""
    cov, step = filters.cov, filters.step
    paces, ads = step.shape
    for pace in each(0, paces):
        for ad in each(0, ads):
            q = step[pace, ad]
            for day in each(0, WEEK):
                for other in each(0, WEEK):
                    cov[day, other, pace, ad] += q
            step[pace, ad] *= 1 - 1 / _SETTLING_DAYS


@vectorised
def _judge(
    filters: Filters,
    today: int,
    payoffs: Floats,
    first: int,
    stop: int,
    pooling: float,
    outlier: float,
    error: Floats,
    variance: Floats,
) -> None:
    """Fill in e and v for the ads from `first` to `stop`, and add them to the sums.

    v is widened for an outlier, and infinite for an ad that was not seen. An outlier counts in full
    if it follows one on the same side. So does, in σ², a sale by an ad that usually pays nothing.
    """
    root, cov, _, _, fit, squares, noise, stray, errors, size, known = filters
    paces, ads = fit.shape
    seen, judged, value = np.empty(ads), np.empty(ads), np.empty(ads)
    for ad in each(first, stop):
        seen[ad] = np.isfinite(payoffs[ad])
        judged[ad] = seen[ad] * known[ad]
        amount = np.fmax(np.abs(payoffs[ad]), 0.0)
        value[ad] = np.copysign(np.sqrt(amount), payoffs[ad])  # a loss has a negative root
        known[ad] += seen[ad] - judged[ad]
        size[ad] += seen[ad] * (amount - size[ad]) / (errors[ad] + judged[ad] + 1)
    _pool_noise(filters, pooling)  # today's payoffs may be what sets the unit

    for pace in each(0, paces):
        for ad in each(0, ads):
            fit[pace, ad] *= _FIT_MEMORY
        for ad in each(first, stop):
            m, v = root[today, pace, ad], cov[today, today, pace, ad] + 1
            e = value[ad] - m
            surprise = judged[ad] * e * e / (v * noise[pace, ad])
            misfit = np.log(v * noise[pace, ad]) + (_DEGREES + 1) * np.log1p(surprise / _DEGREES)
            fit[pace, ad] -= judged[ad] * misfit / 2

            lone = stray[pace, ad] * e <= 0
            excess = np.maximum(np.sqrt(surprise) / outlier - 1, 0.0)
            stray[pace, ad] += judged[ad] * ((excess > 0) * e - stray[pace, ad])
            limit = _LARGEST_SURPRISE * (1 + noise[pace, ad] / (m * m)) / lone
            squares[pace, ad] *= 1 - (1 - _NOISE_MEMORY) * judged[ad]
            squares[pace, ad] += np.minimum(surprise, limit) * noise[pace, ad]
            error[pace, ad] = e
            variance[pace, ad] = v * (1 + lone * excess) / seen[ad]
    for ad in each(first, stop):
        errors[ad] += judged[ad] * (1 - (1 - _NOISE_MEMORY) * errors[ad])
    _pool_noise(filters, pooling)


@vectorised
def _pool_noise(filters: Filters, pooling: float) -> None:
    """σ²: the ad's own mean of e² / v, shrunk towards all ads' mean.

    The pooled part grows as √size, halfway between counts and proportional noise. As the ad's
    errors add up, that part is held to twice their mean, or large ads would swamp a small one.
    """
    paces, ads = filters.fit.shape
    squares, noise, errors = filters.squares, filters.noise, filters.errors
    typical = filters.size.sum() / np.maximum(filters.known.sum(), 1.0)
    typical = typical if typical > 0 else 1.0  # until something is paid, any unit will do
    share, scaled = np.empty(ads), np.empty((paces, ads))
    for ad in each(0, ads):
        share[ad] = np.sqrt(filters.size[ad] / typical + _SIZE_FLOOR)
        for pace in each(0, paces):
            scaled[pace, ad] = squares[pace, ad] / share[ad]
    terms = errors.sum() + 1
    for pace in range(paces):
        pooled = (scaled[pace].sum() + _FIRST_NOISE * typical) / terms
        for ad in each(0, ads):
            n, own, prior = errors[ad], squares[pace, ad], pooled * share[ad]
            prior = np.minimum(prior, 2 * own / np.maximum(n, 1.0) + prior / ((1 + n) * (1 + n)))
            noise[pace, ad] = (own + pooling * prior) / (n + pooling)


@vectorised
def _correct(
    filters: Filters, today: int, first: int, stop: int, error: Floats, variance: Floats
) -> None:
    """z' = z + Ph · e / v      P' = P − Ph (Ph)ᵀ / v,  where h picks out today's weekday."""
    root, cov, step = filters.root, filters.cov, filters.step
    for pace in each(0, len(step)):
        for ad in each(first, stop):
            for turn in range(1, WEEK + 1):  # today's row is Ph, so it changes last
                day = (today + turn) % WEEK
                gain = cov[today, day, pace, ad] / variance[pace, ad]
                root[day, pace, ad] += gain * error[pace, ad]
                for other in each(0, WEEK):
                    cov[day, other, pace, ad] -= gain * cov[today, other, pace, ad]
            seen = variance[pace, ad] < np.inf
            step[pace, ad] = np.maximum(step[pace, ad], seen * filters.level_var[pace, ad])
