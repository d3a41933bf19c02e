"""The paper's Algorithm 1, written plainly in NumPy: the yardstick for the planner."""

import numpy as np

from adsel.basics.arrays import Floats


def values(
    mean: Floats,
    cov: Floats,
    noise_var: float,
    horizon: int,
    samples: int,
    rng: np.random.Generator,
) -> Floats:
    """Q for each ad, from (N · M₀)^(H − 1) belief updates."""
    if horizon == 1:
        return mean
    q = mean.copy()
    for ad in range(len(mean)):
        v = cov[ad, ad] + noise_var
        for payoff in rng.normal(mean[ad], np.sqrt(v), samples):
            next_mean = mean + cov[ad] * (payoff - mean[ad]) / v
            next_cov = cov - np.outer(cov[ad], cov[ad]) / v
            q[ad] += (
                values(next_mean, next_cov, noise_var, horizon - 1, samples, rng).max() / samples
            )
    return q


def updates(ads: int, horizon: int, samples: int) -> int:
    return sum((ads * samples) ** level for level in range(1, horizon))
