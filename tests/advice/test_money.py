"""Amounts of money, holds, and what is said of them."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adsel
from adsel.histories.market import Market
from tests.advice.asking import account, answer, ask, entries, saved, without

THREE = account([100, 100, 100], [4, 3.6, 3.3])


def test_the_last_unit_of_each_amount_earns_the_same():
    ads = adsel.next_ad(THREE, elasticity=0.5, days_left=1, max_growth=np.inf).ads
    assert ads["marginal"].tolist() == pytest.approx([ads["marginal"].mean()] * 3, rel=1e-3)
    assert ads["amount"].tolist() == pytest.approx([120.5, 97.6, 82.0], abs=1)  # ∝ return²
    assert ads["marginal"]["a"] == pytest.approx(0.5 * 4 * 1.205**-0.5, rel=0.03)
    assert ads["observed"].tolist() == pytest.approx([4, 3.6, 3.3])


@pytest.mark.parametrize(
    ("currency", "budget", "coins"),
    [(None, None, 30_000), ("USD", 333.33, 33_333), ("JPY", 9001, 9001)],
)
def test_amounts_sum_to_the_budget_in_whole_coins(currency, budget, coins):
    amounts = adsel.next_ad(account([100] * 3, [4, 3, 3.5], 9, currency), budget=budget).ads[
        "amount"
    ]
    whole = amounts * (1 if currency == "JPY" else 100)
    assert (whole.tolist(), whole.round().sum()) == (pytest.approx(whole.round().tolist()), coins)


def test_the_payoff_to_expect_stands_beside_the_present_splits(tmp_path):
    printed = ask(saved(tmp_path, account([100, 100], [4, 1])), "--elasticity", 0.5).stdout
    expected, present = map(float, re.search(r"Expect (\d+) .* against (\d+)", printed).groups())
    assert (expected, present) == pytest.approx((400 * 1.5**0.5 + 100 * 0.5**0.5, 500), rel=0.03)


def test_an_amount_too_small_to_enter_is_a_pause_or_enough(tmp_path):
    path = saved(tmp_path, account([300, 0.5, 0.7], [3, 0.2, 30]))
    amounts = {row["ad"]: row["amount"] for row in answer(path)["ads"]}
    assert (amounts["b"], amounts["c"] >= 1, sum(amounts.values())) == (
        0,
        True,
        pytest.approx(301.2),
    )
    assert re.search(r"b +0.50 +pause", ask(path).stdout)
    assert [row["line item"] for row in entries(path, "--budget", 300)] == ["a", "c"]
    assert "Pause b" in ask(path, "--csv", "--budget", 300).stderr


def test_an_account_that_lives_on_cents_keeps_its_small_winners():
    small = account([5, 3, 0.5], [3, 3, 9])
    assert adsel.next_ad(small).ads["amount"]["c"] == pytest.approx(1)
    assert adsel.next_ad(small, max_growth=1).ads["amount"].tolist() == [5, 3, 0.5]


def test_a_cost_given_as_the_break_even_of_a_count_is_refused():
    with pytest.raises(adsel.InputError, match=r"If one may cost 20, pass 0\.05"):
        ask("app_store_names.csv", "--break-even", 20)


def test_a_held_ad_keeps_its_amount_under_any_budget():
    for budget in (None, 150, 900):
        amounts = adsel.next_ad(THREE, hold=["c"], budget=budget).ads["amount"]
        assert (amounts["c"], amounts.sum()) == (100, pytest.approx(budget or 300))
        assert amounts["a"] > amounts["b"]


def test_a_held_ad_keeps_its_share_of_traffic():
    history = Market(ads=4, days=20, spread=0.5, impressions=10**5, placements=2).history()
    ads = adsel.next_ad(history, hold=["ad-2"]).ads
    assert ads["share"]["ad-2"].tolist() == pytest.approx(ads["recent_share"]["ad-2"].tolist())
    assert ads.groupby("placement")["share"].sum().tolist() == pytest.approx([1, 1])


def test_the_best_budget_is_where_the_last_unit_breaks_even():
    options = {"elasticity": 0.5, "break_even": 2.2}
    notes = " ".join(adsel.next_ad(THREE, **options).notes)
    assert "the last unit spent on a, b and c loses money" in notes
    best = float(re.search(r"best budget within one step is (\d+)", notes)[1])
    ads = adsel.next_ad(THREE, budget=best, **options).ads
    assert np.average(ads["marginal"], weights=ads["amount"]) == pytest.approx(2.2, rel=0.01)
    assert "lose" not in " ".join(adsel.next_ad(THREE).notes)


def test_a_campaign_that_has_never_run_promises_no_gain():
    alike = account([100, 100], [3, 3])
    advice = adsel.next_ad(alike, new=["new"])
    assert advice.ads["amount"]["new"] == pytest.approx(10)
    assert advice.forecast.payoff == pytest.approx(advice.forecast.present_payoff, rel=0.025)


def test_a_far_budget_gets_a_warning():
    assert "is 10 times the recent spend" in " ".join(adsel.next_ad(THREE, budget=3000).notes)
    assert "Warning" not in " ".join(adsel.next_ad(THREE, budget=330).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hold": ["a", "b"], "budget": 150}, "holding a and b takes 133% of the budget"),
        ({"hold": list("abc"), "budget": 400}, "leaves no ad to take the other 25%"),
        ({"hold": ["a"], "max_share": 0.4, "budget": 200}, "a is held at 50.0% of the budget"),
        ({"hold": ["a"], "max_share": 0.4, "budget": 900}, "give the others at most 80%"),
        ({"hold": ["a"], "max_growth": 1.1, "budget": 150}, "give the others at least 121%"),
        ({"hold": ["a"], "ended": ["a"]}, "cannot both"),
        ({"hold": ["z"]}, "z is not in the history"),
        ({"min_share": 0.2, "budget": 2}, "too small to give 3 ads"),
        ({"budget": 0}, "budget must be a number above 0"),
        ({"budget": np.nan}, "budget must be a number above 0"),
        ({"budget": 0.001}, "less than the smallest coin"),
        ({"budget": 5, "total": 5}, "not both"),
        ({"lag": -1}, "lag must be a number above 0"),
        ({"elasticity": 1.2}, "above 1 each further unit would earn more"),
        ({"elasticity": 0}, "must be above 0 and at most 1"),
        ({"elasticity": 0.5, "policy": "even"}, "only vi-cor-split takes an elasticity"),
    ],
)
def test_what_cannot_be_met_is_refused(options, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.next_ad(THREE, **options)


def test_a_budget_needs_spend():
    with pytest.raises(adsel.InputError, match="this report divides impressions"):
        ask("price_bucket.csv", "--budget", 100)


def test_the_csv_has_the_reports_own_names_and_ids():
    rows = entries("same_name_two_ids.csv", "--budget", 600, "--level", "Ad name")
    assert list(rows[0]) == ["Ad set name", "Ad name", "Ad ID", "Budget"]
    assert [*rows[0].values()][:3] == ["Parents", "Clip 1", "880001"]
    assert sum(int(row["Budget"].replace(".", "")) for row in rows) == 60_000
    assert list(entries("same_name_two_ids.csv")[0]) == ["ad", "weight"]
    assert list(entries("price_bucket.csv", "--total", 100)[0]) == [
        "Ad unit",
        "Line item",
        "Weight",
    ]


def test_a_long_id_and_a_formula_stay_text(tmp_path):
    ads = ["=1+1,120210000000000001", "b,120210000000000002"]
    rows = [f"2025-01-0{day},{ad},50,9" for day in range(1, 9) for ad in ads]
    (tmp_path / "a.csv").write_text("\n".join(["Day,Campaign,Campaign ID,Cost,Conversions", *rows]))
    found = {tuple(row.values()) for row in entries(tmp_path / "a.csv", "--budget", 100)}
    assert found == {("'=1+1", "120210000000000001", "50.00"), ("b", "120210000000000002", "50.00")}


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    exposure=st.sampled_from([{"spend": 30}, {"spend": 3000}, {"impressions": 5000}]),
    growth=st.sampled_from([None, None, 1.5, 2]),
    limit=st.sampled_from([{}, {}, {"max_share": 0.5}, {"min_share": 0.05}, {"hold": ["ad-1"]}]),
    times=st.sampled_from([1, 0.4, 3]),
)
def test_what_is_said_of_the_limits_is_true_of_the_table(seed, exposure, growth, limit, times):
    history = Market(ads=6, days=16, spread=0.6, skew=1.5, seed=seed, **exposure).history()
    history = without(history, slice(seed % 16), 5)  # an ad that has just started
    budget = times * exposure["spend"] if "spend" in exposure else None
    try:
        advice = adsel.next_ad(history, max_growth=growth, budget=budget, **limit)
    except adsel.InputError:
        assert limit or (growth and times != 1)  # the default limit can always be met
        return
    ads, notes = advice.ads, " ".join(advice.notes)
    shares = ads["amount"] / budget if budget else ads["share"]
    assert shares.sum() == pytest.approx(1)
    assert limit.get("min_share", 0) - 1e-3 <= shares.min()
    assert shares.max() <= limit.get("max_share", 1) + 1e-3
    if budget:
        least = min(1, 0.1 * ads["recent_amount"].mean()) - 0.011
        is_dust = ads["amount"].between(0, least, inclusive="neither")
        assert growth or not (is_dust & ads["budget"].notna()).any()
    if re.search("No share (more than doubles|grows)", notes):
        assert (shares <= (growth or 2) * ads["recent_share"] * 1.002).all()
    if re.search("No share (more than doubles or halves|grows or falls)", notes):
        assert (shares >= ads["recent_share"] / (growth or 2) * 0.998).all()
    if "twice its largest share" in notes or not (budget or growth or limit or advice.idle):
        days = history.exposures[:, np.isin(history.ads, ads.index)]
        largest = (days / days.sum(axis=1, keepdims=True)).max(axis=0)
        assert (shares <= np.maximum(2 * largest, 0.05) + 1e-6).all()


def test_a_dollar_sign_has_cents_and_a_yen_sign_has_none():
    dollars, yen = (account([900.5, 20.25], [3, 3], currency=sign) for sign in "$¥")
    assert adsel.next_ad(dollars, max_growth=1).ads["amount"].tolist() == [900.5, 20.25]
    assert adsel.next_ad(yen, max_growth=1).ads["amount"].tolist() == [900, 20]
