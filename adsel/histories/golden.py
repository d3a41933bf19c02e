"""Golden, the paper's yardstick: it knows each day's best ad in advance."""

import numpy as np

from adsel.basics.arrays import Floats


def golden_payoffs(payoffs: Floats) -> Floats:
    """Each day's best payoff, or 0 if no ad is on offer."""
    return np.asarray(np.nan_to_num(np.fmax.reduce(payoffs, axis=1)))
