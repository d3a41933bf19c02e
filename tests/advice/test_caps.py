"""A budget is a cap: read from the report's column, or learnt from money that went unspent."""

from dataclasses import replace

import numpy as np
import pytest

import adsel
from adsel.histories.market import Market
from adsel.playing.caps import SpendCaps
from benchmarks.support import worlds
from tests.advice.asking import account, without

THREE = account([100, 200, 300], [9, 3, 2])


def with_budgets(history, *budgets):
    known = dict(zip(history.ads, budgets, strict=True))
    return history.replace(
        metadata=replace(history.metadata, budgets=known, budget_heading="Budget")
    )


def followed(make, seed=0, **way):
    return worlds.follow(make(np.random.default_rng(seed)), seed, **way)


def test_a_budget_changes_by_as_much_as_the_spend_is_to():
    ads = adsel.next_ad(with_budgets(THREE, 110, 200, 280)).ads
    assert (ads["budget"] / ads["current_budget"]).tolist() == pytest.approx(
        (ads["amount"] / ads["recent_amount"]).tolist(), abs=1e-3
    )


@pytest.mark.parametrize(
    ("budgets", "believed", "words"),
    [
        ((30, 200, 300), [False, True, True], "spend far more than it says: a"),
        (
            (300, 300, 300),
            [True] * 3,
            "Twice the spend",
        ),  # the third fills it alone: none is shared
        ((600, 600, 600), [False] * 3, "share one budget"),
        ((3000, 6000, 9000), [False] * 3, "may be in cents, or not for one day"),
    ],
)
def test_a_column_is_believed_only_where_it_fits(budgets, believed, words):
    advice = adsel.next_ad(with_budgets(THREE, *budgets))
    assert advice.ads["current_budget"].notna().tolist() == believed
    assert words in " ".join(advice.notes)


def test_a_budget_that_was_raised_yesterday_is_no_cap():
    history = with_budgets(THREE[:], 200, 200, 300)
    for table in history.tables.values():
        table[-1, 0] *= 2
    assert adsel.next_ad(history).ads["budget"]["a"] > 200


def test_an_account_that_delivers_a_little_under_all_budgets_still_moves():
    ads = adsel.next_ad(with_budgets(THREE, 140, 280, 420)).ads
    assert ads["budget"]["a"] == pytest.approx(280)


def test_money_that_no_campaign_can_spend_is_left_over():
    advice = adsel.next_ad(with_budgets(THREE, 250, 500, 900), budget=700)
    assert advice.ads["amount"].tolist() == [100, 200, 300]
    assert advice.ads["budget"].isna().all()
    assert "100.00 of the total is left over" in " ".join(advice.notes)


def test_a_capped_campaign_that_pays_badly_is_still_cut():
    ads = adsel.next_ad(with_budgets(account([100, 100], [5, 1]), 100, 300)).ads
    assert ads["budget"].tolist() == [150, 50]


def test_a_hold_is_exact_for_a_campaign_that_missed_the_last_day():
    ads = adsel.next_ad(without(THREE, -1, 0), hold=["a"]).ads
    assert (ads["amount"]["a"], ads["amount"].sum()) == (100, pytest.approx(600))


@pytest.mark.parametrize("has_column", [True, False])
def test_following_the_advice_gains_beside_a_capped_campaign(has_column):
    gain, spend, advice = followed(worlds.capped_after_rise, has_column=has_column, has_total=False)
    assert (gain > 0, spend) == (True, pytest.approx(1, abs=0.1))
    assert np.isnan(advice[-1].ads["budget"]["Campaign 1"])


def test_money_that_was_moved_and_not_spent_goes_back_to_the_others():
    first, second = followed(worlds.weekly_rhythm, has_column=False, has_total=False, weeks=2)[2]
    assert second.ads["reason"]["Campaign 1"] == "did not spend its last rise"
    assert second.ads["amount"].sum() == pytest.approx(first.ads["amount"].sum(), rel=0.05)
    assert second.ads["recent_amount"].sum() < 0.85 * first.ads["amount"].sum()


def test_a_capped_campaign_gets_another_chance_when_its_demand_returns():
    advice = followed(worlds.demand_returns, has_column=False, has_total=False, weeks=7)[2]
    budgets = [week.ads["budget"]["Campaign 1"] for week in advice]
    assert np.isnan(budgets[2])
    assert np.nanmax(budgets[5:]) > budgets[0]


def test_a_sweep_replays_the_cap():
    spend = np.repeat([[100.0, 100, 100, 100], [100, 50, 50, 100]], [28, 8], axis=0)
    payoffs = spend**0.7 * [36, 8, 8, 22]
    history = adsel.History(payoffs, spend, per="cost")
    advised = adsel.next_ad(history[:-1], days_left=1).ads
    assert advised["reason"].iloc[0] == "did not spend its last rise"
    policy = adsel.make_policy("vi-cor-split", max_growth="auto")
    [replayed] = adsel.replay(policy, history[:-1], history[-1:]).shares
    assert advised["share"].tolist() == pytest.approx(list(replayed), abs=1e-4)


def test_a_fall_in_all_spend_is_no_cap():
    for seed in range(20):
        history = Market(ads=5, days=42, spend=1000, spread=0.5, seed=seed).history()
        season = np.where(np.arange(42) < 35, 1, 0.7)[:, None]
        history = history.replace(**{k: table * season for k, table in history.tables.items()})
        assert not SpendCaps(history).capped.any()


def test_a_low_above_a_capped_campaigns_spend_leaves_its_budget_and_warns():
    advice = adsel.next_ad(with_budgets(THREE, 250, 200, 300), bounds={"a": (110, None)})
    assert (advice.ads["amount"]["a"], np.isnan(advice.ads["budget"]["a"])) == (110, True)
    assert "more than it has been able to spend" in " ".join(advice.notes)


def test_a_cap_that_leaks_a_little_each_week_is_found_in_the_end():
    gain, spend, advice = followed(worlds.demand_returns, 5, has_column=False, has_total=False)
    assert (gain > -0.05, spend > 0.85) == (True, True)
    assert any("last rise" in week.ads["reason"]["Campaign 1"] for week in advice)


def test_a_total_that_the_owner_cut_while_following_the_advice_stays_cut():
    spend = np.repeat([[100.0, 100, 100], [140, 35, 35]], [28, 7], axis=0)
    advice = adsel.next_ad(adsel.History(spend**0.7 * [36, 8, 8], spend, per="cost"))
    assert advice.ads["amount"].sum() == pytest.approx(210)
