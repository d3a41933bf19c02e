"""The first drifting belief: the filters run through the training days."""

from dataclasses import replace

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.drift.belief import DriftBelief
from adsel.beliefs.drift.evidence import Evidence
from adsel.beliefs.drift.filters import Filters
from adsel.beliefs.drift.model import Model

_DEFAULT = Model()
_DAYS_KEPT = 365  # the filters have all but forgotten older days, which would only cost time
_MOST_TRUST = 0.5  # errors hold noise as well as drift, and old correlations do not last


def drift_prior(train: Floats, correlated: bool = True, model: Model = _DEFAULT) -> DriftBelief:
    """The belief on the day after `train`: days × ads, NaN where a payoff was not seen."""
    train = np.asarray(train, float)[-_DAYS_KEPT:]
    (days, ads), paces = train.shape, model.variances.shape[1]
    belief = DriftBelief(model, Filters.diffuse(model, ads), Evidence.none(paces, ads), np.eye(ads))
    errors = np.empty((paces, days, ads))
    for day, payoffs in enumerate(train):
        belief, errors[:, day] = belief.update_all(payoffs)
    if not correlated:
        return belief
    best_pace = belief.evidence.weights().argmax()
    return replace(belief, correlation=shrunk_correlation(errors[best_pace]))


def shrunk_correlation(errors: Floats) -> Floats:
    """λR + (1 − λ)I, for the sample correlation R of `errors`: days × ads, with NaN for gaps.

    λ is the share of Σ Rᵢⱼ² that chance does not explain, times `_MOST_TRUST`.
    """
    identity = np.eye(errors.shape[1])
    errors = np.nan_to_num(errors)
    length = np.linalg.norm(errors, axis=0)
    errors = errors / np.where(length > 0, length, 1.0)
    sample = errors.T @ errors * (1 - identity)
    chance = ((errors**2).T @ errors**2 * (1 - identity)).sum()  # E[Σ Rᵢⱼ²] if signs were random
    found = (sample**2).sum()
    trust = _MOST_TRUST * (1 - chance / found) if found > chance else 0.0
    return np.asarray(identity + trust * sample)
