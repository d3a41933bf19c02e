"""The user's own cost is what is divided, and never what is maximised by default."""

import pytest

import adsel
from adsel import next_ad
from adsel.basics.errors import InputError
from adsel.histories.measure import Measure

PURCHASES = "action_values:offsite_conversion.fb_pixel_purchase"


@pytest.mark.parametrize(
    ("name", "measure", "best"),
    [
        ("spend_only_with_clicks", Measure("Clicks", "cost", is_count=True), "Bargain"),
        ("spend_named_otherwise", Measure("revenue", "cost"), "Cheap reach"),
        ("meta_api_names", Measure(PURCHASES, "cost"), "Cheap photo"),
        ("app_store_names", Measure("tap_installs", "cost", None, True, "USD"), "chess trainer"),
    ],
)
def test_what_is_bought_per_spend(advice, name, measure, best):
    history = advice(f"{name}.csv").history
    rates = history.payoffs.sum(axis=0) / history.exposures.sum(axis=0)
    assert (history.measure, history.ads[rates.argmax()]) == (measure, best)


def test_a_bare_value_beside_conversions_is_their_value(tmp_path):
    (tmp_path / "a.csv").write_text("date,ad,cost,conversions,value\n2025-01-01,a,5,2,80.5\n")
    history = adsel.read_history(tmp_path / "a.csv")
    assert (history.payoffs.item(), history.events.item(), history.measure.is_count) == (
        80.5,
        2,
        False,
    )


def test_the_way_back_to_cost(advice):
    reading = advice("spend_only_with_clicks.csv", payoff="cost")
    reading.findings.check_payoff()
    assert reading.history.measure.rate == "Cost per 1,000 impressions"


def test_cost_alone_is_read_but_not_maximised(read):
    content = "Day,Ad,Cost\n2025-02-06,a,2"
    reading = read(content)
    assert reading.table["a"].tolist() == [2]
    with pytest.raises(InputError, match='then pass --payoff "Cost"'):
        next_ad(reading)
    read(content, payoff="cost").findings.check_payoff()
    read(content.replace("Cost", "payoff")).findings.check_payoff()


@pytest.mark.parametrize(
    ("column", "cell", "is_money"),
    [
        ("Outlay", "12", True),
        ("Einsatz (EUR)", "12", True),
        ("invoiced_usd", "12", True),
        ("Burn", "$12", True),
        ("Burn", "12.34", True),
        ("Sessions", "12", False),
        ("Emails sent", "12", False),
        ("Hours on air", "12.5", False),
        ("Time spent", "12.5", False),
    ],
)
def test_a_column_of_the_users_own_is_money_or_a_count(read, column, cell, is_money):
    content = f"Day,Ad,{column},Impressions,Clicks,Orders,Revenue\n2025-02-06,a,{cell},90,9,1,30"
    reading = read(content, per=column)
    assert (reading.history.measure.is_spend, reading.payoff) == (is_money, "Revenue")
    assert reading.events == ("Orders" if is_money else "Clicks")
    assert read(content, payoff=column).history.measure.is_count != is_money
