"""Golden, the paper's yardstick: it knows each day's best ad in advance."""

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.history import History


def golden_payoffs(payoffs: Floats) -> Floats:
    """Each day's best payoff, or 0 if no ad is on offer."""
    return np.asarray(np.nan_to_num(np.fmax.reduce(payoffs, axis=1)))


def golden_earnings(history: History, traffic: float) -> Floats:
    """Days × placements: what the day's traffic earns at the day's best rate."""
    best = np.nan_to_num(history.by_placement(history.rates, np.fmax))
    return np.asarray(traffic * history.by_placement(history.exposures) * best)
