"""The first drifting belief: the filters run through the training days."""

from functools import cache
from itertools import cycle

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.drift.belief import DriftBelief
from adsel.beliefs.drift.filters import ALL, Filters, update_filters
from adsel.beliefs.drift.model import WEEK, Model

_DEFAULT = Model()
_CORRELATION_DAYS = 365
_MOST_TRUST = 0.5  # errors hold noise as well as drift, and old correlations do not last


def drift_prior(payoffs: Floats, correlated: bool = True, model: Model = _DEFAULT) -> DriftBelief:
    """Return the belief on the day after `payoffs`: days × ads, NaN where a payoff was not seen."""
    payoffs = np.array(payoffs, float, order="C")
    days, ads = payoffs.shape
    filters, alone = Filters.diffuse(model, ads), np.zeros(ads)
    errors = np.empty((min(days, _CORRELATION_DAYS), *filters.squares.shape))
    for day, (row, out) in enumerate(zip(payoffs, cycle(errors))):
        update_filters(filters, day % WEEK, row, ALL, alone, model.pooling, model.outlier, out)
    best_member = filters.log_likelihood.sum(axis=1).argmax()
    correlation = shrunk_correlation(errors[:, best_member]) if correlated else np.eye(ads)
    return DriftBelief(model, filters, correlation, days % WEEK, bool((payoffs < 0).any()))


@cache
def warm_up() -> None:
    """Load the filters from their cache, or compile them."""
    drift_prior(np.ones((1, 1))).update(0, 1.0).outlook(2, None)


def shrunk_correlation(errors: Floats) -> Floats:
    """Return λR + (1 − λ)I, for the sample correlation R of `errors`: days × ads, with 0 for gaps.

    λ is the share of Σ Rᵢⱼ² that chance does not explain, times `_MOST_TRUST`.
    """
    identity = np.eye(errors.shape[1])
    length = np.linalg.norm(errors, axis=0)
    errors = errors / np.where(length > 0, length, 1.0)
    sample = errors.T @ errors * (1 - identity)
    chance = ((errors**2).T @ errors**2 * (1 - identity)).sum()  # E[Σ Rᵢⱼ²] if signs were random
    found = (sample**2).sum()
    trust = _MOST_TRUST * (1 - chance / found) if found > chance else 0.0
    return np.asarray(identity + trust * sample)
