"""What every policy must do with exposures: each split policy, one-ad ones, and a user's own."""

import numpy as np
import pytest

import adsel
from adsel.histories.market import Market
from adsel.policies import POLICIES

SPLITTERS = [name for name, kind in POLICIES.items() if issubclass(kind, adsel.SplitPolicy)]
VARIANTS = [
    *((name, {}) for name in SPLITTERS),
    ("vi-cor-split", {"correlated": False, "min_share": 0.02, "max_share": 0.7, "max_growth": 3}),
    ("vi-cor-split", {"elasticity": "fitted", "max_growth": "auto"}),
    ("vi-cor", {"horizon": 2}),
    ("vi-cor-drift", {}),
    ("thompson", {}),
    (f"{__name__}:Proportional", {}),
]
MARKET = Market(ads=5, days=40, spread=0.4, drift=0.3, impressions=3000, placements=2, lifetime=25)
HISTORY = MARKET.history()
TRAIN, TEST = HISTORY[:10], HISTORY[10:]


class Proportional(adsel.SplitPolicy):
    def start(self, train):
        self.paid, self.given = train.payoffs.sum(axis=0), train.exposures.sum(axis=0)

    def split(self, day):
        weights = day.offered * np.abs(self.paid) / (self.given + 1)
        weights = weights if weights.any() else day.offered
        return weights / weights.sum()

    def observe(self, payoffs, exposures, events):
        self.paid, self.given = self.paid + payoffs, self.given + exposures


@pytest.fixture(params=VARIANTS, ids=str)
def policy(request):
    name, settings = request.param
    return Proportional() if ":" in name else adsel.make_policy(name, **settings)


def shares(policy, train=TRAIN, test=TEST, **options):
    return adsel.replay(policy, train, test, **options).shares


def test_shares_sum_to_one_over_the_ads_on_offer(policy):
    found = shares(policy)
    assert not TEST.ran.all()
    assert (found >= 0).all()
    assert not found[~TEST.ran].any()
    np.testing.assert_allclose(TEST.by_placement(found), 1)


def test_what_it_was_not_shown_changes_no_share(policy):
    found = shares(policy, traffic=0.03)
    given = np.rint(found * 0.03 * TEST.by_placement(TEST.exposures)[:, TEST.placement_of])
    unseen = given == 0
    unseen[-1] = True  # no split comes after the last day
    changed = TEST.replace(payoffs=TEST.payoffs + 9 * unseen, events=TEST.events + 5 * unseen)
    assert (shares(policy, test=changed, traffic=0.03) == found).all()


def test_the_same_seed_gives_the_same_shares(policy):
    first = shares(policy, seed=3, traffic=0.1)
    shares(policy, TRAIN.select([0, 1]), TEST.select([0, 1]), seed=4)
    assert (shares(policy, seed=3, traffic=0.1) == first).all()


@pytest.mark.parametrize("events", [HISTORY.events, None], ids=["events", "no events"])
def test_the_unit_changes_no_share(policy, events):
    small, large = (
        HISTORY.replace(payoffs=k * HISTORY.payoffs, events=events) for k in (7e-4, 31.7)
    )
    np.testing.assert_allclose(*(shares(policy, h[:10], h[10:]) for h in (small, large)), atol=1e-6)


@pytest.mark.filterwarnings("error")
def test_it_survives_awkward_histories(policy):
    one = HISTORY[:20].select(np.arange(3))
    ones, rng = np.ones((20, 3)), np.random.default_rng(0)
    awkward = {
        "zero": (0 * ones, 100 * ones, 0 * ones),
        "zero at first": (one.payoffs * (np.arange(20) > 12)[:, None], one.exposures, None),
        "constant": (0.1 * ones, 100 * ones, None),
        "losses": (one.payoffs - 0.02 * one.exposures, one.exposures, None),
        "only losses": (-one.payoffs, one.exposures, one.events),
        "more events than exposures": (9 * ones, 2 * ones, 9 * ones),
        "no event": (one.payoffs, one.exposures, 0 * ones),
        "wild": (rng.lognormal(0, 8, (20, 3)), rng.lognormal(0, 8, (20, 3)), None),
        "one ad": (one.payoffs[:, :1], one.exposures[:, :1], None),
    }
    for name, tables in awkward.items():
        history = adsel.History(*tables)
        for train in (0, 1, 8):
            found = shares(policy, history[:train], history[train:])
            np.testing.assert_allclose(found.sum(axis=1), 1, err_msg=name)
