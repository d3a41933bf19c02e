"""The synthetic reports of accounts/README.md that are misread by their headings alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_history

DAYS = pd.date_range("2025-03-03", periods=70)


def report(**columns):
    """Writes two campaigns' rows for each of 70 days, with these columns."""
    keys = {"date": DAYS.repeat(2), "campaign": ["A", "B"] * len(DAYS)}
    return pd.DataFrame(keys | columns).to_csv(index=False)


@pytest.fixture
def figures():
    rng = np.random.default_rng(0)
    cost = rng.uniform(40, 60, 2 * len(DAYS)).round(2)
    return cost, rng.poisson(2 * cost), rng.poisson(cost / 10)


def test_a_weekday_is_no_ad(account):
    with pytest.raises(InputError, match="no column names the ads"):
        account("weekdays_as_ads.csv")
    assert account("weekdays_as_ads.csv", ad="요일").table.shape[1] == 7


@pytest.mark.parametrize(
    "part",
    [DAYS.day_of_week, DAYS.day_of_week // 5, DAYS.month, DAYS.isocalendar().week.to_numpy()],
)
def test_no_part_of_the_calendar_is_an_ad(read, refusal, part):
    table = pd.DataFrame({"date": DAYS, "qqq": [f"x{number}" for number in part]})
    assert "no column names the ads" in refusal(table.assign(revenue=5).to_csv(index=False))
    assert list(read(table.assign(A=1.5, B=2.5).to_csv(index=False)).table) == ["A", "B"]


def test_a_column_that_is_the_same_all_day_gives_way_to_the_ads(read):
    weather = np.random.default_rng(0).choice(["rain", "sun"], len(DAYS)).repeat(2)
    assert read(report(sky=weather, revenue=5).replace("campaign", "thing")).ad == "thing"


def test_a_log_of_one_ad_a_day_keeps_its_ads(read):
    shown = np.random.default_rng(0).choice(["owl", "fox"], len(DAYS))
    table = pd.DataFrame({"date": DAYS, "shown": shown, "revenue": 5})
    assert read(table.to_csv(index=False)).ad == "shown"


def test_goals_come_before_clicks(account):
    reading = account("goals_ignored.csv")
    assert (reading.payoff, reading.measure.is_count) == ("goal 1", True)


@pytest.mark.parametrize("heading", ["Goal 12 Completions", "goalCompletionsAll", "Key events"])
def test_goals_under_other_names(read, figures, heading):
    cost, clicks, sales = figures
    assert read(report(cost=cost, clicks=clicks, **{heading: sales})).payoff == heading


def test_a_target_is_no_goal_and_several_goals_need_a_choice(read, refusal, figures):
    cost, clicks, sales = figures
    targets = read(report(cost=cost, clicks=clicks, **{"Goal": 10, "Goal 2025": 900}))
    assert (targets.payoff, targets.warning) == ("clicks", None)
    goals = report(cost=cost, clicks=clicks, **{"goal 1": sales, "goal 2": sales[::-1]})
    assert 'any of "goal 1", "goal 2"' in refusal(goals)


def test_an_unknown_column_that_behaves_as_conversions_is_named(read, figures):
    cost, clicks, sales = figures
    content = report(cost=cost, clicks=clicks, plays=10 * clicks, bookings=sales)
    assert '--payoff "bookings"' in read(content).warning
    assert "plays" not in read(content).warning
    assert read(content, payoff="clicks").warning is None


def test_conversions_that_hold_money(account):
    history = account("money_read_as_count.csv").history
    assert (history.measure.is_money, history.measure.metric, history.events) == (True, None, None)
    assert account("money_read_as_count.csv", events="conversion").measure.is_count


def test_attributed_fractions_of_conversions_stay_a_count(read, figures):
    cost, clicks, sales = figures
    assert read(report(cost=cost, conversions=(1.07 * sales).round(2))).measure.is_count
    cheap = report(cost=cost / 50, clicks=clicks, conversions=(1.07 * sales).round(2))
    assert read(cheap).measure.is_count
    measure = read(report(cost=cost, conversions=[f"€{count}" for count in sales])).measure
    assert (measure.is_money, measure.currency) == (True, "€")


def test_token_values_are_doubted(account):
    reading = account("token_value_leads.csv")
    assert reading.findings.has_token_values
    assert "token values" in reading.warning
    assert '--payoff "Conversions"' in reading.warning
    assert account("token_value_leads.csv", payoff="Conv. value").warning is None


def test_a_shop_that_loses_money_is_not_doubted(read, figures):
    cost, _, sales = figures
    assert read(report(cost=cost, purchases=sales, revenue=1.5 * sales)).warning is None
    assert read(report(cost=cost, conversions=sales, revenue=7 * sales)).warning is None


def test_a_month_that_its_dates_cut_short(account):
    assert account("part_month.csv").history.last_row_days == 8


def test_a_cost_per_purchase_is_no_cost(account):
    reading = account("spend_beside_unit_cost.csv")
    assert reading.exposure == "spend"
    assert '"purchase_cost" not used: it is "spend" per "purchase"' in reading.notes
    assert account("spend_beside_unit_cost.csv", per="purchase_cost").exposure == "purchase_cost"


def test_only_a_ratio_settles_which_amount_is_meant(read, refusal, figures):
    cost, clicks, sales = figures
    revenue = (cost[::-1] * sales).round(2)
    average = (revenue / np.maximum(sales, 1)).round(2)
    content = report(spend=cost, orders=sales, revenue=revenue, purchase_revenue=average)
    assert read(content.replace(",revenue", ",website_revenue")).payoff == "website_revenue"
    assert "could be any of" in refusal(report(spend=cost, cost=cost[::-1], clicks=clicks))


def test_the_lack_of_days_is_said_before_any_choice_of_columns(account, refusal):
    with pytest.raises(InputError, match="there is no day column"):
        account("wrong_cause_first.csv")
    content = "Start date,Campaign,Spend,Cost,Clicks\n2025-01-05,A,5,6,7\n2025-02-11,B,8,9,7"
    assert "there is no day column" in refusal(content)


def test_status_and_currency_survive_in_some_downloads(account):
    assert account("status_in_newest").metadata.paused == {"A": "Paused"}
    with pytest.raises(InputError, match=r"USD .*first\.csv and JPY .*second\.csv"):
        account("currency_in_some")


def test_a_campaign_renamed_between_downloads_of_one_day(account):
    history = account("renamed_same_day").history
    assert history.ads == ["A2", "B", "C"]
    assert history.exposures.sum() == pytest.approx(32_490.38)


def test_merged_cells_count_towards_the_limit(account):
    with pytest.raises(InputError, match="10,000,000 cells in a workbook"):
        account("many_merged_cells.xls")


@pytest.mark.parametrize("per", ["cost", "impressions", "requests", "clicks", "Sessions"])
@pytest.mark.parametrize("has_placements", [False, True])
@pytest.mark.parametrize("has_events", [False, True])
def test_a_historys_own_table_is_read_by_position(figures, per, has_placements, has_events):
    payoffs, exposures, events = figures
    columns = {"date": DAYS.repeat(2), "ad": ["0", "1"] * len(DAYS)}
    columns |= {"placement": ["side", "top"] * len(DAYS)} if has_placements else {}
    columns |= {per: exposures, "payoff": payoffs} | ({"events": events} if has_events else {})
    history = read_history(pd.DataFrame(columns))
    assert (history.measure.per, history.ads) == (per, ["0", "1"])
    assert history.placements == (["side", "top"] if has_placements else None)
    expected = {"payoffs": payoffs, "exposures": exposures, "events": events}
    assert list(history.tables) == list(expected)[: 3 if has_events else 2]
    for name, table in history.tables.items():
        assert table.ravel() == pytest.approx(expected[name])


def test_daily_totals_beside_clicks_are_read_as_before(read, daily):
    assert read(daily("date,ad,clicks,payoff", "a,5,9", "b,6,9")).history is None


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("accounts/brand_and_awareness.csv", {}),
        ("accounts/budgets_for_keywords.csv", {}),
        ("accounts/goals_ignored.csv", {}),
        ("accounts/goals_ignored.csv", {"per": "clicks"}),
        ("accounts/part_month.csv", {}),
        ("accounts/takeover.csv", {"per": "day"}),
        ("reports/unit_vs_line_item.csv", {}),
        ("reports/naver.csv", {}),
    ],
)
def test_a_history_is_read_back_from_its_frame(name, options):
    history = read_history(Path(__file__).parent / name, **options)
    back = read_history(history.to_frame())
    assert (back.ads, back.placements) == (history.ads, history.placements)
    assert back.measure.per == history.measure.per
    assert (back.dates == history.dates).all()
    assert list(back.tables) == list(history.tables)
    for name, table in history.tables.items():
        assert back.tables[name] == pytest.approx(table)


def test_an_error_in_python_names_the_keyword():
    with pytest.raises(InputError, match="--per is per="):
        read_history(Path(__file__).parent / "accounts" / "takeover.csv", per="Outlay")
