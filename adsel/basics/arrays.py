"""Array types, and the one rule for choosing the best of several values."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TIE = 1e-10
"""Values closer than this, relative to the best, are equal."""


def first_best(values: Floats, among: Bools | None = None) -> int:
    """The index of the largest value, or of the first one that ties with it.

    Without the tolerance, rounding would choose between equal ads, and the choice would change
    with the payoffs' unit and the machine.
    """
    if among is not None:
        values = np.where(among, values, -np.inf)
    best = values.max()
    return int((values >= best - TIE * abs(best)).argmax())
