"""A table of the normal loss L(c) = E[max(Z − c, 0)] = φ(c) − c · (1 − Φ(c)).

Taylor series about the nearest of 32 points a unit are exact to rounding and several times as
quick as `exp` and `erfc`. The kernel compiles the table in: clear its cache after a change here.
"""

import math

import numpy as np

REACH = 9.0
"""Past this, L(c) < 2e-20 counts as 0."""
STEPS = 32
_TERMS = 7


def _series(c: float) -> list[float]:
    density = math.exp(-c * c / 2) / math.sqrt(2 * math.pi)
    tail = math.erfc(c / math.sqrt(2)) / 2
    derivatives = [density - c * tail, -tail, density]
    for n in range(_TERMS - 3):  # φ⁽ⁿ⁺¹⁾ = −c φ⁽ⁿ⁾ − n φ⁽ⁿ⁻¹⁾
        derivatives.append(-c * derivatives[-1] - n * derivatives[-2])
    return [value / math.factorial(n) for n, value in enumerate(derivatives)]


TAYLOR = np.array([_series(step / STEPS) for step in range(int(REACH * STEPS) + 1)])
