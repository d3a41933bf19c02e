"""Titles, totals, footers and repeated rows."""

import pytest

HEADER = "Day,Status,Campaign,Cost\n"
DATA = "2025-02-06,On,a,1\n2025-02-06,On,b,2\n2025-02-07,On,a,3\n2025-02-07,On,b,4\n"
EXPECTED = {"a": [1, 3], "b": [2, 4]}


@pytest.mark.parametrize(
    "title",
    [
        "Day,,,",
        "Day,Campaign",
        "Campaign,Revenue report",
        "Date range,2025-02-06,2025-02-07",
        "2025-02-08,4",
        "Account,Shop,Currency,USD",
        "\n" * 50 + "Report",
    ],
)
def test_title(payoffs, title):
    assert payoffs(f"{title}\n{HEADER}{DATA}") == EXPECTED


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ("Total,,,10", "total"),
        (",Total: Account, --,99", "total"),
        (",,Gesamt: Konto,99", "total"),
        (",,,10", "total"),
        (",,Results from 2 campaigns,10", "total"),
        (",,a,4", "total"),
        (",,a Total,4", "total"),
        ("2025-02-06,,,3", "total"),
        ("2025-02-06,Total: Account, --,99", "total"),
        ("2025-02-06,,Total: Account,99\n2025-02-06,,Total: Experiments,0", "total"),
        ("2025-02-06,,Total,3\n2025-02-07,,Total,7", "total"),
        ("2025-02-06,,All,3\n2025-02-07,,All,7", "total"),
        ("2025-02-06,,Daily total,3\n2025-02-07,,Daily total,7", "total"),
        ("2025-02-06,,All campaigns,3\n2025-02-07,,All campaigns,7", "total"),
        ("2025-02-06,,Gesamt: Kampagnen,1", "total"),
        ("2025-02-06,,Total: Performance Max,1", "total"),
        ("2025-02-06,,Total,10", "total"),
        ("2025-02-06,All,a,1\n2025-02-06,All,b,2", "total"),
        ("2025-02-06,On, --,9", "no ad"),
        (" --,Paused,idle,0.00", "no date"),
        (HEADER.strip(), "repeated header"),
        ("© 2025 Example, Inc.", "note"),
        (",,,", "blank"),
    ],
)
@pytest.mark.parametrize("template", ["{header}{extra}\n{data}", "{header}{data}{extra}\n"])
def test_skipped_row_has_its_reason(read, template, extra, reason):
    reading = read(template.format(header=HEADER, data=DATA, extra=extra))
    assert reading.table.to_dict("list") == EXPECTED
    reasons = set(reading.skipped["reason"].replace("title", "repeated header"))
    assert (reasons, len(reading.skipped)) == ({reason}, extra.count("\n") + 1)


@pytest.mark.parametrize(
    "name", ["Total Gym", "Total: Recall", "Total - Brand", "Gym total", "All"]
)
@pytest.mark.parametrize("payoff", [1, 500])
def test_ad_with_a_name_like_a_total_is_kept(payoffs, name, payoff):
    content = f"{HEADER}{DATA}2025-02-06,On,{name},{payoff}\n2025-02-07,On,{name},{payoff}"
    assert payoffs(content) == {**EXPECTED, name: [payoff, payoff]}


def test_ad_called_total(read, refusal):
    reading = read(f"{HEADER}{DATA}2025-02-06,On,Total,1")
    assert '"Total" kept as an ad' in reading.summary()
    assert "may be a total or an ad" in refusal(f"{HEADER}{DATA}2025-02-06,On,Total,50")


def test_totals_of_a_wide_table(read):
    reading = read("date,a,b,Total\n2025-02-06,1,2,3\n2025-02-07,3,4,7\n,4,6,10\nMean,2,3,5")
    assert reading.table.to_dict("list") == EXPECTED
    assert reading.skipped["line"].tolist() == [4, 5]
    assert 'column "Total" left out' in reading.summary()


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (",On,a,9", "a payoff but no date"),
        (",On,new,9", "a payoff but no date"),
        ("yesterday,On,a,9", '"yesterday" is not a date'),
        ("Day,Status,Campaign,Clicks\n2025-02-08,On,a,9", "a second table"),
        ("2025-02-08,On,,9\n" * 4, "the ad is not named"),
    ],
)
def test_row_that_may_be_data_is_never_dropped(refusal, extra, message):
    found = refusal(f"{HEADER}{DATA}{extra}")
    assert "line 6" in found
    assert message in found


def test_repeated_rows_are_summed_and_counted(read):
    reading = read(
        "Day,Ad,Device,Cost\n2025-02-06,a,Phone,0.1\n2025-02-06,a,Tablet,0.2\n"
        "2025-02-06,a,TV,--\n2025-02-06,b,Phone,--\n2025-02-06,b,TV,--"
    )
    assert reading.table.loc["2025-02-06", "a"] == 0.3
    assert reading.table["b"].isna().all()
    assert '3 repeated rows summed; summed over "Device"' in reading.summary()


def test_hours_are_summed(payoffs):
    assert payoffs("time,a\n2025-02-06 01:00,1\n2025-02-06 02:00,2") == {"a": [3]}


def test_identical_rows_are_pointed_out(read):
    assert "4 rows summed though identical" in read(HEADER + DATA + DATA).summary()


def test_nested_subtotals(payoffs):
    splits = ["All,All,10", "18,All,3", "18,f,1", "18,m,2", "25,All,7", "25,f,3", "25,m,4"]
    rows = [f"2025-02-06,a,{split}" for split in splits]
    assert payoffs("\n".join(["Day,Ad,Age,Gender,Spend", *rows])) == {"a": [10]}


def test_rates_are_not_summed(refusal):
    content = "Day,Ad,CPC\n2025-02-06,a,1\n2025-02-06,a,2"
    assert "rates cannot be summed" in refusal(content, payoff="CPC")


def test_history_with_one_ad_a_day_and_a_new_ad(payoffs):
    content = f"{HEADER}{DATA}2025-02-08,On,b,5\n2025-02-09,On,new,6"
    assert payoffs(content) == {
        "a": [1, 3, None, None],
        "b": [2, 4, 5, None],
        "new": [None, None, None, 6],
    }


def test_sum_of_the_others_under_an_unknown_name_is_pointed_out(read):
    reading = read("date,a,b,Shop\n2025-02-06,1,2,3\n2025-02-07,3,4,7")
    assert list(reading.table) == ["a", "b", "Shop"]
    assert '"Shop" kept as an ad, though it is the sum' in reading.summary()
