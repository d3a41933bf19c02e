"""VI-COR's planner: the value of showing each ad, looking H days ahead (Eq. 19)."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from typing import get_args

import numpy as np

from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError, check_whole, suggestion
from adsel.beliefs.static import AnyBelief, Belief
from adsel.planner.cost import check_size
from adsel.planner.plan import Plan
from adsel.planner.samplers import Sampler, random_points, stratified_points

__all__ = ["Plan", "Sampler", "action_values", "sample_points", "search", "warm_up"]

search: ContextVar[Callable[[Plan], Floats]] = ContextVar("search", default=Plan.pruned_values)
"""How a policy's decision is evaluated. A sweep's actor swaps in one that uses other processes."""

_SAMPLERS = get_args(Sampler)


def action_values(
    belief: AnyBelief,
    horizon: int = 3,
    samples: int = 16,
    sampler: Sampler = "stratified",
    seed: int = 0,
    days_left: int | None = None,
) -> Floats:
    """Compute Q for each ad: the expected payoff of showing it now, and choosing well after that.

    This is value iteration over beliefs, Eq. 19 of Yuan and Wang (CIKM 2012).

    Args:
        belief: What is known of the ads' true payoffs.
        horizon: H, the days to look ahead, today included.
        samples: M₀, the sample points at each level. It matters from a horizon of 3.
        sampler: `stratified`, or `random` as in the paper. It matters from a horizon of 3.
        seed: The seed of the random sampler.
        days_left: If given, the horizon is cut to it, and the last level counts for every
            remaining day.

    Returns:
        One value for each ad. The best ad to show has the largest.

    Example:
        >>> import adsel
        >>> belief = adsel.Belief([1.0, 0.9], [[0.01, 0.0], [0.0, 4.0]], noise_var=0.1)
        >>> adsel.action_values(belief, horizon=2).round(2).tolist()  # exploring the second pays
        [2.0, 2.64]
    """
    check_whole("horizon", horizon, 1)
    check_whole("samples", samples, 1)
    check_whole("seed", seed, 0)
    if sampler not in _SAMPLERS:
        raise InputError(f"{sampler} is not a sampler. {suggestion(str(sampler), _SAMPLERS)}")
    if days_left is not None:
        check_whole("days_left", days_left, 1)
        horizon = min(horizon, days_left)
    check_size(len(belief.mean), horizon, samples)
    points = sample_points(horizon, samples, sampler, lambda: np.random.default_rng(seed))
    return Plan(belief.outlook(horizon, days_left), points).values()


def sample_points(
    horizon: int, samples: int, sampler: Sampler, rng: Callable[[], np.random.Generator]
) -> Floats:
    """Return the points of each sampled level. `rng` is called only if they are random."""
    if horizon <= 2:
        return np.empty((0, 1))
    if sampler == "random":
        return random_points(horizon - 2, samples, rng())
    return stratified_points(horizon - 2, samples)


@cache
def warm_up() -> None:
    """Load the kernel from its cache, or compile it."""
    for horizon in (2, 3):
        action_values(Belief([0.0], [[1.0]], 1.0), horizon)
