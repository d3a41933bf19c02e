import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsel import Belief, InputError


def test_one_update_by_hand():
    belief = Belief([1, 2], [[3, 1], [1, 2]], 1).update(0, 5)
    assert belief.mean == pytest.approx([4, 3])
    assert belief.cov == pytest.approx(np.array([[0.75, 0.25], [0.25, 1.75]]))


@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 6), st.integers(1, 25))
def test_sequential_updates_equal_batch_conditioning(seed, ads, rank, days):
    rng = np.random.default_rng(seed)
    factor, mean, noise = rng.normal(size=(ads, rank)), rng.normal(size=ads), rng.uniform(0.01, 5)
    cov, shown, paid = factor @ factor.T, rng.integers(ads, size=days), rng.normal(size=days)
    belief = Belief(mean, cov, noise)
    for ad, payoff in zip(shown, paid, strict=True):
        belief = belief.update(ad, payoff)
    gain = np.linalg.solve(cov[np.ix_(shown, shown)] + noise * np.eye(days), cov[shown]).T
    np.testing.assert_allclose(belief.mean, mean + gain @ (paid - mean[shown]), atol=1e-8)
    np.testing.assert_allclose(belief.cov, cov - gain @ cov[shown], atol=1e-8)


@pytest.mark.parametrize(("noise", "days"), [(0.5, 100_000), (1e-10, 5000), (1e-20, 5000)])
def test_a_singular_belief_stays_sound(noise, days):
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(5, 2))
    truth, belief = factor @ [1.0, -2.0], Belief(np.zeros(5), factor @ factor.T, noise)
    for ad, error in zip(rng.integers(5, size=days), rng.normal(size=days), strict=True):
        belief = belief.update(ad, truth[ad] + error * noise**0.5)
    assert (belief.cov == belief.cov.T).all()
    assert np.linalg.eigvalsh(belief.cov)[0] > -1e-14
    assert belief.mean == pytest.approx(truth, abs=max(0.03 * noise**0.5, 1e-6))


def test_a_belief_is_immutable():
    mean = np.ones(2)
    belief = Belief(mean, np.eye(2), 1)
    mean[0] = 7
    for one in (belief, belief.update(0, 9), pickle.loads(pickle.dumps(belief))):
        with pytest.raises(ValueError, match="read-only"):
            one.cov[0, 0] = 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            one.noise_var = 2
    assert belief.mean.tolist() == [1, 1]


def test_draws_have_the_beliefs_covariance():
    belief, rng = Belief([1, 2], [[4, 2], [2, 1]], 1), np.random.default_rng(0)
    draws = np.array([belief.draw(rng) for _ in range(4000)])
    assert np.cov(draws.T) == pytest.approx(belief.cov, rel=0.1)


@pytest.mark.parametrize(
    ("mean", "cov", "noise", "message"),
    [
        ([1, 2], np.eye(3), 1, "shape"),
        ([1, np.nan], np.eye(2), 1, "finite"),
        ([1, 2], np.eye(2), 0, "noise_var must be positive"),
        ([1, 2], [[1, 0.5], [0, 1]], 1, "symmetric"),
        ([1, 2], [[1, 2], [2, 1]], 1, "semi-definite"),
        (["a", 2], np.eye(2), 1, "numbers"),
    ],
)
def test_bad_beliefs_are_refused(mean, cov, noise, message):
    with pytest.raises(InputError, match=message):
        Belief(mean, cov, noise)


@pytest.mark.parametrize(("ad", "payoff"), [(2, 1), (-1, 1), ("a", 1), (0, np.nan)])
def test_bad_updates_are_refused(ad, payoff):
    with pytest.raises(InputError, match="must be"):
        Belief([1, 2], np.eye(2), 1).update(ad, payoff)
