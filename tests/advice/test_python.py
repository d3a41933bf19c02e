"""Python gives the command line's answers."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.advice import last_days
from adsel.histories.market import Market
from tests.advice.asking import FILES, account, answer, ask, saved

COLUMNS_OF_0_3 = "expected uncertainty low high true_low true_high exploration share chance_best"
COLUMNS_OF_0_3 += " recent_share observed amount recent_amount marginal id"


def test_a_report_with_only_a_cost_is_refused_through_read_history_too():
    rows = pd.DataFrame({"date": ["2025-01-01"] * 2, "campaign": ["a", "b"], "cost": [1.0, 2.0]})
    for source in (rows, adsel.read_history(rows)):
        with pytest.raises(adsel.InputError, match="--payoff"):
            adsel.next_ad(source)


def test_daily_totals_give_one_ad_through_read_history_too():
    table = Market(ads=3, days=30, spread=0.3).table()
    rows = table.rename_axis("date").reset_index().melt("date", var_name="ad", value_name="revenue")
    by_path, by_history = adsel.next_ad(rows), adsel.next_ad(adsel.read_history(rows))
    pd.testing.assert_frame_equal(by_path.ads, by_history.ads)


def test_spend_made_by_hand_gets_the_files_advice():
    read = adsel.read_history(FILES / "cuts_a_winner.csv")
    tables = (pd.DataFrame(table, read.dates, read.ads) for table in read.tables.values())
    by_hand = adsel.History(*tables, per="cost")
    amounts = [row["amount"] for row in answer("cuts_a_winner.csv")["ads"]]
    assert adsel.next_ad(by_hand).ads["amount"].tolist() == pytest.approx(amounts)
    assert adsel.next_ad(by_hand.to_frame()).ads["amount"].tolist() == pytest.approx(amounts)


def test_a_policy_object_without_limits_says_so():
    history = Market(ads=4, days=20, spread=0.5, impressions=10**5).history()
    named, made = "vi-cor-split", adsel.make_policy("vi-cor-split")
    assert "no limits" not in " ".join(adsel.next_ad(history, named).notes)
    assert "no limits" in " ".join(adsel.next_ad(history, made).notes)


def test_an_error_names_the_keyword_in_python_and_only_the_flag_in_a_terminal():
    with pytest.raises(adsel.InputError, match="--break-even is break_even="):
        adsel.next_ad(FILES / "price_bucket.csv", break_even=2)
    with pytest.raises(adsel.InputError) as refusal:
        ask("price_bucket.csv", "--break-even", 2)
    assert "Python" not in str(refusal.value)


def test_new_columns_come_last():
    columns = list(adsel.next_ad(FILES / "renamed_same_id.csv").ads)
    assert columns == [*COLUMNS_OF_0_3.split(), "budget", "current_budget", "reason"]


def test_a_review_is_the_commands(tmp_path):
    history = Market(ads=3, days=30, spread=0.5, spend=500).history()
    path, since = saved(tmp_path, history), str(history.dates[20])
    found, printed = (
        adsel.review(path, since=since),
        answer(path, "--since", since, command="review"),
    )
    assert (found.gain, found.followed) == (pytest.approx(printed["gain"]), printed["followed"])
    assert found.ads.reset_index().to_dict("records") == printed["ads"]


@pytest.mark.parametrize(("today", "is_unfinished"), [((11, 30), True), ((12, 1), False)])
def test_november_is_finished_on_the_first_of_december(monkeypatch, today, is_unfinished):
    class Date(date):
        @classmethod
        def today(cls):
            return date(2025, *today)

    monkeypatch.setattr(last_days, "date", Date)
    months = np.arange("2025-06", "2025-12", dtype="datetime64[M]").astype("datetime64[D]")
    history = account([100, 100], [3, 2], days=6).replace(dates=months)
    assert last_days.is_unfinished(history) == is_unfinished


@pytest.mark.parametrize("width", [70, 80, 120])
def test_long_names_fold_within_the_terminal(tmp_path, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    names = [f"US_Search_Exact_{letter * 90}" for letter in "ab"]
    text = ask(saved(tmp_path, account([12_345, 23_456], [3, 2]).replace(ads=names))).stdout
    assert max(map(len, text.split("\n\n")[1].splitlines())) <= width
    assert "12,345.00" in text


def test_the_page_shows_no_path(tmp_path):
    adsel.next_ad(saved(tmp_path, account([100, 100], [3, 2])), html=tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert ("report.csv" in page, tmp_path.name in page) == (True, False)
