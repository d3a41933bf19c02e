"""How many separate payments make a day's payoff, which is what sets its noise.

A column of events may not say: of a hundred clicks, one may bring all the money. The training days
tell, by how much a payoff changes from one day to the next.
"""

import numpy as np

from adsel.basics.arrays import Floats, is_whole
from adsel.histories.events import payoff_per_event
from adsel.histories.history import History

_MEDIAN_SQUARE = 0.455  # of a standard normal
_DAILY_NOISE = 0.04  # the variance of a log rate, up to which a change needs no other cause
_SEVERAL = 4.0  # events a payment. Fewer than that are left to the dispersion.


def events_per_payment(train: History) -> float:
    """Estimate z, the events for each payment: the payoff per event then has the relative variance
    z / events.

    z is the median over pairs of days, which a large sale or an outage does not move.
    """
    if train.events is None or not train.events.any():
        return 1.0
    y0, y1, k0, k1 = _pairs(_tracked(train), train.events)
    if len(y0):
        change = ((y1 / k1 - y0 / k0) * (k0 + k1) / (y0 + y1)) ** 2
        found = float(np.median((change / _MEDIAN_SQUARE - 2 * _DAILY_NOISE) / (1 / k0 + 1 / k1)))
    else:  # if nothing has paid yet, it takes at least a day's events
        found = 1.0 if train.payoffs.any() else float(train.events[train.ran].mean())
    return found if found > _SEVERAL else 1.0


def payoff_per_payment(train: History) -> float | None:
    """Estimate the size of a payment in a report with no events.

    Where most paying days stand alone, each is one payment.
    """
    if not train.payoffs.any():
        return None
    tracked = _tracked(train)
    y0, y1, _, _ = _pairs(tracked, train.exposures)
    is_rare = np.count_nonzero(y0 * y1) < len(y0) / 2
    least = float(np.median(y0 + y1)) if is_rare else float(is_whole(train.payoffs))
    return max(payoff_per_event(tracked), least)


def _tracked(train: History) -> History:
    """Return the history without its outages.

    Where several ads pay as a rule, a day on which none did is an outage and not noise.
    """
    paying = np.count_nonzero(train.payoffs, axis=1)
    if not paying.any() or np.median(paying[paying > 0]) <= 1:
        return train
    return train.replace(exposures=train.exposures * (paying > 0)[:, None])


def _pairs(train: History, volumes: Floats) -> list[Floats]:
    """Return the payoffs and volumes of each ad's pairs of days in a row that paid anything."""
    payoffs, ran = np.abs(train.payoffs), train.ran & (volumes > 0)
    kept = ran[:-1] & ran[1:] & (payoffs[:-1] + payoffs[1:] > 0)
    return [days[kept] for table in (payoffs, volumes) for days in (table[:-1], table[1:])]
