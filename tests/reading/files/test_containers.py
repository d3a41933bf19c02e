import gzip
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_payoffs

TIDY = b"date,ad,payoff\n2025-02-06,a,1.5\n2025-02-07,a,2\n"
HEADER = ["Date", "Ad", "Earnings"]
DAYS = pd.to_datetime(["2025-02-06", "2025-02-07"]).as_unit("us")


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(report=content)])
def test_packed_file_is_known_by_its_content(payoffs, pack):
    assert payoffs(pack(TIDY)) == {"a": [1.5, 2]}
    sheet = workbook(Report=[HEADER, [date(2025, 2, 6), "a", 3]])
    assert payoffs(pack(sheet)) == {"a": [3]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b",,\n,,\n", "empty"),
        (b"date,ad,payoff\n", "no rows below the header"),
        (b"date,ad,payoff\n2025-02-06,a,\n", "no payoffs"),
        (gzip.compress(TIDY)[:-12], "cannot be unpacked"),
        (zipped(a=TIDY)[:40], "cannot be unpacked"),
        (zipped(a=TIDY, b=TIDY), "holds 2 files"),
        (zipped(mimetype=b"spreadsheet"), "not an xlsx workbook"),
        (b"PAR1 and nothing else", "damaged"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (TIDY + b"\x00x", "line 4 holds binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_file(refusal, content, cause):
    assert cause in refusal(content)


def test_workbook_with_bytes_missing(refusal):
    assert "cannot be unpacked" in refusal((whole := workbook(Report=[HEADER]))[:50] + whole[80:])


def test_bad_source(tmp_path):
    for source, cause in [
        (tmp_path / "x", "no such"),
        (tmp_path, "holds no report"),
        (3, "a path"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_payoffs(source)


def test_workbook_keeps_ids_and_stored_numbers(payoffs):
    rows = [HEADER, [datetime(2025, 2, 6, 9), 120210000000123, 1.234], [45695, "0042", "1,50 €"]]
    assert payoffs(workbook(Report=rows)) == {"0042": [None, 1.5], "120210000000123": [1.234, None]}


def test_merged_date_stands_for_its_rows(payoffs):
    rows = [HEADER, [date(2025, 2, 6), "a", 1], [None, "b", 2]]
    assert payoffs(workbook("A2:A3", Report=rows)) == {"a": [1], "b": [2]}


def test_error_cells_are_reported(read):
    rows = [HEADER, [date(2025, 2, 6), "a", 1], [date(2025, 2, 7), "a", "#DIV/0!"]]
    assert "1 error cell" in read(workbook(Report=rows)).summary()


def test_sheet_is_chosen_only_if_it_is_the_one_table(payoffs, refusal):
    one, two = ([HEADER, [date(2025, 2, 6), "a", payoff]] for payoff in (1, 2))
    assert payoffs(workbook(Cover=[["Made on", date(2025, 3, 1)]], Data=one)) == {"a": [1]}
    both = workbook(Old=one, New=two)
    assert 'sheet "Old", sheet "New". To choose, pass --sheet' in refusal(both)
    assert payoffs(both, sheet="New") == {"a": [2]}
    assert "Did you mean New?" in refusal(both, sheet="new")


@pytest.mark.parametrize(
    "days",
    [
        DAYS,
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.to_period("D"),
        list(DAYS.date),
        ["2025-02-06", "2025-02-07"],
        [20250206, 20250207],
    ],
)
def test_frame_and_parquet_with_any_type_of_date(read, days):
    wide = pd.DataFrame({"b": [1.234, np.nan], "a": [3.0, 4.0]}, DAYS)
    long = pd.DataFrame({"date": days, "ad": pd.Categorical(["b", "b"]), "payoff": wide["b"].array})
    assert read_payoffs(long).equals(wide[["b"]])
    if not isinstance(days, pd.PeriodIndex):
        assert read(long.to_parquet()).table.equals(wide[["b"]])
    if not isinstance(days[0], int):
        assert read_payoffs(wide.set_axis(days)).equals(wide)


def test_frame_shapes(read):
    long = pd.DataFrame({"date": DAYS, "ad": [7, 8], "payoff": [Decimal("1.234"), 2]})
    expected = pd.DataFrame({"7": [1.234, np.nan], "8": [np.nan, 2]}, DAYS)
    assert read_payoffs(long).equals(expected)
    assert read_payoffs(long.set_index(["date", "ad"])).equals(expected)
    assert read_payoffs(long.pivot(index="date", columns="ad")).equals(expected)
    assert read(expected.to_parquet()).table.equals(expected)


def test_frame_faults_name_the_row():
    frame = pd.DataFrame({"date": DAYS, "ad": "a", "payoff": [1, np.inf]})
    with pytest.raises(InputError, match='DataFrame: row 2, column "payoff": "inf"'):
        read_payoffs(frame)
    with pytest.raises(InputError, match="no columns"):
        read_payoffs(pd.DataFrame())
