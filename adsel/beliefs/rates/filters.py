"""A bank of Kalman filters on each column's effect, with a Gamma-Poisson update for counts.

A filter holds only its likelihood, as a precision π and a weighted mean η = π · mean. With a prior
N(μ, s²), its posterior has precision π + 1/s². So the prior can change from day to day, as more is
learnt about the other ads, and a column with no data simply is its prior.

It is one file because Numba's cache notices changes only in the file of the function it holds.
"""

from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, vectorised

WEEK = 7
_DEGREES = 8.0  # of Student's t, so that one spike does not choose the pace
_JUMP = 4.0  # standard deviations, and at least a factor of e from what was expected
_COLLAPSE = 2.5  # the logarithm of such a factor
_FURTHEST = 5.0  # that a likelihood's peak may lie from the posterior's
_MEMORY = 0.98  # a day, of the evidence for a pace and for the size of shocks
_WEEKDAY_MEMORY = 0.93  # a week
_LARGEST_SHOCK = 4.0  # its variance
_LEVEL_STEP = 0.1  # its variance, as a multiple of the shock's
_DISPERSION_MEMORY, _DISPERSION_PRIOR = 0.97, 10.0  # days on which the ad is seen


class Bank(NamedTuple):
    precision: Floats
    """π[pace, column]"""
    weighted: Floats
    """η[pace, column]"""
    fit: Floats
    """[pace, column]: the log likelihood of the column's recent days."""
    pooled_fit: Floats
    """[pace]: the same for all columns together."""
    weekdays: Floats
    """[weekday, π or η, column]"""
    dispersion: Floats
    """[sum, weight or their ratio, column]: squared errors, relative to those of a count."""
    jumped: Floats
    """[column]: the sign of its last day's jump, if that was one."""
    levels: Floats
    """[mean, variance, sum of squared shocks or their number, placement]"""

    @classmethod
    def empty(cls, paces: int, columns: int, placements: int, shock: float) -> "Bank":
        precision, weighted, fit = np.zeros((3, paces, columns))
        dispersion = np.array([[0.0], [0.0], [1.0]]).repeat(columns, axis=1)
        levels = np.array([[0.0], [shock], [3 * shock], [3.0]]).repeat(placements, axis=1)
        weekdays, jumped = np.zeros((WEEK, 2, columns)), np.zeros(columns)
        return cls(precision, weighted, fit, np.zeros(paces), weekdays, dispersion, jumped, levels)


@vectorised
def blend(bank: Bank, paces: Floats, prior: Floats) -> Floats:
    """[π, η or the daily noise, column]: the filters' mixture, as one likelihood."""
    count, columns = bank.fit.shape
    top, sums = np.full(columns, -np.inf), np.zeros((4, columns))
    for pace in range(count):
        for i in each(0, columns):
            top[i] = np.maximum(top[i], bank.fit[pace, i] + bank.pooled_fit[pace])
    for pace in range(count):
        for i in each(0, columns):
            weight = np.exp((bank.fit[pace, i] + bank.pooled_fit[pace] - top[i]) / 2)
            mean, var = posterior(
                bank.precision[pace, i], bank.weighted[pace, i], prior[0, i], prior[1, i]
            )
            sums[0, i] += weight
            sums[1, i] += weight * (mean - prior[0, i])
            sums[2, i] += weight * (var + (mean - prior[0, i]) ** 2)
            sums[3, i] += weight * paces[1, pace]
    blended = np.empty((3, columns))
    for i in each(0, columns):
        moved = sums[1, i] / sums[0, i]
        precision = 1 / (sums[2, i] / sums[0, i] - moved**2) - 1 / prior[1, i]
        # Filters that disagree leave little precision, but what moved the mean must have had some.
        blended[0, i] = np.maximum(precision, np.abs(moved) / prior[1, i] / _FURTHEST)
        blended[1, i] = moved / prior[1, i] + blended[0, i] * (prior[0, i] + moved)
        blended[2, i] = sums[3, i] / sums[0, i]
    return blended


@vectorised
def posterior(precision: Any, weighted: Any, mean: Any, var: Any) -> tuple[Any, Any]:
    """The mean and variance of a likelihood times a prior."""
    narrowed = var / (1 + var * precision)
    return mean + narrowed * (weighted - precision * mean), narrowed


@vectorised
def _surprise(events: Any, expected: Any, var: Any) -> tuple[Any, Any]:
    """A count, as a Gaussian observation of a log rate with variance `var`: its error and noise.

    A Gamma prior of that variance moves by Δ = log((1 + var · events) / (1 + var · expected)).
    This holds for zero events too, where the logarithm of the observed rate would not.
    """
    ratio = (1 + var * events) / (1 + var * expected)
    noise = 1 / (expected * ratio)
    return np.log(ratio) * (1 + noise / var), noise


@vectorised
def correct(
    bank: Bank,
    paces: Floats,
    prior: Floats,
    blended: Floats,
    placement: Ints,
    weekday: int,
    weekday_var: float,
    seen: Ints,
    events: Floats,
    exposures: Floats,
) -> None:
    """Take in a day on which the columns `seen` had those events on those exposures / c."""
    count = len(seen)
    place, var = placement[seen], np.empty(count)
    offset, expected = np.empty(count), np.empty(count)  # beside the effect; and with it
    for k in each(0, count):
        i = seen[k]
        mean, var[k] = posterior(blended[0, i], blended[1, i], prior[0, i], prior[1, i])
        usual, _ = posterior(
            bank.weekdays[weekday, 0, i], bank.weekdays[weekday, 1, i], 0.0, weekday_var
        )
        offset[k] = exposures[k] * np.exp(bank.levels[0, place[k]] + usual)
        expected[k] = offset[k] * np.exp(mean)
        var[k] += blended[2, i]
    shock, shock_var = _shocks(bank.levels, place, events, expected, var)

    passing, lasting = np.empty(count), np.empty(count)
    for k in each(0, count):
        i, foreseen, total = seen[k], expected[k] * np.exp(shock[k]), var[k] + shock_var[k]
        error, noise = _surprise(events[k], foreseen, total)
        misfit, _ = _misfit(events[k], foreseen, total)
        gap = np.log((events[k] + 0.5) / (foreseen + 0.5))
        is_far = (np.abs(gap) > 1) * np.maximum(1 - _JUMP**2 / (misfit + 1e-9), 0.0)
        excess, again = is_far * gap**2, bank.jumped[i] * gap > 0
        # A second jump in a row is a change. A first rise, such as one large sale, is noise. A
        # first fall to almost nothing may be either: it lowers the rate, and leaves it in doubt.
        falls = (gap < -_COLLAPSE) * is_far * (1 - again)
        lasting[k] = np.minimum(excess * again + falls, prior[1, i])
        passing[k] = shock_var[k] + excess * (1 - again) * (gap > 0) - gap / 3 * falls
        bank.jumped[i] = np.sign(gap * is_far)
        _learn_weekday(bank.weekdays[weekday], i, weekday_var, error, total + noise + excess)
        _learn_dispersion(bank.dispersion, i, events[k], foreseen, total)
    fits = np.empty(count)
    for pace in range(paces.shape[1]):
        for k in each(0, count):
            i = seen[k]
            precision, weighted = bank.precision[pace, i], bank.weighted[pace, i]
            mean, doubt = posterior(precision, weighted, prior[0, i], prior[1, i])
            foreseen, daily = offset[k] * np.exp(mean + shock[k]), paces[1, pace] + passing[k]
            error, noise = _surprise(events[k], foreseen, doubt + daily + lasting[k])
            kept = 1 / (1 + precision * lasting[k])
            bank.precision[pace, i] = kept * precision + 1 / (noise + daily)
            bank.weighted[pace, i] = kept * weighted + (mean + error) / (noise + daily)
            misfit, width = _misfit(events[k], foreseen, doubt + paces[1, pace] + shock_var[k])
            fits[k] = -((_DEGREES + 1) * np.log1p(misfit / _DEGREES) + np.log(width)) / 2
            bank.fit[pace, i] = _MEMORY * bank.fit[pace, i] + fits[k]
        # Many ads agree on a pace, but each may still have its own.
        bank.pooled_fit[pace] = _MEMORY * bank.pooled_fit[pace] + fits.sum() / max(count / 7, 1.0)


@vectorised
def _misfit(events: Any, expected: Any, var: Any) -> tuple[Any, Any]:
    """A count's squared error in standard deviations, and its variance up to a constant, by
    Laplace's approximation. Unlike Pearson's error, it does not take a rare event for a shock."""
    ratio = (1 + var * events) / (1 + var * expected)
    fitted = expected * ratio
    deviance = 2 * (events * np.log(events / fitted + 1e-300) - events + fitted)
    return np.maximum(deviance, 0.0) + np.log(ratio) ** 2 / var, 1 + var * fitted


@vectorised
def _shocks(
    levels: Floats, place: Ints, events: Floats, expected: Floats, var: Floats
) -> tuple[Floats, Floats]:
    """Move the levels. Gives today's shock to each column, as the others in its placement tell it,
    and its variance: so a dip that hits all ads counts against none."""
    count, placements = len(place), levels.shape[1]
    weight, pull = np.empty(count), np.empty(count)
    for k in each(0, count):
        total = var[k] + levels[1, place[k]] + levels[2, place[k]] / levels[3, place[k]]
        error, noise = _surprise(events[k], expected[k], total)
        outlier = np.maximum((_DEGREES + error**2 / (total + noise)) / (_DEGREES + 1), 1.0)
        weight[k] = 1 / ((var[k] + noise) * outlier)
        pull[k] = weight[k] * error
    weights, pulls = np.bincount(place, weight, placements), np.bincount(place, pull, placements)

    shock, shock_var = np.empty(count), np.empty(count)
    for k in each(0, count):
        g = place[k]
        others = np.maximum(weights[g] - weight[k], 1e-12)
        usual = levels[1, g] + levels[2, g] / levels[3, g]
        agreed = ((pulls[g] - pull[k]) / others) ** 2 - (_DEGREES + 1) / others
        today = np.maximum(usual, np.minimum(agreed, _LARGEST_SHOCK))
        shock[k], shock_var[k] = posterior(others, pulls[g] - pull[k], 0.0, today)
    for g in each(0, placements):
        daily, doubt = levels[2, g] / levels[3, g], levels[1, g]
        both, left = posterior(weights[g], pulls[g], 0.0, daily + doubt)
        gain, ran = doubt / (daily + doubt), weights[g] > 0
        square = (1 - gain) ** 2 * (both**2 + left) + daily * gain
        levels[0, g] += gain * both
        # A shock on which several ads agree may last. Tomorrow will tell.
        all_ads = np.maximum(weights[g], 1e-12)
        lasts = (pulls[g] / all_ads) ** 2 - (_DEGREES + 1) * (1 / all_ads + daily)
        levels[1, g] = doubt * (1 - gain) + gain**2 * left
        levels[1, g] += np.minimum(np.maximum(lasts, 0.0), _LARGEST_SHOCK)
        levels[2, g] += ran * (np.minimum(square, _DEGREES * daily) - (1 - _MEMORY) * levels[2, g])
        levels[3, g] += ran * (1 - (1 - _MEMORY) * levels[3, g])
    return shock, shock_var


@vectorised
def _learn_weekday(weekday: Floats, i: Any, weekday_var: float, error: Any, var: Any) -> None:
    usual, _ = posterior(weekday[0, i], weekday[1, i], 0.0, weekday_var)
    weight = 1 / var
    weekday[0, i] = _WEEKDAY_MEMORY * weekday[0, i] + weight
    weekday[1, i] = _WEEKDAY_MEMORY * weekday[1, i] + weight * (usual + error)


@vectorised
def _learn_dispersion(dispersion: Floats, i: Any, events: Any, expected: Any, var: Any) -> None:
    """Pearson's statistic, weighted by the part of the variance that comes from counting."""
    mean = expected * np.exp(var / 2)
    variance = mean + mean**2 * np.expm1(var)
    weight = np.minimum(mean, 1.0) * mean / variance
    square = np.minimum((events - mean) ** 2 / variance, 10 + 1 / mean)
    dispersion[0, i] = _DISPERSION_MEMORY * dispersion[0, i] + weight * square * dispersion[2, i]
    dispersion[1, i] = _DISPERSION_MEMORY * dispersion[1, i] + weight


@vectorised
def predict(bank: Bank, paces: Floats, population: Floats, placement: Ints) -> None:
    """Let a day pass. An effect keeps φ of its distance from its placement's mean, where
    φ² = s² / (s² + step): so an unseen ad comes to be a typical one, and no more."""
    for pace in range(paces.shape[1]):
        step = paces[0, pace]
        for i in each(0, len(placement)):
            mean, spread = population[0, placement[i]], population[1, placement[i]]
            kept, precision = spread / (spread + step), bank.precision[pace, i]
            blur = 1 + precision * step * kept
            away = (bank.weighted[pace, i] - precision * mean) * np.sqrt(kept) / blur
            bank.precision[pace, i] = precision * kept / blur
            bank.weighted[pace, i] = away + bank.precision[pace, i] * mean
    for g in each(0, bank.levels.shape[1]):
        daily = bank.levels[2, g] / bank.levels[3, g]
        bank.levels[1, g] = bank.levels[1, g] + _LEVEL_STEP * daily * (
            bank.levels[1, g] < 30 * daily
        )
    pooled = (bank.dispersion[0].sum() + _DISPERSION_PRIOR) / (
        bank.dispersion[1].sum() + _DISPERSION_PRIOR
    )
    for i in each(0, len(placement)):
        bank.dispersion[2, i] = (bank.dispersion[0, i] + _DISPERSION_PRIOR * pooled) / (
            bank.dispersion[1, i] + _DISPERSION_PRIOR
        )


@vectorised
def forecast(
    bank: Bank, prior: Floats, blended: Floats, placement: Ints, weekday: int, weekday_var: float
) -> Floats:
    """[rate, or variance of the effect, the daily noise, the level or the shock; column]"""
    figures = np.empty((5, len(placement)))
    for i in each(0, len(placement)):
        g = placement[i]
        mean, figures[1, i] = posterior(blended[0, i], blended[1, i], prior[0, i], prior[1, i])
        usual, _ = posterior(
            bank.weekdays[weekday, 0, i], bank.weekdays[weekday, 1, i], 0.0, weekday_var
        )
        figures[2, i] = blended[2, i]
        figures[3, i], figures[4, i] = bank.levels[1, g], bank.levels[2, g] / bank.levels[3, g]
        upside = (figures[1, i] + figures[2, i]) / 2
        figures[0, i] = np.exp(bank.levels[0, g] + mean + usual + upside)
    return figures
