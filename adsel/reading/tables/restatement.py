"""The conversion lag, judged from two downloads of the same days.

With a mean delay of `lag` days, a download whose last day is `age` days after a day shows

    visible(age) = 1 − exp(−(age + ½) / lag)

of that day's sales. The lag is the one that explains how much the later download added.
"""

import numpy as np

from adsel.reading.files.grid import Floats, Indices

_LAGS = np.geomspace(0.1, 60, 400)
_RECENT = 7  # days
_REAL = 0.05  # the least part of the recent days' sales that counts as a restatement


def implied_lag(old_ages: Indices, old: Floats, new_ages: Indices, new: Floats) -> float | None:
    """Return the mean lag in days, or None unless the earlier download's last days have grown."""
    recent = old_ages < _RECENT
    grown, whole = (new - old)[recent].sum(), new[recent].sum()
    if whole <= 0 or grown < _REAL * whole or new.sum() <= old.sum():
        return None
    ages, which = np.unique([old_ages, new_ages], axis=1, return_inverse=True)
    then, now = -np.expm1(-(ages[..., None] + 0.5) / _LAGS)
    expected = np.bincount(which.ravel(), new) @ (then / now)
    return round(float(_LAGS[np.abs(expected - old.sum()).argmin()]), 1)
