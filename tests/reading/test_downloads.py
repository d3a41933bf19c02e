"""Several downloads, as files, a folder or one pasted file, are one report."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.reading import ReadOptions, read_payoffs, read_table
from adsel.reading.downloads import open_downloads
from adsel.reading.files import limits

ADVICE = Path(__file__).parent / "advice"
MARCH, APRIL = (ADVICE / "downloads" / f"{month}.csv" for month in ("march", "april"))
HEADER = "Day,Campaign,Cost,Conv. value"


def download(days, ad="a", header=HEADER, cost=10):
    """Days of February, on each of which the cost is another and the value is 5."""
    return "\n".join([header, *(f"2025-02-{day:02},{ad},{cost + day},5" for day in days)]) + "\n"


@pytest.fixture
def folder(tmp_path):
    """Reads a folder of files, which are called 0.csv, 1.csv and so on unless they are named."""

    def folder(*contents, named=None, **options):
        files = {f"{i}.csv": content for i, content in enumerate(contents)} | (named or {})
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        return read_table(tmp_path, ReadOptions(**options))

    return folder


@pytest.mark.parametrize(
    "source",
    [MARCH.parent, [MARCH, APRIL], (str(APRIL), str(MARCH)), ADVICE / "pasted_downloads.csv"],
)
def test_the_later_download_wins(source):
    reading = read_table(source)
    history = reading.history
    assert (len(history), history.payoffs.sum(), reading.summed) == (40, 52_800, 0)
    assert history.exposures.sum() == pytest.approx(15_774.80)
    assert read_payoffs(source).sum().sum() == 52_800
    assert reading.findings.restated_lag > 1


@pytest.mark.parametrize("files", [(MARCH, APRIL), (APRIL, MARCH)])
def test_downloads_pasted_without_a_header(read, files):
    content = files[0].read_text() + files[1].read_text().partition("\n")[2]
    assert read(content).history.payoffs.sum() == 52_800
    assert read(content, per="day").table.sum().sum() == 52_800


def test_pasted_downloads_with_marks_and_spreadsheet_dates(read):
    header = '\ufeff"Day","Ad","Cost","Revenue"\n'
    content = f"{header}45700,a,1,2\n45701,a,1,2\n{header}45701,a,1,3\n45702,a,1,4\n"
    assert read(content).table["a"].tolist() == [2, 3, 4]


def test_rows_that_split_a_day_are_still_summed(read):
    header = "Day,Campaign,Audience,Cost,Conv. value"
    by_audience = download(range(1, 6), "a,x", header) + download(range(1, 6), "a,y", header)
    assert read(by_audience.replace("Audience", "Device")).table["a"].tolist() == [10] * 5
    assert read(by_audience).table["a"].tolist() == [10] * 5
    unlabelled = download(range(1, 6)) + download(range(1, 6), cost=90)
    assert read(unlabelled).table["a"].tolist() == [10] * 5


def test_a_new_page_in_the_middle_of_a_day(read):
    assert read(download([1, 1, 2]) + download([2, 3, 3])).table["a"].tolist() == [10] * 3


def test_other_ads_and_devices_stand_side_by_side(folder):
    header = "Day,Campaign,Device,Cost,Conv. value"
    files = [download([1, 2], cells, header) for cells in ("a,phone", "a,tablet", "b,phone")]
    assert folder(*files).table.to_dict("list") == {"a": [10, 10], "b": [5, 5]}


def test_the_later_status_and_name_win(folder):
    header = "Day,Campaign,Campaign ID,Status,Cost,Conv. value"
    later, earlier = download([2, 3], "new,7,Paused", header), download([1, 2], "old,7,On", header)
    reading = folder(later, earlier)
    assert reading.table.to_dict("list") == {"new": [5, 5, 5]}
    assert reading.metadata.paused == {"new": "Paused"}


def test_an_ad_without_an_id_that_was_renamed_between_downloads(folder):
    reading = folder(download(range(1, 9), "old"), download(range(3, 12), "new"))
    assert reading.table.to_dict("list") == {"new": [5] * 11}
    assert reading.metadata.find("old", ["new"]) == "new"


def test_wide_tables(folder):
    reading = folder(
        "date,a,b\n2025-02-01,1,2\n2025-02-02,1,2", "date,c,a\n2025-02-02,3,4\n2025-02-03,3,4"
    )
    assert reading.table.fillna(0).to_dict("list") == {
        "a": [1, 4, 4],
        "b": [2, 2, 0],
        "c": [0, 3, 3],
    }


def test_titles_totals_and_spare_columns_in_each_file(folder):
    first = "Report\nDay,Ad,Cost,Revenue\n2025-02-01,a,2000000,1\n,,2,1\nMade by us"
    second = "Report\nAd,Day,Reach,Revenue,Cost\na,2025-02-02,9,1,3000000\nTotal,,9,1,3"
    reading = folder(first, second)
    assert reading.history.exposures.ravel().tolist() == [2, 3]
    assert 'not in every file: "Reach"' in reading.notes


def test_what_is_no_report_is_left_out(folder):
    others = {".hidden.csv": "x", "~$open.xlsx": "x", "notes.txt": "Call Jo", "logo.png": "x"}
    reading = folder(download([1]), HEADER, "ad,share\na,1", named=others)
    assert reading.table.shape == (1, 1)
    assert reading.notes[0].endswith('"2.csv", "logo.png", "notes.txt"')


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (
            download([3], header="Day,Campaign,Cost (USD),Clicks"),
            '1.csv: its columns do not match those of .*0.csv: it lacks "Conv. value"',
        ),
        (
            download([3], header="Day,Campaign,Cost (EUR),Conv. value"),
            "1.csv: mixed currencies: .* is in EUR, but .*0.csv is in USD",
        ),
        ("Day,Campaign,Cost (USD),Conv. value\n2025-02-03,a,€4,5", "EUR|€ in line 2 of .*1.csv"),
        (
            "Day,Campaign,Cost (USD),Conv. value\n2025-02-03,a,4,x5",
            '1.csv: line 2, column "Conv. value": "x5" is not a number',
        ),
        (
            download([1, 2], header="Day,Campaign,Cost (USD),Conv. value", cost=90),
            "0.csv: line 2: line 2 of .*1.csv has the same day and ad",
        ),
    ],
)
def test_a_file_that_does_not_fit_is_named(folder, other, message):
    with pytest.raises(InputError, match=message):
        folder(download([1, 2], header="Day,Campaign,Cost (USD),Conv. value"), other)


def test_the_limits_hold_for_all_files_together(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 30)
    with pytest.raises(InputError, match="with the files before it: more than 30 cells"):
        folder(download(range(1, 6)), download(range(6, 11)))


@pytest.mark.parametrize(("lag", "found"), [(0.2, None), (2, 2), (6, 6)])
def test_a_restatement_shows_the_delay_of_sales(folder, lag, found):
    def until(last):
        days = pd.date_range("2025-01-01", periods=last)
        visible = 1 - np.exp(-(np.arange(last, 0, -1) - 0.5) / lag)
        columns = {"Day": days, "Ad": "a", "Cost": 10, "Revenue": 100 * visible}
        return pd.DataFrame(columns).to_csv(index=False)

    assert folder(until(20), until(27)).findings.restated_lag == (
        found and pytest.approx(found, abs=0.1)
    )


def test_a_day_that_was_still_running_is_no_restatement(folder):
    reading = folder(download([1, 2]) + "2025-02-03,a,2,0", download([1, 2, 3, 4]))
    assert (reading.findings.restated_lag, reading.table["a"].tolist()) == (None, [5] * 4)


def test_one_xls_for_each_banner(advice):
    history = advice("banners").history
    assert (history.ads, history.payoffs.sum()) == (["Amber", "Plum", "Teal"], 408.5)
    assert history.metadata.ids == {"Amber": "1", "Teal": "2", "Plum": "3"}


def test_a_title_names_the_ad_only_if_no_column_does(read):
    assert list(read("Campaign: Spring\nDay,Clicks,Revenue\n2025-02-01,3,4").table) == ["Spring"]
    assert list(read("Campaign: Spring\nDay,Product,Revenue\n2025-02-01,a,4").table) == ["a"]


def test_files_are_counted_before_any_is_opened(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILES", 2)
    with pytest.raises(InputError, match=r"more than 2 files.*join the files"):
        folder(download([1]), download([2]), "\0 damaged")


def test_a_file_for_each_day_takes_little_more_than_opening_them(tmp_path):
    """The time that joining takes once grew with the square of the number of files."""
    for day in pd.date_range("2024-01-01", periods=600):
        status = ",Status" if day.day % 2 else ""
        rows = [f"{HEADER}{status}", *(f"{day:%F},{ad},10,5{status}" for ad in "ab")]
        (tmp_path / f"{day:%F}.csv").write_text("\n".join(rows))
    read_table(tmp_path / "2024-01-01.csv")
    start = time.process_time()
    for path in tmp_path.iterdir():
        open_downloads(path, ReadOptions(), [])
    opened = time.process_time()
    assert read_table(tmp_path).history.exposures.sum() == 12_000
    assert time.process_time() - opened < 3 * (opened - start)
