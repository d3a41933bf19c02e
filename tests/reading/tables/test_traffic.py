"""Rows with exposures, as a History."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.histories.measure import Measure
from adsel.reading import read_history
from adsel.reading.files import limits

REAL = Path(__file__).parents[4] / "shared" / "data"
SALES = "Day,Ad,Cost,Conversions,Conv. value\n"
SLOTS = """Date,Ad unit,Line item,Device,Category,Impressions,Clicks,Revenue (EUR)
2025-02-09,top,y,phone,cars,10,1,0.1
2025-02-06,top,x,phone,food,20,2,0.1
2025-02-06,top,x,tablet,food,30,3,0.2
2025-02-06,side,y,phone,cars,40,,
2025-02-06,side,z,phone,toys,0,0,0
"""


def test_a_column_for_each_pair_that_ran(read):
    reading = read(SLOTS)
    history = reading.history
    assert (history.placements, history.ads) == (["side", "top", "top"], ["y", "x", "y"])
    assert history.dates.dtype == "datetime64[D]"
    assert history.dates.astype(str).tolist() == ["2025-02-06", "2025-02-09"]
    assert history.payoffs.tolist() == [[0, 0.3, 0], [0, 0, 0.1]]
    assert history.exposures.tolist() == [[40, 50, 0], [0, 0, 10]]
    assert history.events.tolist() == [[0, 5, 0], [0, 0, 1]]
    assert history.measure == Measure("Revenue (EUR)", "impressions", "EUR")
    assert reading.categories == {"x": "food", "y": "cars"}
    assert reading.summed == 1
    assert {
        "no payoff in 1 row with impressions, taken as 0",
        'summed over "Device"',
        '1 ad left out for never having impressions: "z"',
    } == set(reading.notes)


def test_placement_none_sums(read):
    history = read(SLOTS.replace("02-09", "02-06"), placement="none").history
    assert (history.placements, history.exposures.tolist()) == (None, [[50, 50]])


def test_rows_without_a_placement_are_kept(read):
    assert read(SLOTS.replace("side", "")).history.placement_names == ["(no placement)", "top"]


@pytest.mark.parametrize("payoff", ["Revenue", "eCPM"])
def test_subtotals_of_placements_and_of_ads_are_skipped(read, payoff):
    rows = pd.DataFrame(
        [(day, unit, ad, 1000 * n, n * n) for n, (day, unit, ad) in enumerate(
            ((f"2025-02-0{d}", u, a) for d in (6, 7) for u in ("top", "side") for a in "xy"), 1
        )],
        columns=["Date", "Ad unit", "Line item", "Impressions", "Revenue"],
    )  # fmt: skip
    for column in ("Ad unit", "Line item"):
        totals = rows.assign(**{column: "Total"}).groupby(list(rows.columns[:3])).sum()
        rows = pd.concat([rows, totals.reset_index()])
    rows["eCPM"] = (1000 * rows["Revenue"] / rows["Impressions"]).round(1)
    history = read(rows[[*rows.columns[:4], payoff]].to_csv(index=False)).history
    assert history.payoffs.shape == (2, 4)
    assert (history.exposures.sum(), history.payoffs.sum()) == (36_000, 204)


def test_a_subtotal_without_results_is_known_by_its_cost(read):
    rows = [f"2025-02-0{day},{row}" for day in (6, 7) for row in ("All,30,", "a,10,1", "b,20,3")]
    assert read("\n".join(["Day,Ad name,Amount spent,Results", *rows])).history.ads == ["a", "b"]


def test_a_late_sale_is_spread_over_the_last_days_that_ran_or_else_the_next(read):
    rows = ["1,a,0,8,8", "2,a,1,0,0", "3,a,3,1,10", "4,a,0,1,100", "5,a,,3,1000", "6,a,4,0,0"]
    rows += ["1,b,0,1,7", "1,c,0,1,3", "6,c,2,0,0"]
    reading = read(SALES + "\n".join(f"2025-02-0{row}" for row in rows))
    assert reading.history.ads == ["a", "c"]
    assert reading.history.payoffs.T.tolist() == [[0, 276, 838, 0, 0, 4], [0, 0, 0, 0, 0, 3]]
    assert reading.history.events[:, 0].tolist() == [0, 2, 7, 0, 0, 4]
    assert "1,111 of Conv. value, booked in 4 rows with no cost, spread" in reading.summary()
    assert "7 of Conv. value left out: its ad never had cost" in reading.summary()


def test_sales_after_a_pause_do_not_land_on_the_last_cents(advice):
    history = advice("late_after_pause.csv").history
    rates = history.rates[:, history.ads.index("C")]
    assert np.nanmax(rates) < 2 * np.nanmedian(rates)
    logged = pd.read_csv(Path(__file__).parents[1] / "advice" / "late_after_pause.csv")
    assert history.payoffs.sum() == pytest.approx(logged["Conv. value"].sum())


def test_payoff_of_rows_with_no_ad_is_reported(read):
    summary = read(SLOTS + "2025-02-06,top,-,phone,,10,0,2.5").summary()
    assert "a payoff of 2.5 left out, in rows that name no ad" in summary


def test_more_clicks_than_impressions_are_kept(read):
    reading = read("Date,Ad,Impressions,Clicks\n2025-02-06,a,1,2\n2025-02-06,b,2,2")
    assert reading.history.payoffs.tolist() == [[2, 2]]
    assert reading.notes == ("more Clicks than impressions in 1 row, kept as reported",)


@pytest.mark.parametrize(
    ("content", "exposure", "payoff"),
    [
        ("Date,Ad,Impressions,Revenue\n2025-02-06,a,1.000E+03,6", 1000, 6),
        ("Tag;Anzeige;Impressionen;Umsatz\n2025-02-06;a;1.200;6", 1200, 6),
        ('日,広告,表示回数,費用,売上\n2025-02-06,a,"4,000","1,200","3,000"', 1200, 3000),
        ('일별,광고,"총비용(VAT포함,원)",전환매출액(원)\n2025-02-06,a,"1,200","3,000"', 1200, 3000),
        ("Day;Ad;Impressions;Cost\n2025-02-06;a;9;2500000\nTotal;;9;2,50", 2.5, 9),
    ],
)
def test_marks_in_numbers(read, content, exposure, payoff):
    history = read(content).history
    assert (history.exposures.item(), history.payoffs.item()) == (exposure, payoff)


def test_each_column_has_its_own_unit(read):
    content = SALES + "2025-02-06,a,2500000,1,9\n2025-02-06,b,500000,1,1\n"
    for one in (content + "Total,,3.00,2,10", content.replace("Cost", "Cost (micros)")):
        history = read(one).history
        assert (history.exposures.tolist(), history.payoffs.tolist()) == ([[2.5, 0.5]], [[9, 1]])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("-2,1,$9", 'line 3, column "Cost": "-2" is negative'),
        ("2.5k,1,$9", 'line 3, column "Cost": "2.5k" is not a number'),
        ("$2,-1,$9", "pass --events none"),
        ("$2,1O,$9", 'column "Conversions": "1O" is not a number'),
        ("€2,1,$9", "mixed currencies: $ in line 2 and € in line 3"),
    ],
)
def test_a_fault_beside_the_payoff_leaves_daily_totals(payoffs, refusal, cells, message):
    content = f"{SALES}2025-02-06,a,$1,1,$8\n2025-02-07,a,{cells}"
    assert message in refusal(content) and "--per day" in refusal(content)
    assert payoffs(content, per="day") == {"a": [8, 9]}


def test_per_day_is_not_offered_where_it_fails_too(refusal):
    assert "--per day" not in refusal(f"{SALES}2025-02-06,a,1,1,8\n2025-02-07,a,1,1,9x")


def test_costs_must_share_the_currency_of_the_payoff_and_of_each_other(refusal):
    assert "payoff is in $ and the cost in €" in refusal(SALES + "2025-02-06,a,€1,1,$8")
    content = "Day,Ad,Cost,Results,Currency\n2025-02-06,a,1,1,USD\n2025-02-06,b,1,1,JPY"
    assert "mixed currencies: USD in line 2 and JPY in line 3" in refusal(content)


def test_the_limit_counts_pairs_that_ran(read, refusal, monkeypatch):
    rows = [
        f"{day:%F},u{i},a{i % 2},1,1" for i, day in enumerate(pd.date_range("2025", periods=20))
    ]
    content = "\n".join(["Date,Ad unit,Line item,Impressions,Revenue", *rows])
    monkeypatch.setattr(limits, "MAX_CELLS", 400)
    assert read(content).history.payoffs.shape == (20, 20)
    monkeypatch.setattr(limits, "MAX_CELLS", 399)
    assert "399 cells of days × pairs" in refusal(content)
    assert read(content, placement="none").history.payoffs.shape == (20, 2)


def test_without_exposure_each_day_with_a_payoff_counts_once():
    days = pd.date_range("2025-02-06", periods=2)
    history = read_history(pd.DataFrame({"a": [1, np.nan], "b": [0, 2]}, index=days))
    assert (history.ads, history.measure.per, history.events) == (["a", "b"], "day", None)
    assert history.exposures.tolist() == [[1, 1], [0, 1]]
    assert history.payoffs.tolist() == [[1, 0], [0, 2]]


def test_read_history_checks_its_options():
    with pytest.raises(InputError, match=r"not an option of read_history\. Did you mean events"):
        read_history("report.csv", event="Clicks")


@pytest.mark.skipif(not REAL.is_dir(), reason="the real tables are not part of the project")
def test_real_table_with_placements():
    rows = pd.read_csv(REAL / "publisher_traffic.csv")
    history = read_history(rows)
    for name, column in {
        "payoffs": "revenue",
        "exposures": "impressions",
        "events": "clicks",
    }.items():
        table = rows.pivot(index="date", columns=["placement", "ad"], values=column)
        table = table.sort_index(axis="columns").fillna(0)
        assert list(zip(history.placements, history.ads, strict=True)) == list(table.columns)
        np.testing.assert_array_equal(getattr(history, name), table)
        assert getattr(history, name).flags.c_contiguous
