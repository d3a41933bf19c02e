"""From the filters to payoffs: their average over the paces, and the planner's outlook."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.basics.compiling import each, vectorised
from adsel.beliefs.drift.filters import Filters
from adsel.beliefs.drift.model import WEEK

_SHARED_FIT = 0.5  # below 1, since the ads' errors are not independent
_TINY = 1e-300


class Blend(NamedTuple):
    """The filters' average over the paces. `cov` and `step` are multiples of `noise`."""

    root: Floats
    """[weekday, ad]"""
    cov: Floats
    """[weekday, weekday, ad]"""
    step: Floats
    """[ad]: q."""
    noise: Floats
    """[ad]: σ²."""
    payoff: Floats
    """[weekday, ad]: the expected payoff."""


@vectorised
def _pace_weights(fit: Floats, own_fit: float) -> Floats:
    """[pace, ad]: each pace's probability, from all ads' errors and most of all the ad's own."""
    paces, ads = fit.shape
    weights, best, total = np.zeros((paces, ads)), np.zeros(ads), np.zeros(ads)
    for pace in range(paces):
        shared = _SHARED_FIT * fit[pace].sum()
        for ad in each(0, ads):
            weights[pace, ad] = shared + own_fit * fit[pace, ad]
            best[ad] = np.maximum(best[ad], weights[pace, ad]) if pace else weights[pace, ad]
    for ad in each(0, ads):
        for pace in range(paces):
            weights[pace, ad] = np.exp(weights[pace, ad] - best[ad])
            total[ad] += weights[pace, ad]
        for pace in each(0, paces):
            weights[pace, ad] /= total[ad]
    return weights


@vectorised
def blend(filters: Filters, own_fit: float, losses: bool) -> Blend:
    """A root m with noise σ² pays m² + σ² on average, with σ² from the ad's own errors alone.

    Doubt about m is left out, so that an ad's expected payoff does not rise while it is unseen.
    """
    weights = _pace_weights(filters.fit, own_fit)
    paces, ads = weights.shape
    root, cov, payoff = np.zeros((WEEK, ads)), np.zeros((WEEK, WEEK, ads)), np.zeros((WEEK, ads))
    step, noise, scatter = np.zeros(ads), np.zeros(ads), np.zeros(ads)
    for pace in range(paces):
        for ad in each(0, ads):
            weight = weights[pace, ad]
            step[ad] += weight * filters.step[pace, ad]
            noise[ad] += weight * filters.noise[pace, ad]
            scatter[ad] += weight * filters.squares[pace, ad] / np.fmax(filters.errors[ad], 1.0)
            for day in each(0, WEEK):
                root[day, ad] += weight * filters.root[day, pace, ad]
                for other in each(0, WEEK):
                    cov[day, other, ad] += weight * filters.cov[day, other, pace, ad]
    for day in each(0, WEEK):
        for ad in each(0, ads):
            m, upside = root[day, ad], scatter[ad]
            if losses:  # y|y| is concave below zero; this is within 8% of its exact mean
                side = np.tanh(m / np.sqrt(upside / 2.5 + _TINY))
                payoff[day, ad] = m * np.abs(m) + upside * side
            else:
                payoff[day, ad] = m * m + upside
    return Blend(root, cov, step, noise, payoff)


def with_new_ads(blended: Blend, filters: Filters) -> Blend:
    """An ad that was never seen is an average one, give or take the average ad's whole size."""
    known = filters.known > 0
    count, new = max(known.sum(), 1), ~known
    for means in blended.root, blended.payoff:
        means[:, new] = means[:, known].sum(axis=1, keepdims=True) / count
    blended.cov[..., new] = (filters.size.sum() / count or 1.0) / blended.noise[new]
    return blended


@lru_cache(maxsize=256)
def calendar(today: int, spans: tuple[int, ...]) -> tuple[Floats, Floats]:
    """How often each level holds each weekday, [level, weekday], and the covariance that steps of
    unit variance give the levels' totals, [level, level]."""
    days = np.arange(sum(spans))
    levels = np.eye(len(spans)).repeat(spans, axis=1)
    weekdays = np.eye(WEEK)[(today + days) % WEEK]
    return levels @ weekdays, levels @ np.minimum.outer(days, days) @ levels.T


@vectorised
def totals(
    blended: Blend,
    today: int,
    weekdays: Floats,
    steps: Floats,
    correlation: Floats,
    rivals: Bools,
) -> tuple[Floats, Floats]:
    """The mean and covariance of what each ad pays in all at each level, noise included.

    The planner needs a Gaussian, so a payoff is taken as linear in its root m. The tangent, 2m,
    would understate a trailing ad's chance of overtaking. The slope is that of the secant to the
    best root among the `rivals`, m + m*, so the two payoffs cross exactly where the roots do.
    """
    root, root_cov, step, noise, payoff = blended
    levels, ads = len(weekdays), len(noise)
    doubt = root_cov[today, today]
    mean, middle = np.zeros((levels, ads)), np.zeros((levels, ads))
    link, slope = np.zeros((levels, WEEK, ads)), np.zeros((levels, ads))
    for level in range(levels):
        span = weekdays[level].sum()
        for day in range(WEEK):
            count = weekdays[level, day]
            for ad in each(0, ads):
                mean[level, ad] += count * payoff[day, ad]
                middle[level, ad] += count / span * root[day, ad]
                for other in each(0, WEEK):
                    link[level, other, ad] += count * root_cov[day, other, ad]
        best = -np.inf
        for ad in range(ads):
            best = max(best, middle[level, ad]) if rivals[ad] else best
        for ad in each(0, ads):
            m = middle[level, ad]
            secant = np.abs(m) + np.abs(np.maximum(m, best))
            slope[level, ad] = np.sqrt((secant * secant + 2 * doubt[ad] * noise[ad]) * noise[ad])

    cov = np.empty((levels, levels, ads, ads))
    for level in range(levels):
        for later in range(levels):
            for ad in range(ads):
                reach = link[level, today, ad] / doubt[ad] * slope[level, ad]
                for other in each(0, ads):
                    shared = correlation[ad, other] * np.minimum(doubt[ad] / doubt[other], 1.0)
                    cov[level, later, ad, other] = (
                        reach * shared * link[later, today, other] * slope[later, other]
                    )
                own = step[ad] * steps[level, later]
                for day in range(WEEK):
                    own += weekdays[later, day] * (link[level, day, ad] + (level == later))
                cov[level, later, ad, ad] = own * slope[level, ad] * slope[later, ad]
    return mean, cov
