"""The Gaussian algebra that the filters and the sharing have in common.

Both compile it in, and Numba does not notice a change here: clear their caches after one.
"""

from typing import Any, NamedTuple

from adsel.basics.arrays import Floats
from adsel.basics.compiling import vectorised


class Normal(NamedTuple):
    mean: Floats
    var: Floats


class Likelihood(NamedTuple):
    """The likelihood of a mean: its precision π, and η = π times its peak. No data gives 0, 0."""

    precision: Floats
    weighted: Floats


@vectorised
def posterior(precision: Any, weighted: Any, mean: Any, var: Any) -> tuple[Any, Any]:
    """Multiply the likelihood (π, η) by the prior N(μ, s²), and return the mean and variance.

    v = 1 / (π + 1/s²),  m = μ + v (η − πμ)
    """
    narrowed = var / (1 + var * precision)
    return mean + narrowed * (weighted - precision * mean), narrowed
