"""From the filters' blend to a joint Gaussian over the coming days' true payoffs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.drift.model import FIRST_WEEKDAY, PARTS, WEEK, Model


class Blend(NamedTuple):
    """The filters' average over the paces, on their scale. Variances are no longer relative."""

    state: Floats
    """[ad, part]"""
    cov: Floats
    """[ad, part, part], as multiples of `noise`."""
    process_var: Floats
    """[part], likewise."""
    noise: Floats
    """[ad]: σ²."""
    scatter: Floats
    """[ad]: σ² from the ad's own errors alone, which is what its payoffs have averaged."""


class Forecast(NamedTuple):
    """Each ad's true payoff at each level: `mean + factor @ z`, for standard normal z."""

    mean: Floats
    """[ad, level]"""
    factor: Floats
    """[ad, level, level], lower triangular."""
    noise_var: Floats
    """[ad]"""
    doubt: Floats
    """[ad]: the variance of today's signal, as a multiple of σ²."""


def forecast(
    model: Model, blend: Blend, day: int, levels: int, tail: int, losses: bool
) -> Forecast:
    """One level a day, but the last is the average of `tail` days.

    A root y ~ N(m, s²) pays y², which is taken as the Gaussian of the same two moments:
    mean m² + s² + σ², and variance 4 s² (m² + s² / 2). So uncertainty has an upside.
    """
    loadings, shocks = _loadings(model, day % WEEK, levels, tail)
    mean = blend.state @ loadings.T
    cov = loadings @ blend.cov @ loadings.T + shocks @ blend.process_var
    doubt = cov[:, 0, 0]
    factor = np.linalg.cholesky(cov) * np.sqrt(blend.noise)[:, None, None]
    if not model.root:
        return Forecast(mean, factor, blend.noise, doubt)

    variance = (doubt * blend.noise)[:, None]
    slope = np.sqrt(4 * mean**2 + 2 * variance)
    upside = variance + blend.scatter[:, None]
    if losses:  # y|y| is concave below zero; this is within 8% of its exact mean
        payoff = mean * np.abs(mean) + upside * np.tanh(mean * np.sqrt(2.5 / upside))
    else:
        payoff = mean**2 + upside
    return Forecast(payoff, factor * slope[..., None], blend.noise * slope[:, 0] ** 2, doubt)


def shared_doubt(doubt: Floats) -> Floats:
    """[ad, ad]: the correlation of two errors, if the ads' drift were wholly correlated.

    They share only the drift since the later of their last sightings, so their covariance is
    the smaller of their variances.
    """
    ratio = np.sqrt(doubt[:, None] / doubt)
    return np.minimum(ratio, ratio.T)


@lru_cache(maxsize=256)
def _loadings(model: Model, weekday: int, levels: int, tail: int) -> tuple[Floats, Floats]:
    """How each level depends on today's parts, [level, part], and the covariance that a unit of
    each part's process noise adds from now on, [level, level, part]."""
    days = np.arange(levels - 1 + tail)
    counted = np.ones((len(days), PARTS))
    counted[:, FIRST_WEEKDAY:] = np.eye(WEEK)[(weekday + days) % WEEK]
    lag = (days[:, None] - days)[..., None]
    response = counted[:, None] * (lag >= 0) * model.decay ** np.abs(lag)  # [day, earlier, part]
    response = np.concatenate([response[: levels - 1], response[None, levels - 1 :].mean(axis=1)])
    return response[:, 0], np.einsum("tdp,udp->tup", response[:, 1:], response[:, 1:])
