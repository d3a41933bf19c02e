"""Array types, the one rule for choosing the best of several values, and ways to count."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adsel.basics.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

TIE = 1e-10
"""Values closer than this, relative to the best, are equal."""


def first_best(values: Floats, among: Bools | None = None) -> int:
    """Return the index of the largest value, or of the first one that ties with it.

    Without the tolerance, rounding would choose between equal ads, and the choice would change
    with the payoffs' unit and the machine.
    """
    if among is not None:
        values = np.where(among, values, -np.inf)
    best = values.max()
    return int((values >= best - TIE * abs(best)).argmax())


def is_whole(values: Floats) -> bool:
    """Return whether all values are whole numbers."""
    return bool((values == np.rint(values)).all())


def after_last(marks: ArrayLike) -> int:
    """Return the index after the last true mark, or 0 if there is none."""
    return int(np.flatnonzero(marks).max(initial=-1)) + 1


def spells_of(ran: Bools) -> Ints:
    """Return how many unbroken runs of true rows each column has."""
    return np.asarray(ran[0] + (ran[1:] & ~ran[:-1]).sum(axis=0))


def numbered(keys: Iterable[Hashable]) -> Ints:
    """Return a number for each key, counting the distinct ones in the order in which they come."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def days_by_ads(name: str, table: ArrayLike) -> Floats:
    """Return a caller's table as floats, or refuse one that is not days × ads of numbers."""
    try:
        if hasattr(table, "to_numpy"):  # pandas' NA is no float
            table = table.to_numpy(float, na_value=np.nan)
        days = np.asarray(table, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}") from None
    if days.ndim != 2 or days.shape[1] == 0:
        raise InputError(f"{name} must be days × ads, with at least one ad, not shape {days.shape}")
    if np.isinf(days).any():
        raise InputError(f"{name} holds an infinite value")
    return days
