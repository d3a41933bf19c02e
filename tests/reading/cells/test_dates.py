import pytest


def column(*cells, name="date"):
    return "\n".join([f"{name},ad,payoff", *(f'"{cell}",a,1' for cell in cells)])


def days(reading):
    return reading.table.index.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *["2025-03-17", "2025/3/17", "20250317", "2025年3月17日", "2025. 3. 17."],
        *["Mar 17, 2025", "Monday, March 17th, 2025", "17-Mar-25", "17MAR2025", "Mar 17 25"],
        *["17. März 2025", "lun. 17 mars 2025", "mar, 17 de marzo de 2025", "17 марта 2025 г."],
        *["3/17/2025", "17/03/2025", "17.03.25", "3/17/25 1:05 PM", "Week of Mar 17, 2025"],
        *["2025-03-17T23:59:59.5-08:00", "2025-03-17 00:00:00 UTC", "45733", "1742169600"],
        *["3/17/2025|5", "2025-03-17 13", "2025-03-17 00:00 America/New_York"],
        *["Mon Mar 17 2025 00:00:00 GMT+0100 (CET)", "2025. 3. 17. 오전 12:00:00"],
        *["пн, 17 мар. 2025 г.", "pon., 17 mar 2025", "2025년 3월 17일 월요일"],
    ],
)
def test_date(read, cell):
    assert days(read(column(cell))) == ["2025-03-17"]


@pytest.mark.parametrize(
    ("cells", "period", "first"),
    [
        (["2025-02", "2025-01", "2025-03"], "month", "2025-01-01"),
        (["Jan 2025", "February 2025"], "month", "2025-01-01"),
        (["2025-02-03", "2025-02-10", "2025-02-24"], "week", "2025-02-03"),
        (["2025-02-03 - 2025-02-09", "2025-02-10 - 2025-02-16"], "week", "2025-02-03"),
        (["02/03/2025", "13/03/2025"], "day", "2025-03-02"),
        (["02/03/2025", "02/13/2025"], "day", "2025-02-03"),
        (["2025-W06", "2025-W07"], "week", "2025-02-03"),
        (["Week 6 2025", "Week 7 2025"], "week", "2025-02-03"),
        (["Dec 30 – Jan 5, 2025", "Jan 6 – 12, 2025", "13–19 Jan 2025"], "week", "2024-12-30"),
        (["10/02/2025-16/02/2025", "17/02/2025-23/02/2025"], "week", "2025-02-10"),
        (["13/02/25", "14/02/25"], "day", "2025-02-13"),
        (["06.02.2025", "07.02.2025"], "day", "2025-02-06"),
    ],
)
def test_column_of_dates(read, cells, period, first):
    reading = read(column(*cells))
    assert (reading.period, days(reading)[0], len(reading.table)) == (period, first, len(cells))


@pytest.mark.parametrize(
    ("cells", "order", "first"),
    [
        (["01/02/2025", "01/03/2025"], "dmy", "2025-02-01"),
        (["01/02/2025", "01/03/2025"], "mdy", "2025-01-02"),
        (["02.06.2025", "02.07.2025"], "mdy", "2025-02-06"),
        (["25/02/06", "25/02/07"], "ymd", "2025-02-06"),
    ],
)
def test_ambiguous_order_needs_the_option(read, refusal, cells, order, first):
    assert f"--date-order {order}" in refusal(column(*cells))
    assert days(read(column(*cells), date_order=order))[0] == first


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/02/2025", "14/02/2025", "02/15/2025"], '"02/15/2025" cannot be day first'),
        (["2025-02-27", "2025-02-30"], 'line 3, column "date": "2025-02-30" is not a date'),
        (["2025-02-27", "0225-02-28"], '"0225-02-28" is not a date'),
        (["Feb-25", "Mar-25"], '"Feb-25" is not a date'),
        (["S1 2025", "S2 2025"], '"S1 2025" is not a date'),
        (["1", "2"], '"1" is not a date'),
        (["2025-02-06", "2025-02-07", "Feb 2025"], "overlaps"),
        (["2025-11-02", "2025-12-02", "13/02/2025"], "day and month swapped"),
    ],
)
def test_refused_dates(refusal, cells, message):
    assert message in refusal(column(*cells))


@pytest.mark.parametrize(
    "content",
    [
        "Reporting starts,Reporting ends,Ad name,Spend\n2025-02-01,2025-02-28,a,1",
        "Start Date,End Date,Ad,Spend\n2025-02-01,2025-02-20,a,1\n2025-02-03,2025-02-28,b,1",
        "Campaign,Start date,Cost\na,2025-02-01,1\nb,2025-02-03,1",
        "Campaign,Last edited,Cost\na,2025-02-01,1\nb,2025-02-03,1",
    ],
)
def test_dates_that_are_not_a_history(refusal, content):
    assert "Export the report by day" in refusal(content)


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("Month", ["Jan-25", "Feb-25"], ["2025-01-01", "2025-02-01"]),
        ("Month", ["202501", "202502"], ["2025-01-01", "2025-02-01"]),
        ("Week", ["2025-06", "2025-07"], ["2025-02-03", "2025-02-10"]),
        ("Period", ["Q1 2025", "2025-Q2"], ["2025-01-01", "2025-04-01"]),
    ],
)
def test_numbered_periods(read, name, cells, expected):
    assert days(read(column(*cells, name=name), date=name)) == expected
