import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.market import Market
from adsel.playing.traffic import cautious_earnings
from adsel.policies.logged import Logged

DAY = {"payoffs": [[90.0, 30.0]], "exposures": [[90_000, 10_000]], "events": [[900, 100]]}
TWO = adsel.History(**{name: np.repeat(row, 400, axis=0) for name, row in DAY.items()})


class Fixed(adsel.SplitPolicy):
    def __init__(self, *shares):
        super().__init__()
        self.shares = shares

    def start(self, train):
        self.train, self.seen, self.days, self.waits = train, [], [], 0

    def split(self, day):
        self.days.append(day)
        return self.shares

    def observe(self, payoffs, exposures, events):
        self.seen.append((payoffs, exposures, events))

    def wait(self):
        self.waits += 1


def test_a_share_earns_the_logged_rate():
    result = adsel.replay(Fixed(0.25, 0.75), TWO[:1], TWO[1:3], traffic=0.5)
    assert result.payoffs.tolist() == pytest.approx([12.5 + 112.5] * 2)
    assert (result.golden, result.score) == pytest.approx((300, 100 * 125 / 150))
    assert result.picks.tolist() == [1, 1]
    assert adsel.replay(Logged(), TWO[:1], TWO[1:3]).payoffs.tolist() == pytest.approx([120] * 2)


def test_a_policy_sees_a_random_part_and_never_more_than_the_log():
    adsel.replay(policy := Fixed(0.09, 0.91), TWO[:0], TWO)
    payoffs, exposures, events = np.array(policy.seen).transpose(1, 0, 2)
    assert (exposures == [9000, 10_000]).all()
    np.testing.assert_allclose(payoffs, events * [0.1, 0.3])
    assert events.mean(axis=0) == pytest.approx([90, 100], abs=1.5)
    assert events.var(axis=0) == pytest.approx([81, 0], rel=0.2)


def test_a_payoff_with_no_event_goes_with_the_exposure():
    eventless = TWO.replace(events=0 * TWO.events)
    adsel.replay(policy := Fixed(0.45, 0.55), eventless[:1], eventless[1:2])
    assert policy.seen[0][0].tolist() == pytest.approx([45, 30])


def test_on_a_curve_a_share_earns_less_than_in_proportion():
    policy = Fixed(0.36, 0.64)
    result = adsel.replay(policy, TWO[:1], TWO[1:], traffic=0.5, elasticity=0.5)
    factors = 0.5 * np.sqrt([0.4, 6.4])
    assert result.payoffs[0] == pytest.approx(factors @ [90, 30])
    assert result.golden / 399 == pytest.approx(0.5 * np.hypot(90 / 0.9**0.5, 30 / 0.1**0.5))
    payoffs, exposures, events = np.array(policy.seen).transpose(1, 0, 2)
    assert (exposures == [18_000, 32_000]).all()
    assert events.mean(axis=0) == pytest.approx(factors * [900, 100], abs=2.5)
    assert events.std(axis=0) == pytest.approx([14, 0], abs=2)
    np.testing.assert_allclose(payoffs, events * [0.1, 0.3])


def test_the_cautious_figure_credits_twice_the_logged_exposure():
    [earned] = cautious_earnings(TWO[:1], np.array([[0.0, 1.0]]), traffic=1.0)
    assert earned.tolist() == pytest.approx([0, 20_000 * 0.003 + 80_000 * 0.0012])


def test_the_expected_traffic_comes_from_past_days():
    exposures = np.arange(1, 13)[:, None] * [100, 100]
    history = adsel.History(exposures / 50, exposures)
    adsel.replay(policy := Fixed(0.5, 0.5), history[:10], history[10:], traffic=0.1)
    assert [day.traffic for day in policy.days] == pytest.approx([20 * 7, 20 * 8])


def test_skipped_dates_are_days_on_which_nothing_is_seen():
    dates = pd.to_datetime(["2025-03-01", "2025-03-04", "2025-03-06", "2025-03-10"])
    frame = pd.DataFrame(1.0, dates, ["a", "b"])
    history = adsel.History(frame, frame)
    adsel.replay(policy := Fixed(0.5, 0.5), history[:2], history[2:])
    assert (policy.train.ran[:, 0].tolist(), policy.waits) == ([True, False, False, True], 1 + 3)


def test_a_one_ad_policy_learns_from_rates():
    result = adsel.replay(adsel.make_policy("myopic"), TWO[:5], TWO[5:10])
    assert (result.shares == [0, 1]).all()


def test_each_placement_gets_a_policy_of_its_own():
    history = Market(ads=3, days=12, spread=1, link=0, impressions=10**5, placements=3).history()
    policy = adsel.make_policy("myopic", noise_scale=1e6)
    together = adsel.replay(policy, history[:6], history[6:]).shares
    for columns in history.columns_by_placement:
        alone = history.select(columns)
        assert (adsel.replay(policy, alone[:6], alone[6:]).shares == together[:, columns]).all()


def test_limits_hold_on_every_day():
    policy = adsel.make_policy("vi-cor-split", min_share=0.2, max_growth=1.5)
    shares = adsel.replay(policy, TWO[:7], TWO[7:60]).shares
    assert shares[0].tolist() == pytest.approx([0.8, 0.2])
    assert shares[-1].tolist() == pytest.approx([0.2, 0.8])
    assert all(
        shares[day, 1] <= 1.5 * shares[day - 7 : day, 1].mean() + 1e-9 for day in range(7, 53)
    )


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ((0.5, 0.6), "Fixed gave shares that sum to 1.1, not 1, on day 0"),
        ((-0.5, 1.5), "Fixed gave a share of -0.5"),
        ((np.nan, 1), "Fixed gave a share of nan"),
        ((1,), "one number for each of 2 ads"),
        ((0.5, 0.5), "a share to an ad that is not on offer on day 1"),
    ],
)
def test_a_wrong_split_is_refused(shares, message):
    history = adsel.History([[1, 1], [1, 0]], [[5, 5], [5, 0]])
    with pytest.raises(adsel.InputError, match=message):
        adsel.replay(Fixed(*shares), history[:0], history)


@pytest.mark.parametrize(
    ("train", "test", "traffic", "message"),
    [
        (TWO.payoffs, TWO.payoffs, 1, "Fixed needs exposures"),
        (TWO, TWO.payoffs, 1, "must both be a History"),
        (TWO, TWO.select([0]), 1, "the same ads"),
        (TWO, TWO, 0, "traffic must be a number above 0"),
    ],
)
def test_a_wrong_replay_is_refused(train, test, traffic, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.replay(Fixed(0.5, 0.5), train, test, traffic=traffic)


def test_a_fitted_elasticity_comes_from_all_the_days():
    days, even = Market(ads=3, days=60, spend=500, elasticity=0.4).history(), Fixed(0.2, 0.3, 0.5)
    fitted = adsel.replay(even, days[:5], days[5:], elasticity="fitted")
    assert fitted.elasticity == ResponseCurve.of(days).elasticity.value < 0.7
    given = adsel.replay(even, days[:5], days[5:], elasticity=fitted.elasticity)
    assert fitted.score == pytest.approx(given.score)
    with pytest.raises(adsel.InputError, match="elasticity needs exposures"):
        adsel.replay(adsel.make_policy("myopic"), [[1, 2]], [[1, 2]], elasticity="fitted")


def test_a_replays_shares_have_their_dates_and_names():
    days = Market(ads=2, days=5, impressions=1000, placements=2).history()
    result = adsel.replay(Fixed(0.25, 0.75), days[:3], days[3:])
    assert isinstance(result, adsel.Replay)
    assert result.to_frame().loc["2012-01-04":, ("slot-2", "ad-2")].tolist() == [0.75, 0.75]
    table = pd.DataFrame({"a": 1.0, "b": [2, 2, np.nan]}, pd.date_range("2025-01-01", periods=3))
    shares = adsel.replay(adsel.make_policy("myopic"), table[:1], table[1:]).to_frame()
    assert shares.idxmax(axis=1).to_dict() == dict(zip(table.index[1:], "ba", strict=True))
