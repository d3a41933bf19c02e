"""The standard normal points that stand in for Z at each sampled level of the tree."""

from functools import lru_cache
from statistics import NormalDist
from typing import Literal

import numpy as np

from adsel.basics.arrays import Floats

Sampler = Literal["stratified", "random"]


def random_points(levels: int, samples: int, rng: np.random.Generator) -> Floats:
    """Return M₀ normal draws for each level, as in the paper, in rising order."""
    return np.sort(rng.standard_normal((levels, samples)))


@lru_cache(maxsize=64)
def stratified_points(levels: int, samples: int) -> Floats:
    """Return the means of M₀ equally likely slices, scaled to unit variance, for each level."""
    normal = NormalDist()
    density = [normal.pdf(normal.inv_cdf(edge / samples)) for edge in range(1, samples)]
    points = -np.diff([0.0, *density, 0.0])
    return np.tile(points / (points.std() or 1.0), (levels, 1))
