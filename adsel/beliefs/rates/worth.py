"""The worth c of an event, which sets how noisy a payoff is: its variance is c times its mean.

c is the events' mean worth, each weighted by its own. A large sale counts as one event and not as
many, and only a part of it is remembered. The filters follow the rate, whatever moves it.
"""

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, vectorised

_MEMORY = 0.9  # a day on which the ad pays
_EVENTLESS = 1000.0  # the events that a payoff without any stands for: it is paid by exposure
_LARGE = 5.0  # times the usual worth


@vectorised
def learn_worth(sums: Floats, placement: Ints, payoffs: Floats, events: Floats) -> Floats:
    """Add a day to the [Σ y, Σ y² / k] of each column. Gives [today's c, the usual c] of each."""
    columns = len(payoffs)
    counts, paying, logs = np.empty(columns), np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        counts[i] = np.maximum(events[i], 1.0) + _EVENTLESS * (events[i] == 0)
        is_first = sums[0, i] == 0
        paying[i] = sums[0, i] + payoffs[i] > 0
        own = is_first * payoffs[i] / counts[i] + sums[1, i] / (sums[0, i] + is_first)
        logs[i] = np.log(own + (1 - paying[i]))
    overall = logs.sum() / paying.sum()  # geometric means, which one large sale cannot drag far
    total, count = np.bincount(placement, logs), np.bincount(placement, paying)

    worth = np.empty((2, columns))
    for i in each(0, columns):
        local = np.exp((total[placement[i]] + overall / 2) / (count[placement[i]] + 0.5))
        usual = (sums[1, i] + local**2 / 2) / (sums[0, i] + local / 2)  # it is worth half an event
        kept = np.minimum(payoffs[i], _LARGE * usual * counts[i])
        memory = 1 - (1 - _MEMORY) * (kept > 0)
        sums[0, i] = memory * sums[0, i] + kept
        sums[1, i] = memory * sums[1, i] + kept**2 / counts[i]
        worth[1, i] = (sums[1, i] + local**2 / 2) / (sums[0, i] + local / 2)
        worth[0, i] = np.maximum(worth[1, i], (payoffs[i] - kept) / counts[i])
    return worth
