"""What a report says of its ads beside their figures: budgets, objectives and windows."""

import pytest

from adsel.reading import ReadOptions, read_history, read_table
from adsel.reading.cells.currencies import has_no_cents

BUDGET_HEADINGS = [
    "Budget",
    "Budget (USD)",
    "Daily budget",
    "Avg. daily budget",
    "Budget Amount",
    "Campaign budget",
    "Ad set budget",  # as Meta calls it in a report by campaign
    "campaignBudgetAmount",
    "daily_budget",
    "Tagesbudget",
    "Kampagnenbudget",
    "Budget quotidien",
    "Presupuesto del conjunto de anuncios",
    "Orçamento da campanha",
    "Budżet",
    "Дневной бюджет",
    "広告セットの予算",
    "1 日の予算",
    "每日预算",
    "예산",
]


@pytest.mark.parametrize("heading", BUDGET_HEADINGS)
def test_a_budget_is_read_and_is_neither_cost_nor_payoff(read, daily, heading):
    reading = read(
        daily(f"Day,Campaign,{heading},Cost,Earned", "A,20,5,1.5", "B,30.5,6,2.5"), payoff="Earned"
    )
    assert reading.metadata.budgets == {"A": 20, "B": 30.5}
    assert (reading.metadata.budget_heading, reading.exposure) == (heading, "Cost")
    assert read(daily(f"Day,Campaign,{heading},Earned", "A,20,1.5", "B,30,2.5")).payoff == "Earned"


@pytest.mark.parametrize(
    "heading",
    ["Lifetime budget", "Total budget", "Budget remaining", "Recommended budget", "Budget ID",
     "Search lost IS (budget)", "Gesamtbudget", "Account budget", "总预算"],
)  # fmt: skip
def test_other_columns_about_budgets_are_not_read(read, daily, heading):
    reading = read(daily(f"Day,Campaign,{heading},Cost,Sales", "A,20,5,9", "B,30,6,9"))
    assert (reading.metadata.budgets, reading.metadata.budget_heading) == ({}, None)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        pytest.param(
            "Day,Campaign status,Campaign,Budget,Budget name,Budget type,Currency code,Status,"
            "Status reasons,Optimization score,Campaign type,Conv. value,Impr.,Clicks,Cost",
            "Enabled,{name},{budget}, --,Daily,USD,Eligible (Limited),limited by budget,71.2,"
            "Search,{sales},900,40,{cost}",
            id="Google Ads",
        ),
        pytest.param(
            "Reporting starts,Campaign name,Campaign delivery,Attribution setting,Ad set budget,"
            "Ad set budget type,Amount spent (USD),Ends,Impressions,Purchases conversion value",
            "{name},active,7-day click or 1-day view,{budget},Daily,{cost},Ongoing,900,{sales}",
            id="Meta",
        ),
        pytest.param(
            "date,campaignName,campaignStatus,campaignBudgetAmount,campaignBudgetType,"
            "campaignBudgetCurrencyCode,campaignRuleBasedBudgetAmount,"
            "campaignApplicableBudgetRuleId,campaignApplicableBudgetRuleName,impressions,clicks,"
            "cost,sales7d",
            "{name},ENABLED,{budget},DAILY_BUDGET,USD,99,r-1,Weekends,900,40,{cost},{sales}",
            id="Amazon's API, with one budget rule for both campaigns",
        ),
        pytest.param(
            "TimePeriod,CampaignName,CampaignStatus,BudgetName,BudgetStatus,Budget,Budget Type,"
            "Impressions,Clicks,Spend,Revenue",
            "{name},Active,,,{budget},DailyBudgetStandard,900,40,{cost},{sales}",
            id="Microsoft's report, with the budgets of its bulk file",
        ),
    ],
)
def test_budgets_are_found_among_a_platforms_other_columns(read, daily, header, row):
    first = row.format(name="A", budget=20, cost=18.5, sales=61.25)
    second = row.format(name="B", budget=30, cost=12.5, sales=44.75)
    reading = read(daily(header, first, second))
    assert reading.metadata.budgets == {"A": 20, "B": 30}
    assert reading.history.exposures[-1].tolist() == [18.5, 12.5]
    assert reading.history.payoffs[-1].tolist() == [61.25, 44.75]
    assert not reading.metadata.paused


def test_budgets_stay_as_the_report_has_them(account, read):
    assert account("unspent_budget.csv").metadata.budgets["Own name"] == 250
    assert account("budget_in_cents.csv").metadata.budgets["Own name"] == 10_000
    text = "Day,Campaign,campaign_budget.amount_micros,Cost,Sales\n"
    text += "2025-03-04,A,25000000,5,9\n2025-03-03,A,20000000,5,9"
    assert read(text).metadata.budgets == {"A": 25}


def test_only_a_daily_budget_of_the_ads_own_counts(read, daily):
    text = daily(
        "Day,Campaign,Budget,Budget name,Budget type,Cost,Sales",
        'Own,"1,200.00",--,Daily,5,9',
        "Other,30,--,Daily,5,9",
        "Named,40,Its own,Daily,5,9",
        "Flight,900,--,Campaign total,5,9",
        "Lifetime,900,--,Lifetime,5,9",
        "Shared 1,50,Pool,Daily,5,9",
        "Shared 2,50,Pool,Daily,5,9",
        "Text,Using ad set budget,--,0,5,9",
        "Zero,0,--,Daily,5,9",
    )
    reading = read(text)
    assert reading.metadata.budgets == {"Own": 1200, "Other": 30, "Named": 40}
    assert any('"Budget" not used for 4 ads' in note for note in reading.notes)
    header = "Day,Campaign,Budget,campaign_budget.explicitly_shared,Cost,Sales"
    assert read(daily(header, "A,20,False,5,9", "B,30,True,5,9")).metadata.budgets == {"A": 20}


def test_a_campaigns_budget_is_not_its_keywords(read, daily):
    text = daily("Day,Campaign,Keyword,Budget,Cost,Sales", "A,x,20,5,9", "A,y,20,5,9", "B,z,30,5,9")
    assert read(text).metadata.budgets == {}
    assert read(text, level="auto").metadata.budgets == {"A": 20, "B": 30}
    text = daily("Day,Ad set name,Campaign budget,Cost,Sales", "a,20,5,9", "b,30,5,9")
    assert read(text).metadata.budgets == {}


def test_several_budgets_are_not_summed_into_one_that_cannot_be_entered(read, daily):
    header = "Day,Campaign name,Ad set name,Ad set budget,Cost,Sales"
    text = daily(header, "A,a,20,5,9", "A,b,20,5,9", "B,c,30,5,9")
    assert read(text, level="campaign").metadata.budgets == {"B": 30}


def test_the_newest_download_gives_the_budget(tmp_path, daily):
    (tmp_path / "b.csv").write_text(daily("Day,Campaign,Cost,Sales", "A,5,9"))
    newer = daily("Day,Campaign,Budget,Budget type,Cost,Sales", "A,20,Daily,5,9", days=(4, 5, 6))
    (tmp_path / "a.csv").write_text(newer)
    history = read_table(tmp_path, ReadOptions()).history
    assert (history.metadata.budgets, history.exposures.sum()) == ({"A": 20}, 20)


def test_objectives(account, read):
    objectives = account("brand_and_awareness.csv").metadata.objectives
    assert (objectives["Awareness video"], objectives["Remarketing"]) == ("awareness", "sales")
    text = """Day,Campaign name,Result indicator,Cost,Purchases
        2025-03-03,A,Link clicks,5,1
        2025-03-04,A,Website purchases,5,1
        2025-03-05,A,,5,0
        2025-03-05,B,,5,0"""
    assert read(text).metadata.objectives == {"A": "website purchases"}


@pytest.mark.parametrize(
    ("payoff", "metric", "days"),
    [
        ("7 Day Total Sales", None, 7),
        ("sales14d", None, 14),
        ("purchases30d", "conversions", 30),
        ("Link clicks", "clicks", None),
        ("Revenue", None, None),
    ],
)
def test_the_payoffs_kind_and_window(tmp_path, daily, payoff, metric, days):
    path = tmp_path / "report.csv"
    path.write_text(daily(f"Day,Campaign,Spend,{payoff}", "A,5,9"))
    for per in (None, "day"):
        measure = read_history(path, per=per, payoff=payoff).measure
        assert (measure.metric, measure.attribution_days) == (metric, days)


@pytest.mark.parametrize(
    ("header", "periods", "days"),
    [
        ("Month", ["2025-01-01 - 2025-01-31", "2025-02-01 - 2025-02-28"], None),
        ("Month", ["2025-01-01 - 2025-01-31", "2025-02-01 - 2025-02-27"], 27),
        ("Month", ["2025-01", "2025-02"], None),
        ("Week", ["2025-03-03", "2025-03-10"], None),
        ("Reporting starts,Reporting ends", ["2025-03-03,2025-03-09", "2025-03-10,2025-03-10"], 1),
        (
            "Reporting starts,Reporting ends",
            ["2025-03-03,2025-03-03", "2025-03-04,2025-03-04"],
            None,
        ),
    ],
)
def test_a_last_row_that_its_own_dates_cut_short(read, header, periods, days):
    text = f"{header},Campaign,Cost,Sales\n" + "".join(f"{dates},A,5,9\n" for dates in periods)
    assert read(text).history.last_row_days == days


@pytest.mark.parametrize(
    "sign", ["HUF", "Ft", "TWD", "NT$", "COP", "CRC", "₡", "ISK", "PYG", "JPY"]
)
def test_currencies_whose_budgets_are_whole(sign):
    assert has_no_cents(sign)
    assert not any(map(has_no_cents, ["USD", "€", "SEK", "CZK", "INR", ""]))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Budget,Budget name,Budget type,Currency code", "20.00,--,Daily,USD"),
        ("campaign_budget.amount_micros,campaign_budget.period", "20000000,DAILY"),
        ("campaignBudget.amountMicros", "20000000"),
        ("Campaign budget,Campaign budget type", "20,Daily"),
        ("Ad set budget,Ad set budget type", "20,Daily"),
        ("Campaign Daily Budget,Campaign Lifetime Budget", "20,"),
        ("Budget,Budget Type,Budget status", "20,DailyBudgetStandard,Active"),
        ("Daily budget,Monthly budget,Budget association status", "20,608,Current"),
        ("Budget(USD),Top-of-search IS", "20,5%"),
        ("Budget,Currency", "$20.00,USD"),
        ("Campaign Budget Amount,Budget Currency", "20,USD"),
        (
            "campaignBudgetAmount,campaignBudgetType,campaignBudgetCurrencyCode",
            "20,DAILY_BUDGET,USD",
        ),
        ("campaignRuleBasedBudget,campaignBudget", "35,20"),
    ],
)
def test_budgets_as_google_meta_microsoft_and_amazon_write_them(read, daily, header, cells):
    reading = read(daily(f"Day,Campaign,{header},Cost,Sales", f"A,{cells},5,9"))
    assert (reading.metadata.budgets, reading.exposure) == ({"A": 20}, "Cost")
