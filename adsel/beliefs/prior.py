"""The paper's prior, from the training days (Eq. 30), and its noise variance σ₀²."""

import numpy as np

from adsel.basics.arrays import Floats, first_best
from adsel.beliefs.static import Belief

# Nearest to 1 first, so that a tie goes to the least extreme scale.
_NOISE_SCALES = (1.0, 0.3, 3.0, 0.1, 10.0, 0.01)
_TUNING_DAYS = 60


def prior(
    train: Floats,
    noise_var: float | None = None,
    noise_scale: float | None = None,
    correlated: bool = True,
) -> Belief:
    """Return the training days' mean and sample covariance. NaN marks a payoff that was not seen.

    σ₀² is `noise_var`, or `noise_scale` times the mean training variance, or else tuned.
    """
    mean, cov, typical_var = _moments(train)
    if noise_var is None:
        noise_var = (noise_scale or _tuned_noise_scale(train, correlated)) * typical_var
    return Belief(mean, cov if correlated else np.diag(cov.diagonal()), noise_var)


def _moments(train: Floats) -> tuple[Floats, Floats, float]:
    """Return each ad's mean, their covariance, and a positive variance that sets the scale."""
    seen = ~np.isnan(train)
    days = seen.sum(axis=0)
    mean = np.nansum(train, axis=0) / np.maximum(days, 1)
    # A gap counts as no deviation. Unlike covariances over pairwise common days, this is always
    # positive semi-definite, and each ad keeps its own sample variance.
    deviations = np.where(seen, train - mean, 0.0) / np.sqrt(np.maximum(days - 1, 1))
    deviations[np.abs(deviations) < 1e-13 * np.abs(mean)] = 0.0  # a constant ad's rounding
    cov = deviations.T @ deviations

    known = mean[days > 0] if days.any() else np.zeros(1)
    variances = cov.diagonal()[days > 1]
    typical_var = float(variances.mean() if variances.any() else (known**2).mean()) or 1.0
    mean[days == 0] = known.mean()
    wide = np.flatnonzero(days < 2)
    cov[wide, wide] = 4 * (variances.max(initial=typical_var) + known.var())
    return mean, cov, typical_var


def _tuned_noise_scale(train: Floats, correlated: bool) -> float:
    """Return the scale at which greedy play earns most on the later training days."""
    split = max(len(train) // 2, len(train) - _TUNING_DAYS)
    if split < 2:
        return _NOISE_SCALES[0]
    later = [(payoffs, ~np.isnan(payoffs)) for payoffs in train[split:]]
    earned = np.zeros(len(_NOISE_SCALES))
    for index, scale in enumerate(_NOISE_SCALES):
        belief = prior(train[:split], noise_scale=scale, correlated=correlated)
        for payoffs, offered in later:
            if offered.any():
                ad = first_best(belief.mean, offered)
                belief = belief.update(ad, payoffs[ad])
                earned[index] += payoffs[ad]
    return _NOISE_SCALES[first_best(earned)]
