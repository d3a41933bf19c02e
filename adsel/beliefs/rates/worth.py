"""The worth c of an event, which sets how noisy a payoff is: its variance is c times its mean.

c is the events' mean worth, each weighted by its own. So a large sale raises it, and counts as one
event and not as many. A filter follows the rate itself, so a drift in the worth is followed too.
"""

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, vectorised

_MEMORY = 0.9  # a day on which the ad pays
_EVENTLESS = 1000.0  # the events that a payoff without any stands for: it is paid by exposure


@vectorised
def learn_worth(sums: Floats, placement: Ints, payoffs: Floats, events: Floats) -> Floats:
    """Add a day to the [Σ y, Σ y² / k] of each column, and give each column's c."""
    for i in each(0, len(payoffs)):
        size = np.abs(payoffs[i])
        memory = 1 - (1 - _MEMORY) * (size > 0)
        count = np.maximum(events[i], 1.0) + _EVENTLESS * (events[i] == 0)
        sums[0, i] = memory * sums[0, i] + size
        sums[1, i] = memory * sums[1, i] + size**2 / count
    overall = sums[1].sum() / sums[0].sum()
    sizes, squares = np.bincount(placement, sums[0]), np.bincount(placement, sums[1])
    worth = np.empty(len(payoffs))
    for i in each(0, len(payoffs)):  # each level is worth half an event of the next
        local = (squares[placement[i]] + overall**2 / 2) / (sizes[placement[i]] + overall / 2)
        worth[i] = (sums[1, i] + local**2 / 2) / (sums[0, i] + local / 2)
    return worth
