"""A bank of Kalman filters for each ad, and what their errors say of the noise and the drift.

Each member of the bank has its own process variances.
A filter's state is the ad's root on each weekday: its level plus that day's effect.
A loop over `each` is a loop when compiled, and one step over whole arrays in NumPy.
Numba compiles a function again within each caller, so `update_filters` calls every part itself.
"""

from itertools import product
from typing import NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.basics.compiling import each, vectorised
from adsel.beliefs.drift.model import WEEK, Model

ALL = -1  # in place of the ad shown, on a day when any may be seen
_DIFFUSE = 1e6  # so wide that an ad's first payoff sets its level, whatever the unit
_SETTLING_DAYS = 365.0  # real payoffs do not wander without limit, so an unseen ad's steps fade
_NOISE_MEMORY = 0.96  # per day on which the ad is seen
_FIT_MEMORY = 0.98  # per day
_DEGREES = 5  # of Student's t, so that one spike does not choose the filter
_LARGEST_SURPRISE = 36.0  # six standard deviations, so that one spike does not set σ²
_FIRST_NOISE = 0.02  # σ² over the mean square, before any error is known
_SIZE_FLOOR = 0.01  # of the mean size: an ad that pays nothing now may yet start to


class Filters(NamedTuple):
    """The state of the bank of Kalman filters.

    Variances are multiples of the ad's σ², an error e has variance vσ², and sums forget.
    """

    root: Floats  # [weekday, member, ad]: the state z
    cov: Floats  # [weekday, weekday, member, ad]: its covariance P
    step_var: Floats  # [member, ad]: the variance q of the level's next step
    level_var: Floats  # [member, ad]: q on the day after a sighting
    log_likelihood: Floats  # [member, ad]: of the ad's errors
    noise_var: Floats  # [member, ad]: σ²
    last_outlier: Floats  # [member, ad]: the last error if it was an outlier, else 0
    squares: Floats  # [member, ad]: Σ e² / v
    terms: Floats  # [ad]: n, how many terms `squares` has
    size: Floats  # [ad]: the mean size of its payoffs
    known: Floats  # [ad]: 1 once it has been seen

    @classmethod
    def diffuse(cls, model: Model, ads: int) -> Self:
        guesses = np.array(list(product(model.level_vars, model.weekday_vars)), float)
        level_var, weekday_var = guesses.T[..., None].repeat(ads, axis=2)
        return cls(
            root=np.zeros((WEEK, *level_var.shape)),
            cov=_DIFFUSE + np.eye(WEEK)[..., None, None] * weekday_var,
            step_var=level_var.copy(),
            level_var=level_var,
            noise_var=np.full_like(level_var, _FIRST_NOISE),
            **{k: np.zeros_like(level_var) for k in ("log_likelihood", "last_outlier", "squares")},
            **{k: np.zeros(ads) for k in ("terms", "size", "known")},
        )

    def copy(self) -> Self:
        return type(self)(*map(np.ndarray.copy, self))


class Innovation(NamedTuple):
    """How a day's roots differed from their forecasts, [member, ad]."""

    error: Floats  # e
    variance: Floats  # v, widened for an outlier, and infinite for an ad that was not seen


@vectorised
def update_filters(
    f: Filters,
    today: int,
    payoffs: Floats,
    shown: int,
    correlation: Floats,
    pooling: float,
    outlier: float,
    out: Floats,
) -> None:
    """Learn from a day's `payoffs`, and step to the next. `out` gets e / √v, or 0 for a NaN payoff.

    If one ad is `shown`, only its payoff is read, and it moves the others by its `correlation` with
    them. With `ALL`, each ad learns from its own payoff alone.
    """
    members, ads = f.squares.shape
    first, stop = (0, ads) if shown == ALL else (shown, shown + 1)
    seen, judged, value = np.empty(ads), np.empty(ads), np.empty(ads)
    news = Innovation(np.empty((members, ads)), np.empty((members, ads)))
    for ad in each(first, stop):
        seen[ad], amount = np.isfinite(payoffs[ad]), np.fmax(np.abs(payoffs[ad]), 0.0)
        value[ad] = np.copysign(np.sqrt(amount), payoffs[ad])  # a loss has a negative root
        judged[ad] = seen[ad] * f.known[ad]  # a first payoff had no forecast
        f.known[ad] += seen[ad] - judged[ad]
        f.size[ad] += seen[ad] * (amount - f.size[ad]) / (f.terms[ad] + judged[ad] + 1)
    _pool_noise(f, pooling)  # today's payoffs may be what sets the unit

    for member in each(0, members):
        for ad in each(0, ads):
            f.log_likelihood[member, ad] *= _FIT_MEMORY
        for ad in each(first, stop):
            at, m, noise_var = (member, ad), f.root[today, member, ad], f.noise_var[member, ad]
            e, v = value[ad] - m, f.cov[today, today, member, ad] + 1
            surprise = judged[ad] * e * e / (v * noise_var)
            f.log_likelihood[at] += judged[ad] * _student_log_density(surprise, v * noise_var)

            lone, excess = f.last_outlier[at] * e <= 0, _huber_excess(surprise, outlier)
            f.last_outlier[at] += judged[ad] * ((excess > 0) * e - f.last_outlier[at])
            # An ad that was not seen divides by 0, and so gets an infinite variance.
            news.error[at], news.variance[at] = e, v * (1 + lone * excess) / seen[ad]
            out[at] = e / np.sqrt(news.variance[at])

            square = _clipped_square(surprise, noise_var, m, lone)
            f.squares[at] = _fading_sum(f.squares[at], square, judged[ad])
    for ad in each(first, stop):
        f.terms[ad] = _fading_sum(f.terms[ad], judged[ad], judged[ad])
    _pool_noise(f, pooling)

    if shown != ALL:
        _move_others(f, today, shown, correlation, news)
    _correct(f, today, first, stop, news)
    _predict(f.cov.reshape(WEEK * WEEK, members * ads), f.step_var.reshape(members * ads))


@vectorised
def _student_log_density(surprise: Floats, variance: Floats) -> Floats:
    """Return log p(e) = −½ (log vσ² + (ν + 1) log(1 + s/ν)) + a constant, for s = e² / vσ²."""
    misfit: Floats = np.log(variance) + (_DEGREES + 1) * np.log1p(surprise / _DEGREES)
    return -misfit / 2


@vectorised
def _huber_excess(surprise: Floats, outlier: float) -> Floats:
    """Return x = max(√s / c − 1, 0).

    Widened to v(1 + x), an error moves the state as one of c standard deviations does.
    """
    return np.maximum(np.sqrt(surprise) / outlier - 1, 0.0)


@vectorised
def _clipped_square(surprise: Floats, noise_var: Floats, root: Floats, lone: Bools) -> Floats:
    """Return the squared error, clipped so that one spike does not set σ².

    It is e² / v = sσ², with s ≤ 36 (1 + σ² / m²) for an error that follows no outlier on its side.

    So a sale by an ad that usually pays nothing, m ≈ 0, counts in full.
    """
    # A surprise that is not lone divides by 0, and so has no limit.
    limit = _LARGEST_SURPRISE * (1 + noise_var / (root * root)) / lone
    return np.minimum(surprise, limit) * noise_var


@vectorised
def _fading_sum(total: Floats, term: Floats, judged: Floats) -> Floats:
    """Return S' = 0.96 S + term. On a day with no error, the term is 0 and nothing fades."""
    return total * (1 - (1 - _NOISE_MEMORY) * judged) + term


@vectorised
def _pool_noise(f: Filters, pooling: float) -> None:
    """Shrink each ad's noise towards all ads' mean σ₀²:  σ² = (Σ e²/v + k σ₀²) / (n + k).

    σ₀² grows as √size, halfway between counts and proportional noise. As the ad's errors add up,
    it is held to twice their mean, or large ads would swamp a small one.
    """
    members, ads = f.squares.shape
    typical = f.size.sum() / np.maximum(f.known.sum(), 1.0)
    typical = typical if typical > 0 else 1.0  # until something is paid, any unit will do
    scale, scaled, terms = np.empty(ads), np.empty(ads), f.terms.sum() + 1
    for ad in each(0, ads):
        scale[ad] = np.sqrt(f.size[ad] / typical + _SIZE_FLOOR)
    for member in range(members):
        for ad in each(0, ads):
            scaled[ad] = f.squares[member, ad] / scale[ad]
        pooled = (scaled.sum() + _FIRST_NOISE * typical) / terms
        for ad in each(0, ads):
            n, own, prior = f.terms[ad], f.squares[member, ad], pooled * scale[ad]
            prior = np.minimum(prior, 2 * own / np.maximum(n, 1.0) + prior / ((1 + n) * (1 + n)))
            f.noise_var[member, ad] = (own + pooling * prior) / (n + pooling)


@vectorised
def _move_others(f: Filters, today: int, shown: int, correlation: Floats, news: Innovation) -> None:
    """Move each other ad j by its correlation with the shown ad i.

    zⱼ' = zⱼ + Pⱼh · ρᵢⱼ min(hᵀPᵢh / hᵀPⱼh, 1) · (σⱼ / σᵢ) e / v

    Two ads share only the drift since the later of their last sightings, so their covariance is
    the correlation times the smaller of their variances.
    """
    members, ads = f.squares.shape
    for member in range(members):
        root_var, sd = f.cov[today, today, member, shown], np.sqrt(f.noise_var[member, shown])
        shift = news.error[member, shown] / (news.variance[member, shown] * sd)
        for ad in each(0, ads):
            shared = correlation[ad] * np.minimum(root_var / f.cov[today, today, member, ad], 1.0)
            pull = shared * np.sqrt(f.noise_var[member, ad]) * shift
            for day in each(0, WEEK):
                f.root[day, member, ad] += f.cov[today, day, member, ad] * pull


@vectorised
def _correct(f: Filters, today: int, first: int, stop: int, news: Innovation) -> None:
    """Take the Kalman filter's measurement step, where h picks out today's weekday.

    z' = z + Ph · e / v      P' = P − Ph (Ph)ᵀ / v
    """
    for member in each(0, len(f.squares)):
        for ad in each(first, stop):
            e, v = news.error[member, ad], news.variance[member, ad]
            for turn in range(1, WEEK + 1):  # today's row is Ph, so it changes last
                day = (today + turn) % WEEK
                gain = f.cov[today, day, member, ad] / v
                f.root[day, member, ad] += gain * e
                for other in each(0, WEEK):
                    f.cov[day, other, member, ad] -= gain * f.cov[today, other, member, ad]
            afresh = (v < np.inf) * f.level_var[member, ad]
            f.step_var[member, ad] = np.maximum(f.step_var[member, ad], afresh)


@vectorised
def _predict(cov: Floats, step_var: Floats) -> None:
    """Take the Kalman filter's time step, P' = P + q.

    The level is part of every weekday's root, and q fades until the ad is seen.
    """
    for entry in each(0, len(cov)):
        for index in each(0, len(step_var)):
            cov[entry, index] += step_var[index]
    for index in each(0, len(step_var)):
        step_var[index] *= 1 - 1 / _SETTLING_DAYS
