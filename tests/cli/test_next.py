"""`adsel next` on reports as platforms save them."""

import csv

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.histories.market import Market
from adsel.histories.measure import Measure
from tests.advice import asking
from tests.advice.asking import saved, without
from tests.sweeping import ROOT

REPORTS = ROOT / "tests/reading/reports"


def ask(path, *options):
    return asking.ask(REPORTS / path, *options)


def answer(path, *options):
    return asking.answer(REPORTS / path, *options)


def shares(path, *options):
    return {row["ad"]: row["share"] for row in answer(path, *options)["ads"]}


@pytest.mark.parametrize(
    ("report", "best", "per"),
    [
        ("traffic_not_rate.csv", "Premium", "impressions"),
        ("ended_ad.csv", "Evergreen A", "day"),
        ("blank_is_zero.csv", "Seller", "cost"),
        ("spend_only.csv", "Thrifty", "cost"),
        ("loses_money.csv", "tight", "cost"),
        ("unit_vs_line_item.csv", "Network Y", "impressions"),
        ("associates_fees.csv", "Face cream", "day"),
        ("pinterest_names.csv", "Pin A", "cost"),
        ("ja_all_conv_value.csv", "春", "cost"),
        ("naver.csv --level 키워드", "가", "cost"),
    ],
)
def test_the_best_ad(report, best, per):
    found = answer(*report.split())
    assert (found["ad"], found["per"]) == (best, per)
    for row in found["ads"]:
        assert 0 <= row["low"] <= row["expected"] <= row["high"]
        assert (row["chance_best"] > 0.5) == (row["ad"] == best)


def test_daily_totals_are_the_way_back():
    assert answer("traffic_not_rate.csv", "--per", "day")["ad"] == "Filler"
    assert adsel.next_ad(REPORTS / "traffic_not_rate.csv", per="day").ad == "Filler"


def test_a_setting_of_the_one_ad_default_still_selects_it():
    found = answer("traffic_not_rate.csv", "--set", "horizon=3")
    assert (found["policy"], found["ad"]) == ("vi-cor-drift", "Premium")


def test_an_idle_ad_is_listed_and_can_be_brought_back():
    assert answer("ended_ad.csv")["idle"] == answer("ended_ad.csv", "--missing", "zero")["idle"]
    assert "Left out as idle: Spring promo." in ask("ended_ad.csv").stdout
    back = answer("ended_ad.csv", "--offer", "Spring promo", "--offer", "Evergreen B")
    assert ([row["ad"] for row in back["ads"]], back["idle"]) == (
        ["Evergreen B", "Spring promo"],
        [],
    )
    assert len(answer("ended_ad.csv", "--new", "Spring promo")["ads"]) == 3


@pytest.mark.parametrize(("step", "away", "idle"), [(1, 1, 0), (1, 2, 1), (7, 1, 0), (7, 2, 1)])
def test_idleness_goes_by_the_files_period(tmp_path, step, away, idle):
    history = without(Market(ads=3, days=20, impressions=9000).history(), slice(-away, None), 0)
    assert answer(saved(tmp_path, history, step))["idle"] == ["ad-1"] * idle


def test_weights_sum_to_100_in_each_placement(tmp_path):
    path = saved(tmp_path, Market(ads=7, days=9, impressions=900, placements=3).history())
    rows = pd.DataFrame(csv.DictReader(ask(path, "--csv").stdout.splitlines()))
    assert list(rows) == ["placement", "ad", "weight"]
    totals = rows["weight"].astype(float).groupby(rows["placement"]).sum()
    assert totals.tolist() == pytest.approx([100] * 3)


def test_spend_at_most_doubles_unless_told_otherwise():
    recent = {row["ad"]: row["recent_share"] for row in answer("loses_money.csv")["ads"]}
    assert shares("loses_money.csv")["tight"] == pytest.approx(2 * recent["tight"])
    assert "No share more than doubles" in ask("loses_money.csv", "--verbose").stdout
    assert shares("loses_money.csv", "--max-growth", "inf")["tight"] > 0.99


def test_what_a_limit_takes_goes_to_the_next_best(tmp_path):
    exposures = pd.DataFrame(1e5, pd.date_range("2025-01-01", periods=9), list("abcd"))
    history = adsel.History(exposures * [1, 4, 2, 3] / 100, exposures)
    advice = adsel.next_ad(history, min_share=0.05, max_share=0.6, max_growth=np.inf)
    assert advice.ad == "b"
    assert advice.ads["share"].tolist() == pytest.approx([0.05, 0.6, 0.05, 0.3])


@pytest.mark.parametrize(
    ("report", "options", "message"),
    [
        ("traffic_not_rate.csv", "--min-share 0.6", "for 2 ads is more than all of the traffic"),
        ("traffic_not_rate.csv", "--max-share 0.4", "for 2 ads leaves traffic unused"),
        ("traffic_not_rate.csv", "--max-share 0.6 --max-growth 2", "places only 64%"),
        ("traffic_not_rate.csv", "--min-share 0.3 --max-growth 2", "keeps Premium under 0.039"),
        ("traffic_not_rate.csv", "--max-growth 0.5", "max_growth is 0.5"),
        ("traffic_not_rate.csv", "--policy logged", "no policy"),
        ("ended_ad.csv", "--max-share 0.5", "a limit on shares needs exposures"),
        ("ended_ad.csv", "--policy even", "a split policy needs exposures"),
    ],
)
def test_what_cannot_be_done_is_refused(report, options, message):
    with pytest.raises(adsel.InputError, match=message):
        ask(report, *options.split())


def test_one_day_is_enough_for_an_honest_answer(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("date,ad,impressions,clicks\n2025-03-01,a,500,5\n2025-03-01,b,500,6\n")
    assert "The data cannot tell b and a apart yet." in ask(path).stdout
    assert min(shares(path).values()) > 0.2


def test_a_long_list_shows_the_ads_that_matter(tmp_path):
    path = saved(tmp_path, Market(ads=200, days=5, spread=0.5, impressions=10**7).history())
    lines = ask(path).stdout.splitlines()
    assert len(lines) < 25
    assert any(line.split()[1:2] == ["more"] for line in lines)


def test_an_ad_is_offered_where_it_runs_and_pointed_out_where_it_would_win(tmp_path):
    market = Market(ads=6, days=20, spread=0.6, link=1, impressions=10**6, placements=4, skew=0)
    history, name = market.history(), "ad-3"
    history = history.replace(payoffs=history.payoffs * np.tile([1, 1, 2, 1, 1, 1], 4))
    path = saved(tmp_path, without(history, slice(None), 6 + 2))
    assert len(answer(path)["ads"]) == 23
    assert f"{name} does not run in slot-2, where it would probably beat" in ask(path).stdout
    rows = pd.DataFrame(answer(path, "--new", name, "--new", "fresh")["ads"])
    assert (rows["ad"] == "fresh").sum() == 4
    assert set(rows.loc[rows.groupby("placement")["expected"].idxmax(), "ad"]) == {name}


def test_idleness_tells_ended_ads_from_ads_that_take_turns(tmp_path):
    history = Market(ads=3, days=100, impressions=9000, placements=2).history()
    ended = without(history, slice(21, None), [1, 2, 4, 5])
    assert answer(saved(tmp_path, ended))["idle"] == ["ad-2", "ad-3"]
    for ad in range(3):
        history = without(history, np.ix_(np.arange(100) // 10 % 3 != ad)[0][:, None], [ad, ad + 3])
    assert len(answer(saved(tmp_path, history))["ads"]) == 6


def test_a_placement_that_is_listed_but_has_not_run_gets_a_split(tmp_path):
    path = saved(
        tmp_path, Market(ads=2, days=9, spread=1, link=1, impressions=10**5, placements=3).history()
    )
    path.write_text(path.read_text() + "2012-01-09,ad-1,new,0,0,0\n2012-01-09,ad-2,new,0,0,0\n")
    rows = pd.DataFrame(answer(path)["ads"]).pivot_table("expected", "placement", "ad")
    assert (len(rows), rows.idxmax(axis=1).nunique()) == (4, 1)


def test_an_ad_that_paid_nothing_yesterday_is_pointed_out(tmp_path):
    history = Market(ads=2, days=20, noise=0, spread=0, impressions=10**6, skew=0).history()
    history.payoffs[:, 0] *= 4
    history.payoffs[-1, 0] = history.events[-1, 0] = 0
    assert "ad-1 paid nothing on the last day" in ask(saved(tmp_path, history)).stdout
    history.payoffs[-1] = history.events[-1] = 0
    assert "If results are booked late" in ask(saved(tmp_path, history)).stdout


@pytest.mark.parametrize("per", ["impressions", "day"])
def test_an_ad_that_has_just_stopped_is_pointed_out_and_can_be_left_out(tmp_path, per):
    history = Market(ads=3, days=20, noise=0, spread=0, impressions=10**6, skew=0).history()
    history.payoffs[:, 0] *= 4
    assert "last ran" not in ask(saved(tmp_path, history), "--per", per).stdout
    path = saved(tmp_path, without(history, slice(-1, None), 0))
    told = "ad-1 last ran on 2012-01-19. If it has ended, pass --ended ad-1."
    assert told in ask(path, "--per", per).stdout
    found = answer(path, "--per", per, "--ended", "ad-1")
    assert ([row["ad"] for row in found["ads"]], found["idle"]) == (["ad-2", "ad-3"], ["ad-1"])
    for options, message in [
        ("--ended ad-9", "ad-9 is not in the history"),
        ("--ended ad-1 --new ad-1", "cannot both"),
        ("--ended ad-1 --ended ad-2 --ended ad-3", "no ad is on offer"),
    ]:
        with pytest.raises(adsel.InputError, match=message):
            ask(path, "--per", per, *options.split())


def spending(cost, conversions):
    cost = pd.DataFrame(cost, pd.date_range("2025-01-01", periods=len(cost)), list("abcd"))
    history = adsel.History((cost * conversions).round(), cost)
    return history.replace(measure=Measure("conversions", "cost"))


def test_cuts_in_spend_are_limited_as_growth_is():
    history = spending(np.full((30, 4), 1000.0), [0.102, 0.101, 0.1, 0.05])
    ads = adsel.next_ad(history, "myopic").ads
    assert ads["share"].tolist() == pytest.approx([0.5, 0.25, 0.125, 0.125])
    assert adsel.next_ad(history, "myopic", max_growth=np.inf).ads["share"]["c"] < 1e-9
    tight = adsel.next_ad(history, "myopic", max_growth=1.01, min_share=0.24).ads["share"]
    assert (tight.sum(), tight.min() >= 0.24) == (pytest.approx(1), True)


def test_an_ad_that_has_just_started_counts_from_its_first_day():
    cost = np.full((10, 4), 1000.0)
    cost[:-1, 0] = 0
    ads = adsel.next_ad(spending(cost, [0.5, 0.1, 0.05, 0.02])).ads
    assert ads.loc["a", ["recent_share", "share"]].tolist() == pytest.approx([0.25, 0.5])
