"""Invented reports whose owners would not have acted on naive advice."""

import re

import pandas as pd
import pytest

import adsel
from tests.advice.asking import answer, ask, entries
from tests.sweeping import ROOT

ACCOUNTS = ROOT / "tests/reading/accounts"


def advice(name, **options):
    return adsel.next_ad(ACCOUNTS / f"{name}.csv", **options)


def printed(name, *options, command="next"):
    return ask(ACCOUNTS / f"{name}.csv", *options, command=command).stdout


def test_a_campaign_that_leaves_its_budget_unspent_keeps_it_and_gets_no_more():
    for budget in (None, 1000):
        own = advice("unspent_budget", budget=budget).ads.loc["Own name"]
        assert (own["amount"], own["current_budget"]) == (own["recent_amount"], 250)
        assert pd.isna(own["budget"])
        assert own["reason"] == "spends only 46% of its budget"
    rows = entries(ACCOUNTS / "unspent_budget.csv", "--budget", 800)
    assert [row["Campaign"] for row in rows] == ["Shopping", "Search"]


def test_no_caps_is_the_way_back():
    own = advice("unspent_budget", caps=False).ads.loc["Own name"]
    assert own["budget"] == own["amount"] == pytest.approx(2 * own["recent_amount"])


def test_budgets_in_cents_cap_nothing():
    found = advice("budget_in_cents")
    assert found.ads["current_budget"].isna().all()
    assert found.ads["amount"]["Own name"] > found.ads["recent_amount"]["Own name"]
    assert '"daily_budget" was not used' in printed("budget_in_cents")


@pytest.mark.parametrize("name", ["launch_on_last_day", "back_from_pause", "weekends_only"])
def test_the_default_total_is_what_the_account_spends(name):
    assert "1,000.00, as lately" in printed(name)


def test_a_held_campaign_shows_its_own_spend_and_has_no_row():
    held = advice("takeover", hold=["C"], budget=800).ads.loc["C"]
    assert (held["recent_amount"], held["amount"]) == (100, 100)
    rows = entries(ACCOUNTS / "takeover.csv", "--hold", "C", "--budget", 800)
    assert rows == [{"Campaign": "B", "Budget": "700.00"}]


def test_the_csv_has_english_headings():
    assert list(entries(ACCOUNTS / "german_headers.csv", "--budget", 800)[0]) == [
        "Campaign",
        "Budget",
    ]


def test_more_spend_is_advised_only_with_a_margin():
    assert not [note for note in advice("double_without_margin").notes if "more would" in note]
    assert "more would gain" in printed("double_without_margin", "--break-even", 1.1)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("spend_more_on_no_sales", "Nothing on offer has paid yet"),
        ("one_day", "It takes 3 days"),
        ("late_sales_on_cents", "the last spend was on 2025-03-04"),
    ],
)
def test_without_evidence_nothing_moves_and_nothing_is_forecast(name, words):
    found = advice(name)
    assert (found.ads["amount"] == found.ads["recent_amount"]).all()
    assert found.ads["budget"].isna().all()
    assert answer(ACCOUNTS / f"{name}.csv")["forecast"] is None
    assert words in printed(name)


def test_sales_that_are_booked_on_cents_do_not_inflate_a_rate():
    history = adsel.read_history(ACCOUNTS / "late_sales_on_cents.csv")
    logged = history.payoffs.sum() / history.exposures.sum()
    assert advice("late_sales_on_cents").ads["expected"].between(logged / 2, 2 * logged).all()


def test_a_campaign_without_sales_gets_no_rise_and_a_range_from_nothing():
    display = advice("dwindled_ad_rated_best").ads.loc["Display"]
    assert (display["amount"] <= display["recent_amount"], display["true_low"]) == (True, 0)


def test_a_suggested_lag_fits_the_attribution_window():
    assert "The fall may be real, but if sales come in late, pass --lag 3." in printed(
        "lag_overshoots"
    )


def test_a_campaign_that_rarely_spends_does_not_jump():
    ads = advice("rarely_spends_jumps").ads
    assert (ads["amount"] / ads["recent_amount"]).between(0.5, 2).all()


def test_untested_ads_share_one_allowance():
    ads = advice("many_small_ads_take_all").ads
    bids = ads[ads.index.str.startswith("Bid")]
    assert bids["share"].sum() < 2.5 * bids["recent_share"].sum() + 0.05
    assert ads["share"]["Open auction"] > 0.45


def test_one_campaign_leaves_nothing_to_divide():
    assert "nothing to divide" in printed("one_ad")


def test_budgets_are_for_campaigns_unless_a_finer_ad_is_named():
    assert set(advice("budgets_for_keywords").ads.index) == {"Socks", "Hat"}
    keywords = advice("budgets_for_keywords", level="Targeting").ads.index
    assert len(keywords) > 2
    assert set(advice("budgets_for_keywords", hold=[keywords[0]]).ads.index) == set(keywords)
    assert printed("budgets_for_keywords", "--level", "Targeting").count("set no budget") == 1


def test_another_objective_keeps_its_budget_and_brand_gets_one_line():
    video = advice("brand_and_awareness").ads.loc["Awareness video"]
    assert (video["amount"], pd.isna(video["budget"])) == (video["recent_amount"], True)
    text = printed("brand_and_awareness", "--verbose")
    assert (text.count("would have come anyway"), "lose" in text.split("\n\n")[-1]) == (1, False)


@pytest.mark.parametrize(
    ("name", "ad"), [("loses_money_at_return_3", "Beds"), ("best_earner_cut", "Own name")]
)
def test_a_return_that_rests_on_one_order_says_so(name, ad):
    found = advice(name)
    assert "one large order" in found.ads["reason"][ad]
    assert not re.search(rf"ROAS of 1, (?!the last unit).*{ad}", "\n".join(found.notes))


def test_token_values_are_not_called_a_loss():
    assert "lose money" not in printed("token_value_leads", "--verbose")


def test_part_of_a_month_is_scaled_up_and_budgets_are_daily():
    ads = advice("part_month").ads
    assert 8100 <= ads["amount"].sum() <= 11_000
    assert ads["budget"].sum() == pytest.approx(270)


def test_a_review_leads_with_whether_the_advice_was_followed():
    text = printed("review_two_minds", "--since", "2025-03-31", command="review")
    assert text.startswith("The advice was not followed")
    assert "Gain" not in text


def test_a_review_of_all_new_campaigns_claims_no_gain():
    text = printed("review_all_new", "--since", "2025-03-24", command="review")
    assert text.startswith("There is nothing to compare")
    assert adsel.review(ACCOUNTS / "review_all_new.csv", since="2025-03-24").gain is None
