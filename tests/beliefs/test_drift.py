from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.basics.compiling import as_numpy
from adsel.beliefs.drift import Model, drift_prior
from adsel.beliefs.drift.model import WEEK
from adsel.beliefs.drift.prior import shrunk_correlation
from adsel.histories.market import Market
from benchmarks.support import cases
from tests.beliefs.drift_twin import Twin


def noisy(means, sd=0.5, seed=0):
    return np.random.default_rng(seed).normal(means, sd)


def wandering(days, ads, seed=1):
    """Payoffs whose roots are random walks, seen through noise."""
    return noisy(20 + noisy(np.zeros((days, ads)), 0.3, seed).cumsum(axis=0)) ** 2


@pytest.mark.parametrize("form", [nullcontext, as_numpy])
def test_it_equals_its_plain_twin(form):
    payoffs = Market(ads=4, days=40, drift=0.4, correlation=0.9).table().to_numpy().copy()
    payoffs[[4, 5, 11], 0] = payoffs[:9, 1] = payoffs[14] = np.nan
    payoffs[17, 2], payoffs[31, 3], payoffs[20:23, 3] = 400, 300, 0
    twin = Twin(Model(), 4)
    for row in payoffs[:30]:
        twin.live(row)
    with form():
        belief = drift_prior(payoffs[:30]).wait()
        twin.live(np.full(4, np.nan))
        for day in range(30, 40):
            belief = belief.update(day % 4, payoffs[day, day % 4])
            twin.live(np.where(np.arange(4) == day % 4, payoffs[day], np.nan), belief.correlation)
        assert np.abs(belief.correlation - np.eye(4)).max() > 0.02
        for horizon, days_left, spans in (1, 9, [1]), (2, 50, [1, 8]), (3, 6, [1, 2, 3]):
            outlook = belief.outlook(horizon, days_left)
            mean, cov = twin.outlook(spans, belief.correlation)
            np.testing.assert_allclose(outlook.mean, mean, rtol=1e-6)
            np.testing.assert_allclose(outlook.cov, cov, rtol=1e-6)
        np.testing.assert_allclose(belief.mean, mean[0], rtol=1e-6)


def test_an_update_leaves_the_old_belief_as_it_was():
    belief, untouched = (drift_prior(wandering(20, 3)) for _ in range(2))
    belief.update(1, 900.0).wait()
    belief.wait()
    assert (belief.outlook(2, 9).cov == untouched.outlook(2, 9).cov).all()


def test_an_unseen_ad_keeps_its_expected_payoff_and_its_doubt_levels_off():
    train = wandering(60, 2)
    now, soon, late, later = (
        drift_prior(np.vstack([train, np.tile([400, np.nan], (weeks * WEEK, 1))]), False)
        for weeks in (0, 13, 200, 400)
    )
    for belief in soon, late, later:
        assert belief.mean[1] == pytest.approx(now.mean[1], rel=0.1)
    assert later.sd[1] < 1.15 * late.sd[1]  # a plain random walk would give √2


def test_an_ad_last_seen_years_ago_is_not_new():
    train = np.full((800, 3), np.nan)
    train[:, 0], train[:30, 1] = noisy(np.full(800, 100.0)), noisy(np.full(30, 5.0), 0.1)
    steady, old, new = drift_prior(train).mean
    assert (steady, old, new) == pytest.approx((100, 5, 52.5), rel=0.05)


def test_the_interval_holds_nine_days_in_ten_for_small_ads_and_large():
    payoffs = wandering(330, 6) * [1, 1, 1, 1000, 1000, 1000]
    held = []
    for day in range(30, 330):
        low, high = drift_prior(payoffs[day - 30 : day], False).interval()
        held.append((low <= payoffs[day]) & (payoffs[day] <= high))
    assert np.reshape(np.mean(held, axis=0), (2, 3)).mean(axis=1) == pytest.approx(0.9, abs=0.05)


def test_the_interval_goes_below_zero_only_after_a_loss():
    sales = np.random.default_rng(0).poisson(0.3, (40, 3)) * 1.0
    belief = drift_prior(sales)
    low, high = belief.interval()
    assert (low == 0).all()
    assert (high > belief.mean).all()
    assert (belief.update(0, -1.0).interval()[0] < 0).all()


def test_an_ad_that_breaks_even_is_expected_to_pay_about_nothing():
    profits = noisy(np.zeros((200, 20)), 10)
    assert np.abs(drift_prior(profits).mean).mean() < 3


def test_a_first_click_after_days_of_nothing_counts_alike_in_any_unit():
    belief = drift_prior(np.zeros((10, 2)))
    percent, share = (belief.update(0, 0.1 * unit).mean / unit for unit in (1, 0.01))
    assert percent == pytest.approx(share)


def test_a_deeper_plan_does_not_put_off_exploring():
    payoffs = wandering(150, 5)

    def looks(horizon):
        policy = adsel.make_policy("vi-cor-drift", horizon=horizon, samples=8)
        return np.count_nonzero(np.diff(adsel.replay(policy, payoffs[:30], payoffs[30:]).picks))

    assert looks(3) > 0.8 * looks(2) > 2 * looks(1)


def test_a_large_ad_that_is_not_on_offer_does_not_make_the_others_explore():
    belief = drift_prior(wandering(40, 3) * [1, 1, 100], False)
    offered = np.array([True, True, False])
    variance = belief.outlook(1, None, offered).cov[0, 0, 0, 0]
    low, high = belief.interval()
    assert variance**0.5 == pytest.approx((high - low)[0] / (2 * 1.645), rel=0.2)


def test_an_ad_that_is_not_shown_grows_uncertain():
    belief = drift_prior(noisy(10 + noisy(np.zeros((60, 2)), seed=1).cumsum(axis=0)), False)
    later = belief
    for _ in range(4 * WEEK):
        later = later.update(0, belief.mean[0])
    assert later.sd[1] > 2 * belief.sd[1]


def test_it_follows_a_lasting_change_but_not_a_spike():
    belief = spiked = changed = drift_prior(noisy(np.full((60, 2), 10.0)))
    for payoff in (40, *[10] * 9):
        spiked, changed = spiked.update(0, payoff), changed.update(0, 20)
    assert belief.mean[0] == pytest.approx(10, abs=0.5)
    assert spiked.mean[0] < 13 < 17 < changed.mean[0]


def test_a_flat_fee_that_changes_is_followed_within_a_week():
    fees = np.array([[3.0, 5.0]] * 60 + [[7.0, 5.0]] * 7)
    assert drift_prior(fees).mean == pytest.approx([7, 5], rel=0.05)


def test_an_ad_that_seldom_sells_is_expected_to_pay_about_its_average():
    sales = np.column_stack([np.zeros(40), noisy(np.full(40, 20.0))])
    sales[20, 0] = 1000
    assert drift_prior(sales).mean[0] == pytest.approx(25, rel=0.3)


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
