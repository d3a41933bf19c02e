"""The search for a split, against plain Monte Carlo."""

from itertools import product

import numpy as np
import pytest

from adsel.basics.compiling import as_numpy
from adsel.planner.splits import best_split, chance_best, gain_from_choosing

NORMAL = np.random.default_rng(0).standard_normal((20_000, 3))


def beliefs(seed):
    """Gain, loss, variance, daily noise and counting noise."""
    rng = np.random.default_rng(seed)
    spreads = rng.lognormal(-3, 1.2, 3), np.full(3, 0.02), rng.lognormal(-4, 1.5) * np.ones(3)
    return rng.lognormal(0, 0.15, 3), rng.uniform(0, 0.1, 3), *spreads


def plain_q(shares, gain, loss, var, noise, counting, tail):
    with np.errstate(divide="ignore"):
        b = var / np.sqrt(var + noise + counting / shares)
    moved = np.exp(b * NORMAL)
    return (
        shares @ (gain - loss)
        + tail * (gain * moved / moved.mean(axis=0) - loss).max(axis=1).mean()
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_split_is_nearly_as_good_as_the_best_on_a_grid(seed):
    belief, steps = beliefs(seed), [0, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 1]
    grid = [np.array([a, b, 1 - a - b]).clip(0) for a, b in product(steps, steps) if a + b <= 1]
    values = [plain_q(shares, *belief, 4.0) for shares in grid]
    found = best_split(*belief, 4.0)
    assert plain_q(found, *belief, 4.0) > max(values) - 0.1 * np.ptp(values)
    with as_numpy():
        np.testing.assert_allclose(best_split(*belief, 4.0), found)


def test_with_no_days_left_all_goes_to_the_best():
    gain, loss, *rest = beliefs(0)
    assert best_split(gain, loss, *rest, 0.0).tolist() == np.eye(3)[(gain - loss).argmax()].tolist()


def test_ads_that_nothing_tells_apart_get_the_same():
    same = np.ones(40)
    np.testing.assert_allclose(best_split(same, 0 * same, same, same, same, 4.0), 1 / 40)


@pytest.mark.parametrize("seed", range(8))
def test_the_chance_of_being_best_is_that_of_sampling(seed):
    gain, loss, var, *_ = beliefs(seed)
    var[0] /= 100
    draws = gain * np.exp(np.sqrt(var) * NORMAL - var / 2) - loss
    sampled = np.bincount(draws.argmax(axis=1), minlength=3) / len(draws)
    np.testing.assert_allclose(chance_best(gain, loss, var), sampled, atol=0.012)


def test_the_knowledge_gradient_is_that_of_sampling():
    mean, b = np.array([0.8, 1.0, 1.2]), np.array([0.3, 0.1, 0.5])
    sampled = np.maximum(mean * np.exp(b * NORMAL - b**2 / 2), 1).mean(axis=0) - np.maximum(mean, 1)
    np.testing.assert_allclose(gain_from_choosing(mean, np.ones(3), b), sampled, atol=0.01)
