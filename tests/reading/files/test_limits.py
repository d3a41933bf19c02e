"""A small file that expands past a limit is refused before it is expanded."""

import gzip
import io
import tracemalloc
import zipfile
from datetime import date, timedelta

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_payoffs
from adsel.reading.files import limits

MEGABYTE = 1_000_000


def test_large_file(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    (path := tmp_path / "large.csv").write_text("date,ad,payoff\n")
    with pytest.raises(InputError, match="more than 10 bytes"):
        read_payoffs(path)


@pytest.mark.parametrize(
    ("line", "what"),
    [(b"1,2,3\n", "50,000,000 cells"), (b"x", "bytes in a line"), (b"x" * 999 + b"\n", "unpacked")],
    ids=["cells", "line", "bytes"],
)
def test_gzip_bomb(refusal, monkeypatch, line, what):
    monkeypatch.setattr(limits, "MAX_BYTES", 150 * MEGABYTE)
    bomb = gzip.compress(line * (MEGABYTE // len(line))) * 200
    tracemalloc.start()
    try:
        assert what in refusal(bomb)
        assert tracemalloc.get_traced_memory()[1] < 30 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_workbook_with_a_far_cell(refusal):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    assert "cells in a workbook" in refusal(buffer.getvalue())


def test_workbook_that_repeats_a_long_text(refusal):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * MEGABYTE}</t></si></sst>")
        archive.writestr("xl/worksheets/sheet1.xml", '<c t="s"><v>0</v></c>' * 2000)
    assert "bytes unpacked" in refusal(buffer.getvalue())


def test_parquet_that_repeats_a_long_text(refusal):
    ads = pa.DictionaryArray.from_arrays([0] * 2000, ["x" * MEGABYTE])
    pq.write_table(pa.table({"ad": ads}), buffer := io.BytesIO(), store_schema=False)
    assert "bytes unpacked" in refusal(buffer.getvalue())


def test_few_rows_that_span_a_huge_table(refusal):
    rows = (f"{date(2000, 1, 1) + timedelta(i)},ad{i},1" for i in range(7100))
    assert "cells of days × ads" in refusal("\n".join(["date,ad,payoff", *rows]))


def test_one_long_row_does_not_widen_all_others(refusal):
    assert "cells" in refusal("date,ad,payoff\n" + "2025-02-06,a,1\n" * 5000 + "," * 15_000)


@pytest.mark.parametrize("limit", ["MAX_UNEVEN_ROWS", "MAX_UNDATED_ROWS"])
def test_rows_that_are_not_data(refusal, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "more than 3 rows" in refusal("date,ad,payoff\n2025-02-06,a,1\n" + "note\n" * 4)
