import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.beliefs.drift import Model, drift_prior
from adsel.beliefs.drift.filters import Filters
from adsel.beliefs.drift.model import PARTS, WEEK
from adsel.beliefs.drift.prior import shrunk_correlation
from benchmarks.support import cases

ONE_PACE = Model(level_vars=(0.04,), swing_vars=(1.0,), weekday_vars=(0.5,), root=False)


def noisy(means, sd=0.5, seed=0):
    return np.random.default_rng(seed).normal(means, sd)


def loading(day):
    return np.array([1.0, 1.0, *np.eye(WEEK)[day % WEEK]])


def textbook_step(model, cov):
    transition = np.diag(model.decay)
    return transition @ cov @ transition.T + np.diag(model.process_var[:, 0])


def test_a_filter_equals_the_textbooks():
    payoffs = noisy(np.full((20, 1), 10.0))
    payoffs[[4, 5, 11]] = np.nan
    state, cov = np.zeros(PARTS), Filters.diffuse(ONE_PACE, 1).cov[:, :, 0, 0]
    for day, [payoff] in enumerate(payoffs):
        if not np.isnan(payoff):
            h = loading(day)
            gain = cov @ h / (h @ cov @ h + 1)
            state, cov = state + gain * (payoff - h @ state), cov - np.outer(gain, h @ cov)
        state, cov = ONE_PACE.decay * state, textbook_step(ONE_PACE, cov)
    filters = drift_prior(payoffs, model=ONE_PACE).filters
    np.testing.assert_allclose(filters.state[:, 0, 0], state, atol=1e-8)
    np.testing.assert_allclose(filters.cov[:, :, 0, 0], cov, atol=1e-8)


def test_the_look_ahead_drifts_as_the_model_does():
    belief = drift_prior(noisy(np.full((20, 1), 10.0)), model=ONE_PACE)
    state, cov = belief.filters.state[:, 0, 0], belief.filters.cov[:, :, 0, 0]
    days, means, joint = 6, [], np.empty((6, 6))
    for day in range(days):
        means.append(loading(20 + day) @ (ONE_PACE.decay**day * state))
        for later in range(day, days):
            carried = loading(20 + later) * ONE_PACE.decay ** (later - day)
            joint[day, later] = joint[later, day] = loading(20 + day) @ cov @ carried
        cov = textbook_step(ONE_PACE, cov)
    levels = np.array([[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 0.25, 0.25, 0.25, 0.25]])
    outlook = belief.outlook(3, days_left=days)
    assert outlook.weight == 4
    np.testing.assert_allclose(outlook.mean[:, 0], levels @ means)
    np.testing.assert_allclose(
        outlook.cov[..., 0, 0], outlook.noise_var * levels @ joint @ levels.T
    )


def test_an_ad_that_is_not_shown_grows_uncertain():
    belief = drift_prior(noisy(10 + noisy(np.zeros((60, 2)), seed=1).cumsum(axis=0)), False)
    later = belief
    for _ in range(4 * WEEK):
        later = later.update(0, belief.mean[0])
    assert later.sd[1] > 2 * belief.sd[1]


def test_it_follows_a_lasting_change_but_not_a_spike():
    belief = spiked = changed = drift_prior(noisy(np.full((60, 2), 10.0)))
    for payoff in (40, 10, 10, 10, 10, 10):
        spiked, changed = spiked.update(0, payoff), changed.update(0, 20)
    assert belief.mean[0] == pytest.approx(10, abs=0.5)
    assert spiked.mean[0] < 13 < 17 < changed.mean[0]


def test_it_learns_the_weekend():
    weekend = np.arange(70)[:, None] % WEEK >= 5
    payoffs = noisy(np.where(weekend, [5.0, 12.0], [12.0, 10.0]))
    picks = adsel.replay(adsel.make_policy("vi-cor-drift"), payoffs[:35], payoffs[35:]).picks
    assert (picks == weekend[35:, 0]).all()


def test_a_dip_in_one_ad_is_expected_of_those_that_move_with_it():
    theme = noisy(np.zeros((90, 1)), 1, seed=1).cumsum(axis=0)
    train = noisy(50 + theme * [1, 1, -1], 0.2)

    def news(correlated):
        belief = drift_prior(train, correlated)
        return belief.update(0, belief.mean[0] - 3).mean - belief.wait().mean

    assert np.sign(news(True).round(1)).tolist() == [-1, -1, 1]
    assert np.abs(news(False)[1:]).max() < 0.05


def test_chance_correlation_is_shrunk_away():
    errors = noisy(np.zeros((30, 40)))
    assert np.abs(np.corrcoef(errors.T) - np.eye(40)).max() > 0.5
    assert np.abs(shrunk_correlation(errors) - np.eye(40)).max() < 0.03


def test_it_stays_finite_over_a_long_life():
    belief = drift_prior(noisy(np.full((10, 3), 5.0)))
    for payoff in noisy(np.full(3000, 5.0)):
        belief = belief.update(0, payoff)
    assert belief.mean[0] == pytest.approx(5, abs=0.5)
    assert np.isfinite(adsel.action_values(belief, 3, days_left=30)).all()


@pytest.mark.skipif(not cases.DATA.exists(), reason="the real tables are not in ADSEL_DATA")
def test_the_benchmarks_scores():
    policies = {
        "vi-cor-drift": {},
        "ucb1": {},
        "myopic": {"noise_scale": 1},
        "vi-cor": {"horizon": 2, "noise_scale": 1},
    }
    played = cases.benchmark(cases.DATA)
    scores = {k: cases.scores(adsel.make_policy(k, **one), played) for k, one in policies.items()}
    drift, *papers = cases.by_table(pd.DataFrame(scores))["mean"]
    assert drift >= 72
    assert papers == pytest.approx([68.4, 59.3, 59.9], abs=0.05)
