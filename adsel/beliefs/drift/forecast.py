"""From the filters to payoffs: their weighted average, and the planner's outlook."""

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
    """The filters' weighted average. `cov` and `step_var` are multiples of `noise_var`."""

    root: Floats  # [weekday, ad]: m
    payoff: Floats  # [weekday, ad]: the expected payoff
    cov: Floats  # [weekday, weekday, ad]: P
    step_var: Floats  # [ad]: q
    noise_var: Floats  # [ad]: σ²


def blend(f: Filters, own_fit: float, losses: bool) -> Blend:
    """Return the filters' weighted average.

    An ad that was never seen is an average one, give or take the average ad's whole size.
    """
    ads = len(f.size)
    root, payoff, cov = np.zeros((WEEK, ads)), np.zeros((WEEK, ads)), np.zeros((WEEK, WEEK, ads))
    blended = Blend(root, payoff, cov, np.zeros(ads), np.zeros(ads))
    _average(f, own_fit, losses, np.empty(f.squares.shape), blended)
    if np.count_nonzero(f.known) < ads:
        new, count = f.known == 0, max(f.known.sum(), 1)
        for means in root, payoff:
            means[:, new] = means[:, ~new].sum(axis=1, keepdims=True) / count
        cov[..., new] = (f.size.sum() / count or 1.0) / blended.noise_var[new]
    return blended


@vectorised
def _average(f: Filters, own_fit: float, losses: bool, odds: Floats, out: Blend) -> None:
    """Average the filters.

    For ad i, each weighs exp(½ Σⱼ Lⱼ + `own_fit` · Lᵢ), where L holds the ads' log likelihoods.
    """
    week, members, ads = f.root.shape
    for member in range(members):
        shared = _SHARED_FIT * f.log_likelihood[member].sum()
        for ad in each(0, ads):
            odds[member, ad] = shared + own_fit * f.log_likelihood[member, ad]
    for ad in each(0, ads):
        best, total, scatter = odds[0, ad], 0.0, 0.0
        for member in range(members):
            best = np.maximum(best, odds[member, ad])
        for member in range(members):
            odds[member, ad] = np.exp(odds[member, ad] - best)
            total += odds[member, ad]
        for member in range(members):
            weight = odds[member, ad] = odds[member, ad] / total
            out.step_var[ad] += weight * f.step_var[member, ad]
            out.noise_var[ad] += weight * f.noise_var[member, ad]
            scatter += weight * f.squares[member, ad] / np.fmax(f.terms[ad], 1.0)
            for day in each(0, week):
                out.root[day, ad] += weight * f.root[day, member, ad]
        for day in each(0, week):
            out.payoff[day, ad] = _expected_payoff(out.root[day, ad], scatter, losses)
    for day in each(0, week):
        for other in each(0, week):
            for member in range(members):
                for ad in each(0, ads):
                    out.cov[day, other, ad] += odds[member, ad] * f.cov[day, other, member, ad]


@vectorised
def _expected_payoff(m: Floats, scatter: Floats | float, losses: bool) -> Floats:
    """Return E[y²] = m² + σ² for a root y around m, with σ² from the ad's own errors alone.

    The variance of m is left out, so that an ad's expected payoff does not rise while it is unseen.
    """
    if losses:  # y|y| is concave below zero; this is within 8% of its exact mean
        return m * np.abs(m) + scatter * np.tanh(m / np.sqrt(scatter / 2.5 + _TINY))
    return m * m + scatter


@lru_cache(maxsize=256)
def calendar(today: int, spans: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return how often each level holds each weekday, [level, weekday], and the covariance that
    steps of unit variance give the levels' totals, [level, level].
    """
    ahead, levels = np.arange(sum(spans)), np.eye(len(spans)).repeat(spans, axis=1)
    weekdays = np.eye(WEEK)[(today + ahead) % WEEK]
    return levels @ weekdays, levels @ np.minimum.outer(ahead, ahead) @ levels.T


@vectorised
def totals(
    b: Blend, today: int, days: Floats, walk: Floats, correlation: Floats, offered: Bools
) -> tuple[Floats, Floats]:
    """Return the mean and covariance of what each ad pays in all at each level, noise included.

    Cov(payoffs) = slope · Cov(roots) · slope, and two ads are linked only through today's roots.
    `link`, [level, weekday, ad], is the covariance of a level's total root with a weekday's root.
    """
    (levels, week), ads, root_var = days.shape, len(offered), b.cov[today, today]
    mean, cov = np.empty((levels, ads)), np.empty((levels, levels, ads, ads))
    link, slope = np.empty((levels, week, ads)), np.empty((levels, ads))
    for level in range(levels):
        best = -np.inf
        for ad in each(0, ads):
            mean[level, ad] = _total(days[level], b.payoff[:, ad])
            slope[level, ad] = _total(days[level], b.root[:, ad]) / days[level].sum()
            for day in range(week):
                link[level, day, ad] = _total(days[level], b.cov[:, day, ad])
        for ad in range(ads):
            best = slope[level, ad] if offered[ad] and slope[level, ad] > best else best
        for ad in each(0, ads):
            slope[level, ad] = _secant(slope[level, ad], best, root_var[ad], b.noise_var[ad])
    for level in range(levels):
        for later in range(levels):
            for ad in range(ads):
                reach = link[level, today, ad] / root_var[ad] * slope[level, ad]
                for other in each(0, ads):
                    shared = correlation[ad, other] * np.minimum(
                        root_var[ad] / root_var[other], 1.0
                    )
                    cov[level, later, ad, other] = (
                        reach * shared * link[later, today, other] * slope[later, other]
                    )
                own = b.step_var[ad] * walk[level, later]
                for day in range(week):
                    own += days[later, day] * (link[level, day, ad] + (level == later))
                cov[level, later, ad, ad] = own * slope[level, ad] * slope[later, ad]
    return mean, cov


@vectorised
def _total(days: Floats, values: Floats) -> float:
    """Return Σ days · values, over the weekdays."""
    total = 0.0
    for day in range(len(days)):
        total += days[day] * values[day]
    return total


@vectorised
def _secant(m: Floats, best: float, root_var: Floats, noise_var: Floats) -> Floats:
    """Return σ √((m + m*)² + 2Pσ²), by which the payoff moves when its root m moves by σ.

    The planner needs a Gaussian, so a payoff is taken as linear in its root. The tangent, 2m,
    would understate a trailing ad's chance of overtaking. With the secant to the best root m*,
    the two payoffs cross exactly where the roots do. 2Pσ² is what m's variance adds to a square.
    """
    secant = np.abs(m) + np.abs(np.maximum(m, best))
    variance: Floats = (secant * secant + 2 * root_var * noise_var) * noise_var
    return np.sqrt(variance)
