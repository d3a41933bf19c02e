"""Golden, the paper's name for the oracle that knows each day's best ad in advance."""

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.elasticity import Elasticity
from adsel.histories.history import History


def golden_payoffs(payoffs: Floats) -> Floats:
    """Return each day's best payoff, or 0 if no ad is on offer."""
    return np.asarray(np.nan_to_num(np.fmax.reduce(payoffs, axis=1)))


def golden_earnings(history: History, traffic: float, elasticity: float = 1.0) -> Floats:
    """Return what each day's best split earns, as days × placements."""
    curve, totals = Elasticity(elasticity), history.by_placement(history.exposures)
    return traffic * curve.payoff_factor(totals) * curve.best_mix(history, curve.levels(history))
