import math

import numpy as np
import pytest

import adsel
from adsel.beliefs.prior import prior

TRAIN = np.array([[1.0, 4.0], [3.0, 2.0], [2.0, 6.0]])


def started(name, train=TRAIN, **settings):
    policy = adsel.make_policy(name, **settings)
    policy.start(train)
    return policy


def day(number=0, days_left=10):
    return adsel.Day(np.ones(2, bool), days_left, number, [0])


@pytest.mark.parametrize(
    ("name", "settings", "moves"),
    [
        ("myopic", {}, False),
        ("myopic", {"correlated": True}, True),
        ("vi-cor", {}, True),
        ("vi-cor", {"correlated": False}, False),
        ("ucb1-normal", {}, False),
        ("ucb1-normal-cor", {}, True),
    ],
)
def test_whether_one_payoff_moves_the_other_ad(name, settings, moves):
    policy = started(name, **settings)
    policy.observe(0, 9.0)
    assert (policy.estimate()[0][1] != 4) == moves


def test_ucb1_tries_each_ad_and_then_adds_its_bonus():
    policy = adsel.make_policy("ucb1", width=2)
    assert adsel.replay(policy, TRAIN, [[1, 5]] * 3).picks.tolist() == [0, 1, 1]
    expected = [2 * math.sqrt(2 * math.log(3) / plays) for plays in (1, 2)]
    assert policy.bonus(day()) == pytest.approx(expected)


@pytest.mark.parametrize(("bonus", "growth"), [("log", math.log(3)), ("linear", 3)])
def test_the_normal_bonus(bonus, growth):
    expected = [math.sqrt(16 * variance * growth / 3) for variance in (1, 4)]
    assert started("ucb1-normal", bonus=bonus).bonus(day()) == pytest.approx(expected)


def test_a_negative_variance_in_algorithm_2_is_clipped():
    policy = started("ucb1-normal-cor", noise_var=0.01)
    policy.observe(0, -50.0)
    assert policy.squares[1] < 3 * policy.mean()[1] ** 2
    assert policy.bonus(day())[1] == 0


def test_from_a_cold_start_five_ads_are_forced_for_220_days():
    table = np.random.default_rng(0).random((221, 5))
    policy = adsel.make_policy("ucb1-normal", warm_start=False)
    adsel.replay(policy, table[:0], table)
    assert policy.forced_days == 220


def test_the_planner_explores_where_myopic_does_not():
    train = np.array([[1.0, -6.0], [1.1, 8.0]])
    policy = started("vi-cor", train, noise_var=0.1, horizon=2)
    assert (policy.choose(day()), started("myopic", train).choose(day())) == (1, 0)
    assert policy.choose(day(days_left=1)) == 0
    q = adsel.action_values(prior(train, noise_var=0.1), 2)
    assert policy.bonus(day()) == pytest.approx(q - [1.05, 1.0] - 1.05)


def test_bayes_ucb_widens_with_the_days():
    policy = started("bayes-ucb")
    assert policy.bonus(day(0)) == pytest.approx([0, 0])
    assert policy.bonus(day(38)) == pytest.approx([1.959964, 2 * 1.959964])


@pytest.mark.parametrize(
    ("name", "settings", "share"),
    [("random", {}, 0.5), ("epsilon-greedy", {"epsilon": 0.4}, 0.2), ("thompson", {}, 0.2248)],
)
def test_how_often_a_random_policy_picks_the_worse_ad(name, settings, share):
    policy = started(name, **settings)  # for Thompson: P(N(−2, 1 + 4 + 2) > 0)
    picks = [policy.choose(day(number)) for number in range(2000)]
    assert picks.count(0) / 2000 == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("vi-corr", {}, "vi-corr is not a policy. Did you mean vi-cor?"),
        ("vi-cor", {"horizn": 2}, "horizn is not a setting of vi-cor. Did you mean horizon?"),
        ("vi-cor", {"horizon": 0}, "horizon is 0: should be greater than 0"),
        ("vi-cor", {"horizon": True}, "horizon: expected a number, not true"),
        ("myopic", {"noise_var": 1, "noise_scale": 1}, "not both"),
        ("absent:Policy", {}, "cannot be loaded: ModuleNotFoundError"),
        ("json:JSONDecoder", {}, "not a subclass of adsel.Policy"),
        ("adsel:Policy", {}, "lacks choose and observe and start"),
    ],
)
def test_bad_policies_are_refused(name, settings, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.make_policy(name, **settings)
