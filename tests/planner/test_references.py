import tracemalloc

import numpy as np
import pytest
from scipy.optimize import brentq

import adsel
from tests.planner.twin import expected_max

TOY = adsel.Belief([1, 0.95], [[10, 0.2], [0.2, 50]], 0.1)
THREE = adsel.Belief([1, 0.9, 0.7], [[0.5, 0.3, -0.2], [0.3, 1, 0.1], [-0.2, 0.1, 2]], 0.5)


def test_the_toy_example():
    assert adsel.action_values(TOY, 2) == pytest.approx([3.205361, 4.731930], abs=1e-6)


def test_the_printed_toy_figures_come_from_leaving_the_noise_out_of_the_integral():
    def printed(ad):
        gain = TOY.cov[ad] / (TOY.cov[ad, ad] + TOY.noise_var)
        return TOY.mean[ad] + expected_max(TOY.mean, gain * np.sqrt(TOY.cov[ad, ad]))

    assert [printed(0), printed(1)] == pytest.approx([3.1993, 4.7291], abs=1e-4)


@pytest.mark.parametrize(
    ("horizon", "days_left", "expected", "tolerance"),
    [
        (1, None, [1, 0.9, 0.7], 0),
        (2, None, [2.154520, 2.083618, 2.117942], 1e-6),
        (3, None, [3.48504, 3.44127, 3.57237], 1e-4),
        (4, None, [4.921, 4.944, 5.093], 1e-3),
        (2, 10, [11.390684, 11.552560, 13.461476], 1e-6),
        (3, 10, [13.527, 14.005, 14.190], 1e-3),
    ],
)
def test_values_from_fine_quadrature(horizon, days_left, expected, tolerance):
    samples = 4000 if horizon == 3 else 500
    values = adsel.action_values(THREE, horizon, samples, days_left=days_left)
    assert values == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("horizon", "samples", "index", "tolerance"),
    [(2, 1, 0.195182, 1e-6), (3, 4000, 0.321907, 2e-5), (5, 60, 0.491801, 2e-3)],
)
def test_finite_horizon_gittins_indices(horizon, samples, index, tolerance):
    def preference(known):
        q = adsel.action_values(adsel.Belief([0, known], [[1, 0], [0, 0]], 1), horizon, samples)
        return q[0] - q[1]

    assert brentq(preference, 0.1, 0.6, xtol=1e-7) == pytest.approx(index, abs=tolerance)


def test_the_random_sampler_follows_its_seed_and_converges():
    first, again, other = (adsel.action_values(THREE, 3, 50_000, "random", s) for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()
    assert first == pytest.approx([3.48504, 3.44127, 3.57237], abs=0.02)


def test_the_horizon_is_cut_to_the_days_left():
    assert (adsel.action_values(THREE, 50, days_left=2) == adsel.action_values(THREE, 2)).all()


def test_memory_does_not_follow_the_size_of_the_tree():
    adsel.action_values(THREE, 3)
    tracemalloc.start()  # the kernel cannot allocate, so this sees all that a plan uses
    adsel.action_values(THREE, 6, 12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000  # for a tree of 60 million beliefs


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"horizon": 12, "samples": 100}, r"about 10\^27 beliefs.*Lower horizon to \d"),
        ({"horizon": 10**9}, "too large"),
        ({"samples": 10**400}, "too large"),
        ({"horizon": 0}, "horizon must be a whole number of at least 1"),
        ({"samples": 2.5}, "samples must be a whole number"),
        ({"days_left": 0}, "days_left must be"),
        ({"sampler": "stratifed"}, "Did you mean stratified"),
    ],
)
def test_bad_plans_are_refused(arguments, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.action_values(THREE, **arguments)
