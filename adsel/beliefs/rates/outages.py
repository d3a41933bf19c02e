"""Days on which a whole placement paid nothing. They say nothing of its ads, but may not end."""

import numpy as np

from adsel.basics.arrays import Bools, Floats, Ints

MANY = 5.0
"""Events: so many that a day with none is no chance."""
_SHORT, _HALF_LIFE, _LONGEST = 7.0, 2.0, 27.0  # days


def outages(
    days_out: Floats | float, days: float, placement: Ints, payoffs: Floats, events_due: Floats
) -> tuple[Bools, Floats]:
    """Return whether each placement was out in a row of that many `days`, and for how long.

    It was out if nothing paid, though 2 × `MANY` events were due, counting at most `MANY` an ad.
    One that is out already stays so while half of that is due.
    """
    due = np.bincount(placement, np.minimum(events_due, MANY))
    is_dry = np.bincount(placement, payoffs) == 0
    is_out, lasts = is_dry & (due >= 2 * MANY), (days_out > 0) & (due >= MANY)
    return is_out, is_dry * (days_out + days * (is_out | lasts))


def chance_of_paying(days_out: Floats) -> Floats:
    """Return the chance that an outage ends today.

    A short one is taken to, and after that the chance halves again and again.
    """
    return np.asarray(0.5 ** ((days_out.clip(_SHORT, _LONGEST) - _SHORT) / _HALF_LIFE))
