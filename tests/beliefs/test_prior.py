import numpy as np
import pytest

from adsel.beliefs.prior import prior

TRAIN = np.random.default_rng(0).normal(10, [1, 2, 3], size=(30, 3))


def test_the_prior_is_the_sample_mean_and_covariance():
    belief = prior(TRAIN, noise_var=7)
    assert belief.mean == pytest.approx(TRAIN.mean(axis=0))
    assert belief.cov == pytest.approx(np.cov(TRAIN.T))
    assert belief.noise_var == 7


def test_relative_noise_and_no_correlation():
    belief = prior(TRAIN, noise_scale=2, correlated=False)
    assert belief.noise_var == pytest.approx(2 * TRAIN.var(axis=0, ddof=1).mean())
    assert belief.cov == pytest.approx(np.diag(TRAIN.var(axis=0, ddof=1)))


def test_gaps_keep_each_variance_and_a_sound_covariance():
    rng = np.random.default_rng(1)
    train = rng.normal(size=(8, 40))
    train[2:][rng.random((6, 40)) < 0.5] = np.nan
    belief = prior(train)
    assert belief.cov.diagonal() == pytest.approx(np.nanvar(train, axis=0, ddof=1))
    assert np.linalg.eigvalsh(belief.cov)[0] > -1e-12


def test_an_ad_with_no_training_days_gets_a_wide_prior():
    belief = prior(np.column_stack([TRAIN, np.full(30, np.nan)]))
    assert belief.mean[3] == pytest.approx(TRAIN.mean())
    assert belief.sd[3] >= 2 * belief.sd[:3].max()


def test_tuning_trusts_payoffs_more_after_a_collapse_in_training():
    train = np.random.default_rng(0).normal([10, 8], [0.1, 1], size=(30, 2))
    train[15:, 0] -= 4
    assert prior(train, correlated=False).noise_var < prior(train, noise_scale=1).noise_var
