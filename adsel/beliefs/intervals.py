"""90% intervals, for a payoff or a rate."""

import numpy as np

from adsel.basics.arrays import Floats

_Z_95, _Z_90 = 1.6449, 1.2816  # quantiles of the standard normal, so ±_Z_95 holds 90%


def normal_interval(mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Return a 90% interval for a Gaussian."""
    return mean - _Z_95 * sd, mean + _Z_95 * sd


def lognormal_interval(mean: Floats, log_var: Floats) -> tuple[Floats, Floats]:
    """Return a 90% interval for a log-normal with that mean, and that variance of its log."""
    reach = _Z_95 * np.sqrt(log_var)
    median = mean * np.exp(-log_var / 2)
    return median * np.exp(-reach), median * np.exp(reach)


def count_interval(mean: Floats, log_var: Floats) -> tuple[Floats, Floats]:
    """Return a 90% interval for a Poisson count with an uncertain mean (Wilson and Hilferty).

    Where no event at all is likely, it runs from 0 to the 90th percentile.
    """
    spread = np.maximum(np.expm1(log_var), 1e-12)
    # The cube root of count / mean is near Gaussian, with a ninth of its relative variance.
    ninth = np.minimum((spread + 1 / mean) / 9, 0.5)
    from_zero = np.log1p(mean * spread) / spread < -np.log(0.1)
    low = np.where(from_zero, 0.0, 1 - ninth - _Z_95 * np.sqrt(ninth)).clip(0)
    high = 1 - ninth + np.where(from_zero, _Z_90, _Z_95) * np.sqrt(ninth)
    return mean * low**3, mean * high**3
