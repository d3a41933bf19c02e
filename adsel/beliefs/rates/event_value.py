"""The value c of an event, which sets how noisy a payoff is: its variance is c times its mean.

c is the events' mean value, each weighted by its own. A large sale counts as one event and not as
many, and only a part of it is remembered. The filters follow the rate, whatever moves it.
"""

from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, sum_by, vectorised

_MEMORY = 0.9  # a day on which the ad pays
_EVENTLESS = 1000.0  # the events that a payoff without any stands for: it is paid by exposure
_LARGE = 5.0  # times the usual value


class EventValue(NamedTuple):
    """Each column's value per event c, and the sums over recent days that it comes from."""

    usual: Floats
    paid: Floats  # Σ y
    squares: Floats  # Σ y² / k, for k events


@vectorised
def learn_event_value(
    value: EventValue, placement: Ints, placements: int, payoffs: Floats, events: Floats
) -> Floats:
    """Add a day to c = Σ (y² / k) / Σ y, in which the placement's c counts as half an event.

    Gives today's c, which is more than the usual one after a large sale.
    """
    columns, (usual, paid, squares) = len(payoffs), value
    counts, paying, logs = np.empty(columns), np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        counts[i] = np.maximum(events[i], 1.0) + _EVENTLESS * (events[i] == 0)
        is_first, paying[i] = paid[i] == 0, paid[i] + payoffs[i] > 0
        own = is_first * payoffs[i] / counts[i] + squares[i] / (paid[i] + is_first)
        logs[i] = np.log(own + (1 - paying[i]))
    overall = logs.sum() / paying.sum()  # geometric means, which one large sale cannot drag far
    total, count = sum_by(placement, logs, placements), sum_by(placement, paying, placements)

    today = np.empty(columns)
    for i in each(0, columns):
        local = np.exp((total[placement[i]] + overall / 2) / (count[placement[i]] + 0.5))
        before = (squares[i] + local**2 / 2) / (paid[i] + local / 2)
        kept = np.minimum(payoffs[i], _LARGE * before * counts[i])
        memory = 1 - (1 - _MEMORY) * (kept > 0)
        paid[i], squares[i] = memory * paid[i] + kept, memory * squares[i] + kept**2 / counts[i]
        usual[i] = (squares[i] + local**2 / 2) / (paid[i] + local / 2)
        today[i] = np.maximum(usual[i], (payoffs[i] - kept) / counts[i])
    return today
