"""The synthetic reports of reports/README.md, each of which stands for a kind of fault."""

from pathlib import Path

import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_history, read_payoffs, read_table

REPORTS = Path(__file__).parent / "reports"


def best_rates(name):
    """The ad with the highest rate over all days, in each placement."""
    history = read_history(REPORTS / f"{name}.csv")
    rates = history.payoffs.sum(axis=0) / history.exposures.sum(axis=0)
    return [history.ads[ads[rates[ads].argmax()]] for ads in history.columns_by_placement]


@pytest.mark.parametrize(
    ("name", "payoff", "per", "best"),
    [
        ("traffic_not_rate", "Estimated earnings (USD)", "impressions", ["Premium"]),
        ("blank_is_zero", "Purchases conversion value", "cost", ["Seller"]),
        ("spend_only", "Results", "cost", ["Thrifty"]),
        ("loses_money", "7 Day Total Sales", "cost", ["tight"]),
        ("unit_vs_line_item", "Revenue", "impressions", ["Network Y", "Network Y"]),
        ("associates_fees", "Ad Fees($)", "day", ["Face cream"]),
        ("pinterest_names", "Total order value (Checkout)", "cost", ["Pin A"]),
        ("ja_all_conv_value", "すべてのコンバージョン値", "cost", ["春"]),
        ("naver", "전환매출액(원)", "cost", ["가"]),
    ],
)
def test_the_right_thing_is_maximised(name, payoff, per, best):
    measure = read_history(REPORTS / f"{name}.csv").measure
    assert (measure.payoff, measure.per, best_rates(name)) == (payoff, per, best)
    assert read_table(REPORTS / f"{name}.csv").warning is None


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("associates_fees", 45),
        ("micro_singular", 11.25),
        ("micros_total_row", 11.25),
        ("meta_pivot_zh", 138),
        ("pinterest_names", 120),
        ("ja_all_conv_value", 12_000),
        ("naver", 12_000),
        ("meta_zh_cn", 360),
    ],
)
def test_total_of_the_two_ads(name, total):
    table, history = read_payoffs(REPORTS / f"{name}.csv"), read_history(REPORTS / f"{name}.csv")
    assert (table.shape[1], len(history.ads)) == (2, 2)
    money = history.exposures if history.measure.is_count else history.payoffs
    assert table.sum().sum() == money.sum() == total


@pytest.mark.parametrize(
    ("name", "ad", "payoff"),
    [
        ("spend_only", "Ad name", "Amount spent (USD)"),
        ("unit_vs_line_item", "Ad unit", "Revenue"),
        ("blank_is_zero", "Campaign name", "Purchases conversion value"),
    ],
)
def test_daily_totals_take_no_notice_of_exposure(name, ad, payoff):
    rows = pd.read_csv(REPORTS / f"{name}.csv")
    expected = rows.groupby([rows.columns[0], ad])[payoff].sum(min_count=1).unstack()
    table = read_payoffs(REPORTS / f"{name}.csv")
    assert list(table.columns) == list(expected.columns)
    assert table.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_an_ad_that_ended_did_not_run_since():
    history = read_history(REPORTS / "ended_ad.csv")
    assert history.exposures[:, history.ads.index("Spring promo")].tolist() == [1] * 4 + [0] * 41


def test_all_zero_is_read_with_a_note():
    assert "every payoff is zero" in read_table(REPORTS / "all_zero.csv").summary()


@pytest.mark.parametrize("name", ["meta_zh_cn", "micro_singular", "micros_total_row"])
def test_cost_without_sales_is_what_is_spent(name):
    reading = read_table(REPORTS / f"{name}.csv")
    assert reading.history.measure.is_spend
    assert "if the cost is paid to you, pass --payoff cost" in reading.summary()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("month_and_day", "the month and the day are apart.*with no year"),
        ("dates_across_no_year", "the dates run across the header, with no year"),
    ],
)
def test_refusal_suggests_no_option_where_none_helps(name, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_table(REPORTS / f"{name}.csv")
    assert " --" not in str(caught.value)
