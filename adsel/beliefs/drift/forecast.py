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
    """The filters' average over the paces. `cov` and `step_var` are multiples of `noise_var`."""

    root: Floats  # [weekday, ad]: m
    payoff: Floats  # [weekday, ad]: the expected payoff
    cov: Floats  # [weekday, weekday, ad]: P
    step_var: Floats  # [ad]: q
    noise_var: Floats  # [ad]: σ²


def blend(f: Filters, own_fit: float, losses: bool) -> Blend:
    """An ad that was never seen is an average one, give or take the average ad's whole size."""
    week, _, ads = f.root.shape
    root, payoff, cov = np.zeros((week, ads)), np.zeros((week, ads)), np.zeros((week, week, ads))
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
    """Weigh the paces by exp(½ Σⱼ Lⱼ + `own_fit` · Lᵢ), for ad i and the ads' log likelihoods L."""
    week, paces, ads = f.root.shape
    for pace in range(paces):
        shared = _SHARED_FIT * f.log_likelihood[pace].sum()
        for ad in each(0, ads):
            odds[pace, ad] = shared + own_fit * f.log_likelihood[pace, ad]
    for ad in each(0, ads):
        best, total, scatter = odds[0, ad], 0.0, 0.0
        for pace in range(paces):
            best = np.maximum(best, odds[pace, ad])
        for pace in range(paces):
            odds[pace, ad] = np.exp(odds[pace, ad] - best)
            total += odds[pace, ad]
        for pace in range(paces):
            weight = odds[pace, ad] = odds[pace, ad] / total
            out.step_var[ad] += weight * f.step_var[pace, ad]
            out.noise_var[ad] += weight * f.noise_var[pace, ad]
            scatter += weight * f.squares[pace, ad] / np.fmax(f.terms[ad], 1.0)
            for day in each(0, week):
                out.root[day, ad] += weight * f.root[day, pace, ad]
        for day in each(0, week):
            out.payoff[day, ad] = _expected_payoff(out.root[day, ad], scatter, losses)
    for day in each(0, week):
        for other in each(0, week):
            for pace in range(paces):
                for ad in each(0, ads):
                    out.cov[day, other, ad] += odds[pace, ad] * f.cov[day, other, pace, ad]


@vectorised
def _expected_payoff(m: Floats, scatter: Floats | float, losses: bool) -> Floats:
    """E[y²] = m² + σ² for a root y around m, with σ² from the ad's own errors alone.

    Doubt about m is left out, so that an ad's expected payoff does not rise while it is unseen.
    """
    if losses:  # y|y| is concave below zero; this is within 8% of its exact mean
        return m * np.abs(m) + scatter * np.tanh(m / np.sqrt(scatter / 2.5 + _TINY))
    return m * m + scatter


def totals(
    blended: Blend, today: int, spans: tuple[int, ...], correlation: Floats, rivals: Bools
) -> tuple[Floats, Floats]:
    """The mean and covariance of what each ad pays in all at each level, noise included."""
    calendar, levels, ads = _calendar(today, spans), len(spans), len(rivals)
    link = calendar.days.dot(blended.cov.reshape(WEEK, -1)).reshape(levels, WEEK, ads)
    slope, cov = calendar.shares.dot(blended.root), np.empty((levels, levels, ads, ads))
    _covariance(blended, today, calendar, link, slope, correlation, rivals, cov)
    return calendar.days.dot(blended.payoff), cov


class Calendar(NamedTuple):
    days: Floats  # [level, weekday]: how often the level holds the weekday
    shares: Floats  # [level, weekday]: the same, as a share of the level's days
    walk: Floats  # [level, level]: the covariance that steps of variance 1 give the levels' totals


@lru_cache(maxsize=256)
def _calendar(today: int, spans: tuple[int, ...]) -> Calendar:
    ahead, levels = np.arange(sum(spans)), np.eye(len(spans)).repeat(spans, axis=1)
    days = levels @ np.eye(WEEK)[(today + ahead) % WEEK]
    walk = levels @ np.minimum.outer(ahead, ahead) @ levels.T
    return Calendar(days, days / days.sum(axis=1, keepdims=True), walk)


@vectorised
def _covariance(
    b: Blend,
    today: int,
    calendar: Calendar,
    link: Floats,
    slope: Floats,
    correlation: Floats,
    rivals: Bools,
    out: Floats,
) -> None:
    """Cov(payoffs) = slope · Cov(roots) · slope. Two ads are linked only through today's roots.

    `link`, [level, weekday, ad], is the covariance of a level's total root with a weekday's root.
    `slope`, [level, ad], comes in as the level's mean root.
    """
    levels, week, ads = link.shape
    doubt = b.cov[today, today]
    for level in range(levels):
        best = -np.inf
        for ad in range(ads):
            best = slope[level, ad] if rivals[ad] and slope[level, ad] > best else best
        for ad in each(0, ads):
            slope[level, ad] = _secant(slope[level, ad], best, doubt[ad], b.noise_var[ad])
    for level in range(levels):
        for later in range(levels):
            for ad in range(ads):
                reach = link[level, today, ad] / doubt[ad] * slope[level, ad]
                for other in each(0, ads):
                    shared = correlation[ad, other] * np.minimum(doubt[ad] / doubt[other], 1.0)
                    out[level, later, ad, other] = (
                        reach * shared * link[later, today, other] * slope[later, other]
                    )
                own = b.step_var[ad] * calendar.walk[level, later]
                for day in range(week):
                    own += calendar.days[later, day] * (link[level, day, ad] + (level == later))
                out[level, later, ad, ad] = own * slope[level, ad] * slope[later, ad]


@vectorised
def _secant(m: Floats, best: float, doubt: Floats, noise_var: Floats) -> Floats:
    """σ √((m + m*)² + 2Pσ²): how far the payoff moves when its root m moves by σ.

    The planner needs a Gaussian, so a payoff is taken as linear in its root. The tangent, 2m,
    would understate a trailing ad's chance of overtaking. With the secant to the best root m*,
    the two payoffs cross exactly where the roots do. 2Pσ² is what doubt about m adds to a square.
    """
    secant = np.abs(m) + np.abs(np.maximum(m, best))
    variance: Floats = (secant * secant + 2 * doubt * noise_var) * noise_var
    return np.sqrt(variance)
