"""Each synthetic report in tests/reading/advice gets the advice that its owner would expect."""

import numpy as np
import pandas as pd
import pytest

import adsel
from tests.advice.asking import FILES, answer, ask


def advised(name, *options):
    found = answer(name, *options)
    return pd.DataFrame(found["ads"]).set_index("ad"), " ".join(found["notes"]), found


def test_an_ad_with_a_handful_of_impressions_gets_a_trial_and_no_more():
    ads, *_ = advised("price_bucket.csv")
    assert ads["share"]["hb_bucket_20.00"].tolist() == pytest.approx([0.05, 0.05])
    ads, *_ = advised("price_bucket.csv", "--max-growth", "inf")
    assert ads["share"]["hb_bucket_20.00"].min() > 0.99
    unlimited = adsel.next_ad(FILES / "price_bucket.csv", adsel.make_policy("vi-cor-split"))
    assert unlimited.ads["share"].tolist() == pytest.approx(ads["share"].tolist())


def test_slots_keep_their_shares_and_are_ranked():
    ads, notes, _ = advised("slots_not_rivals.csv")
    assert ads["share"].tolist() == pytest.approx(ads["recent_share"].tolist())
    assert "line items" in notes
    rows = ask("slots_not_rivals.csv").stdout.splitlines()[4:7]
    assert [row.split()[0].split("_")[1] for row in rows] == ["extra", "level", "bottom"]
    ads, *_ = advised("slots_not_rivals.csv", "--ad", "Ad unit")
    assert ads["share"]["puzzle_extra_life"] > 0.4
    assert "Show" not in ask("slots_not_rivals.csv", "--per", "day").stdout


@pytest.mark.parametrize(
    ("name", "idle", "line"),
    [
        ("ended_last_year.csv", ["Winter 1 (ended)", "Winter 2 (ended)"], "Left out as idle: W"),
        ("paused_status.csv", ["Easter sale"], "Left out as paused: Easter sale."),
    ],
)
def test_ads_that_do_not_run_are_left_out_and_can_be_brought_back(name, idle, line):
    ads, _, found = advised(name)
    assert (found["idle"], set(ads.index) & set(idle)) == (idle, set())
    assert line in ask(name).stdout
    assert advised(name, "--new", idle[0])[0]["amount"][idle[0]] > 0


def test_a_report_whose_ads_are_all_paused_still_gets_advice(tmp_path):
    text = (FILES / "paused_status.csv").read_text().replace("Enabled", "Paused")
    (tmp_path / "all.csv").write_text(text)
    ads, notes, _ = advised(tmp_path / "all.csv")
    assert (len(ads), "none of these ads runs now" in notes) == (3, True)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stopped_long_ago.csv", "Nothing has run for 61 days: the last spend was on 2025-03-14"),
        ("doubles_a_loser.csv", "Kettles and Toasters lose money"),
        ("doubles_a_loser.csv", "spending 367 less would save 1"),
        ("partial_last_day.csv", "The last day (2025-03-29) looks unfinished"),
        ("late_sales.csv", "pass --lag 4"),
        ("long_outage.csv", "Nothing has paid for 30 days"),
    ],
)
def test_the_note_that_would_change_what_the_owner_does(name, words):
    assert words in advised(name)[1]


@pytest.mark.parametrize(
    ("command", "ad"),
    [
        ("partial_last_day.csv", "Boots"),
        ("late_sales.csv --lag 4", "Sofas"),
        ("spend_named_otherwise.csv", "Cheap reach"),
        ("spend_only_with_clicks.csv", "Bargain"),
        ("spend_only_with_clicks.csv --payoff cost", "Pricey"),
        ("meta_api_names.csv", "Cheap photo"),
        ("app_store_names.csv", "chess trainer"),
        ("renamed_same_id.csv", "Tents 2025"),
        ("downloads", "Tea"),
    ],
)
def test_the_better_ad_gains(command, ad):
    ads, *_ = advised(*command.split())
    assert (ads["share"] - ads["recent_share"]).idxmax() == ad


def test_a_good_campaign_keeps_half_and_none_more_than_doubles():
    for name in ("cuts_a_winner.csv", "more_than_doubles.csv"):
        ads, *_ = advised(name)
        assert (ads["share"] / ads["recent_share"]).between(0.5 - 1e-9, 2 + 1e-9).all()
    assert "No share more than doubles" in advised("more_than_doubles.csv")[1]


def test_rates_stand_beside_the_logged_ones():
    assert advised("never_sold.csv")[0]["observed"]["Promo video"] == 0
    [row] = [line for line in ask("never_sold.csv").stdout.splitlines() if line.startswith("Promo")]
    assert " 0.00 " in row
    history = adsel.read_history(FILES / "rare_sales.csv")
    logged = history.payoffs.sum(axis=0) / history.exposures.sum(axis=0)
    assert np.abs(np.log2(advised("rare_sales.csv")[0]["expected"] / logged)).max() < 1
    assert advised("long_outage.csv")[0]["expected"].max() < 1e-4


def test_a_count_is_shown_as_its_cost():
    header, _, best, _ = ask("app_store_names.csv").stdout.splitlines()[4:8]
    assert "CPA" in header
    assert (best.split()[:2], best.split()[5]) == (["chess", "trainer"], "1.50")


@pytest.mark.parametrize("name", ["880002", "Students > Clip 1", "Students>Clip 1"])
def test_an_option_takes_a_name_an_id_or_a_path(name):
    path, shown = "same_name_two_ids.csv", "Students > Clip 1"
    assert answer(path, "--ended", name)["idle"] == [shown]
    assert list(advised(path, "--offer", name)[0]["id"]) == ["880002"]
    held = advised(path, "--hold", name)[0].loc[shown]
    assert held["amount"] == held["recent_amount"]
    with pytest.raises(adsel.InputError, match="Clip 1 could be any of 2 ads"):
        ask(path, "--new", "Clip 1")


def test_several_files_are_one_report():
    files = sorted((FILES / "downloads").iterdir())
    assert answer(*files) == answer("downloads") == answer("pasted_downloads.csv")
    assert adsel.next_ad(files).date == "2025-04-10"
