import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import adsel
from adsel.basics.arrays import first_best
from adsel.beliefs.outlook import Outlook
from adsel.planner import Plan, sample_points
from adsel.planner.plan import Branch, average
from tests.planner.twin import expected_max, plain_values


@st.composite
def plans(draw):
    """Static and moving outlooks, some singular, some with equal or certain ads."""
    horizon = draw(st.integers(1, 5))
    ads = draw(st.integers(1, {4: 3, 5: 2}.get(horizon, 7)))
    samples = draw(st.integers(1, {4: 5, 5: 3}.get(horizon, 11)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    moves = draw(st.booleans())
    levels = horizon if moves else 1
    mean = rng.normal(size=(levels, ads)) * draw(st.sampled_from([0, 0.2, 2]))
    factor = rng.normal(size=(levels, ads, draw(st.integers(1, 8))))
    if draw(st.booleans()):
        mean[:, -1], factor[:, -1] = mean[:, 0], factor[:, 0] * draw(st.sampled_from([0, 1]))
    cov = np.einsum("tik,ujk->tuij", factor, factor)
    mean = np.broadcast_to(mean, (horizon, ads))
    outlook = Outlook(mean, cov, rng.uniform(0.05, 2, ads), draw(st.sampled_from([1.0, 12.0])))
    sampler = draw(st.sampled_from(["stratified", "random"]))
    return Plan(outlook, sample_points(horizon, samples, sampler, lambda: rng))


def twin_values(plan):
    mean, cov, noise_var, weight = plan.outlook
    levels, ads = mean.shape
    joint = np.broadcast_to(cov, (levels, levels, ads, ads)).transpose(0, 2, 1, 3)
    return plain_values(mean, joint.reshape(mean.size, -1), noise_var, weight, plan.points)


@settings(max_examples=150)
@given(plans())
def test_the_fast_planner_equals_its_plain_twin(plan):
    np.testing.assert_allclose(plan.values(), twin_values(plan), rtol=1e-11, atol=1e-11)


@settings(max_examples=300)
@given(plans())
def test_the_contest_keeps_the_winner_and_never_understates_a_loser(plan):
    exact, search = plan.values(), plan.pruned_values()
    winner = first_best(exact)
    assert first_best(search) == winner
    assert search[winner] == exact[winner]
    assert (search >= exact - 1e-11).all()


@pytest.mark.parametrize("horizon", [3, 4])
@pytest.mark.parametrize("cut", [1, 5, 12])
def test_slices_of_a_branch_give_the_same_bits_as_the_whole(horizon, cut):
    rng = np.random.default_rng(horizon)
    belief = adsel.Belief(rng.normal(size=8) / 4, np.cov(rng.normal(size=(8, 12))), 0.4)
    plan = Plan(belief.outlook(horizon, None), sample_points(horizon, 13, "random", lambda: rng))
    parts = [Branch(2, 0, cut - 1, -np.inf), Branch(2, cut, 12, -np.inf)]
    assert average(np.concatenate([plan.branch(part) for part in parts])) == plan.values()[2]


def test_the_contest_does_cut_searches_short():
    belief = adsel.Belief([1, 0.2, 0.1], np.eye(3), 1)
    plan = Plan(belief.outlook(4, None), sample_points(4, 16, "stratified", None))
    assert (plan.pruned_values()[1:] > plan.values()[1:] + 1e-6).all()


def test_many_ads_equal_the_twin():
    rng = np.random.default_rng(0)
    belief = adsel.Belief(rng.normal(size=21) / 4, np.cov(rng.normal(size=(21, 9))), 0.4)
    plan = Plan(belief.outlook(3, None), sample_points(3, 3, "stratified", None))
    np.testing.assert_allclose(plan.values(), twin_values(plan), rtol=1e-11)


def test_an_envelope_that_holds_every_line():
    slopes = np.linspace(-1, 1, 40)
    belief = adsel.Belief(-(slopes**2), np.outer(slopes, slopes), 1)
    expected = belief.mean[0] + expected_max(belief.mean, belief.cov[0] / np.sqrt(2))
    assert adsel.action_values(belief, 2)[0] == pytest.approx(expected, abs=1e-13)


def test_the_normal_loss_table_is_exact_to_rounding():
    for gap in np.linspace(0, 10, 257):
        belief = adsel.Belief([-gap, 0], [[2, 0], [0, 0]], 2)  # b = 1 for the first ad
        exact = norm.pdf(gap) - gap * norm.sf(gap)
        assert adsel.action_values(belief, 2)[0] + gap == pytest.approx(exact, abs=2e-15)
