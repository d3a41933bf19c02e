"""Golden, the paper's yardstick: it knows each day's best ad in advance."""

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.history import History


def golden_payoffs(payoffs: Floats) -> Floats:
    """Each day's best payoff, or 0 if no ad is on offer."""
    return np.asarray(np.nan_to_num(np.fmax.reduce(payoffs, axis=1)))


def golden_earnings(history: History, traffic: float, elasticity: float = 1.0) -> Floats:
    """Days × placements: what the day's best split earns."""
    levels = history.rates * history.exposures ** (1 - elasticity)
    totals = history.by_placement(history.exposures)
    return np.asarray(traffic * totals**elasticity * best_mix(history, levels, elasticity))


def best_mix(history: History, levels: Floats, elasticity: float) -> Floats:
    """For each row and placement, the largest Σ a · w^e over shares w, with levels a.

    That is (Σ a^p)^(1/p) for p = 1 / (1 − e), and max a at e = 1.
    """
    best = np.nan_to_num(history.by_placement(levels, np.fmax))
    if elasticity < 1:
        ratios = np.fmax(levels, 0) / np.where(best > 0, best, 1)[:, history.placement_of]
        powers = history.by_placement(ratios ** (1 / (1 - elasticity)))
        best *= np.maximum(powers, 1) ** (1 - elasticity)
    return np.asarray(best)
