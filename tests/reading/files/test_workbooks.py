import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest

from adsel.reading.files import limits, xls

XLS = (Path(__file__).parents[1] / "advice" / "banners" / "statistics-1.xls").read_bytes()


def test_xls_with_a_far_cell(refusal):
    shared_text = XLS.index(struct.pack("<2H", 0xFD, 10)) + 4
    content = XLS[:shared_text] + b"\xff" * 4 + XLS[shared_text + 4 :]
    assert "cells in a workbook" in refusal(content)


def test_xls_that_repeats_too_much_text(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 300)
    with pytest.raises(limits.TooLargeError, match="bytes unpacked"):
        xls.survey("report.xls", XLS)


def test_a_shared_text_that_changes_its_width_between_records():
    first = bytes(8) + struct.pack("<HB", 5, 0) + b"abc"
    second = b"\x01" + "日本".encode("utf-16-le") + struct.pack("<HB", 1, 0) + b"z"
    assert list(xls._string_lengths([first, second])) == [5, 1]


@pytest.mark.parametrize("size", [8, 600, len(XLS) // 2])
def test_xls_cut_short(refusal, size):
    assert "damaged" in refusal(XLS[:size])


def test_long_ids_keep_every_digit(read):
    book = openpyxl.Workbook()
    book.active.append(["Day", "Ad", "Ad ID", "Revenue"])
    for number in (777001, 777002):
        book.active.append(["2025-02-01", f"ad {number % 10}", number, 1])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b">777", b">120210000000000"))
    ids = read(content.getvalue()).metadata.ids
    assert ids == {"ad 1": "120210000000000001", "ad 2": "120210000000000002"}
