"""What every policy must do: each registered one, its variants, and a user's own."""

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.histories.market import Market
from adsel.policies import POLICIES

VARIANTS = [
    *((name, {}) for name, kind in POLICIES.items() if issubclass(kind, adsel.Policy)),
    *((name, {"belief": "drift"}) for name in ("thompson", "bayes-ucb", "epsilon-greedy")),
    ("vi-cor", {"sampler": "random", "samples": 4, "tail": True}),
    ("vi-cor-drift", {"horizon": 3, "samples": 4}),
    ("ucb1-normal", {"warm_start": False, "forced": 0}),
    ("ucb1-normal-cor", {"forced": 0}),
    ("sweeps.moving_average:MovingAverage", {"patience": 5}),
]
TABLE = Market(ads=4, days=50, drift=0.4, noise=0.3).table().to_numpy()
TRAIN, TEST = TABLE[:15], TABLE[15:].copy()
TEST[3:9, 0] = TEST[20:, 2] = TEST[12] = np.nan
AWKWARD = {
    "constant": np.full((6, 3), 0.1),
    "zero": np.zeros((6, 3)),
    "identical": np.tile(TRAIN[:, :1], 3),
    "unseen ad": np.column_stack([TRAIN[:, :2], np.full(15, np.nan)]),
    "more ads than days": TRAIN[:2, :3],
    "one day": TRAIN[:1, :3],
    "no day": TRAIN[:0, :3],
    "negative": -TRAIN[:, :3],
}


@pytest.fixture(params=VARIANTS, ids=str)
def policy(request):
    name, settings = request.param
    return adsel.make_policy(name, **settings)


def test_payoffs_that_it_never_saw_change_no_pick(policy):
    picks = adsel.replay(policy, TRAIN, TEST).picks
    unseen = np.arange(4) != picks[:, None]
    changed = TEST + unseen * np.random.default_rng(0).normal(0, 100, TEST.shape)
    assert (adsel.replay(policy, TRAIN, changed).picks == picks).all()


def test_the_same_seed_gives_the_same_picks(policy):
    first = adsel.replay(policy, TRAIN, TEST, seed=3).picks
    adsel.replay(policy, TRAIN[:, :2], TEST[:, :2], seed=4)
    assert (adsel.replay(policy, TRAIN, TEST, seed=3).picks == first).all()


def test_it_picks_only_what_is_on_offer(policy):
    result = adsel.replay(policy, TRAIN, TEST)
    assert (result.picks[12], result.payoffs[12]) == (-1, 0)
    days = np.delete(np.arange(len(TEST)), 12)
    assert (result.payoffs[days] == TEST[days, result.picks[days]]).all()


def test_the_unit_changes_no_pick(policy):
    unit_free = not isinstance(policy, POLICIES["ucb1"])
    small, large = (adsel.replay(policy, k * TRAIN, k * TEST).picks for k in (0.01, 10))
    assert (small == large).all() == unit_free


@pytest.mark.filterwarnings("error")
def test_it_survives_awkward_training_days(policy):
    test = TABLE[15:23, :3]
    for name, train in AWKWARD.items():
        assert 0 < adsel.replay(policy, train, test).score <= 100, name
    assert adsel.replay(policy, TRAIN[:, :1], test[:, :1]).score == pytest.approx(100)


def test_asking_for_the_next_ad_day_by_day_gives_the_picks_of_replay(policy):
    ads, days = np.array(list("abcd")), 16
    picks = adsel.replay(policy, TRAIN, TEST[:days], seed=2).picks
    history = pd.DataFrame(TRAIN, columns=ads)
    for day, payoffs in enumerate(TEST[:days]):
        seen = np.full(4, np.nan)
        if offer := list(ads[~np.isnan(payoffs)]):
            advice = adsel.next_ad(history, policy, days_left=days - day, offer=offer, seed=2)
            assert advice.ad == ads[picks[day]]
            seen[picks[day]] = payoffs[picks[day]]
        history.loc[len(history)] = seen
