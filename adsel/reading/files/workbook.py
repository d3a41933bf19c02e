"""The sheets of an xlsx or .xls workbook, as cells."""

import io
import re
from collections.abc import Iterator
from functools import reduce
from zipfile import BadZipFile, ZipFile

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from adsel.basics.errors import InputError, suggestion
from adsel.basics.text import counted
from adsel.reading.files import limits, xls
from adsel.reading.files.grid import Column, Grid

XLS = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_SHARED = re.compile(rb"""\bt=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,10})""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_STRING = re.compile(rb"<(?:\w+:)?si[\s/>]")
_LONG = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})["'][^<>]*><(?:\w+:)?v>(\d{16,20})<""")
_DIGITS = re.compile(rb"v>\d{16}")

_LongIds = dict[tuple[int, int, float], str]
"""The digits of whole numbers that a float would round, by row, column and that float."""


def read_sheets(source: str, content: bytes, wanted: str | None, notes: list[str]) -> list[Grid]:
    """Return the sheet named `wanted`, or else every visible sheet that is not empty."""
    form = "xls" if content.startswith(XLS) else "xlsx"
    ids: _LongIds = {}
    if form == "xls":
        errors = xls.survey(source, content)
    else:
        errors = _survey(source, ZipFile(io.BytesIO(content)), ids)
    if errors:
        notes.append(f"{counted(errors, 'error cell')} such as #DIV/0! taken as empty")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if wanted is not None and wanted not in book.sheet_names:
            hint = suggestion(wanted, book.sheet_names)
            raise InputError(f"{source}: there is no sheet {wanted}. {hint}")
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets = [book.get_sheet_by_name(name) for name in ([wanted] if wanted else visible)]
        grids = [_grid(source, form, sheet, ids) for sheet in sheets if sheet.start is not None]
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if not (isinstance(error, CalamineError) or type(error).__name__ == "PanicException"):
            raise
        raise InputError(f"{source}: the workbook is damaged ({error}). Save it again.") from None
    if not grids:
        raise InputError(f"{source}: the sheet is empty. Export the report again.")
    return grids


def _grid(source: str, form: str, sheet: CalamineSheet, ids: _LongIds) -> Grid:
    """Return a sheet's cells, with long ids restored and merged labels repeated."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left, rounded), digits in ids.items():
        if top < len(rows) and left < len(rows[top]) and rows[top][left] == rounded:
            rows[top][left] = digits
    # A date or a name merged downwards stands for each of its rows. An amount counts once.
    merged = sheet.merged_cell_ranges or []
    copies = sum(max(min(bottom, len(rows)) - top, 0) for (top, _), (bottom, _) in merged)
    limits.check(source, copies, limits.MAX_WORKBOOK_CELLS, "cells in a workbook")
    for (top, left), (bottom, _) in merged:
        if top < len(rows) and left < len(rows[top]) and not isinstance(rows[top][left], float):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    columns = [Column.of_values(values) for values in zip(*rows, strict=True)]
    return Grid(
        source,
        f'{form}, sheet "{sheet.name}"',
        columns,
        lines=np.arange(1, len(rows) + 1),
        widths=np.full(len(rows), len(columns)),
        sheet=sheet.name,
    )


def _survey(source: str, archive: ZipFile, ids: _LongIds) -> int:
    """Check the limits, fill `ids`, and count the error cells, which calamine gives as empty.

    Calamine fills the rectangle around a sheet's cells, and copies a shared text into each
    cell that uses it. A tiny file can ask for any amount of either, so both are counted first.
    """
    members = archive.infolist()
    if any(member.header_offset < 0 for member in members):
        raise BadZipFile("bytes are missing")
    limits.check(source, sum(m.file_size for m in members), limits.MAX_BYTES, "bytes unpacked")
    if "xl/workbook.xml" not in archive.namelist() or any(m.flag_bits & 1 for m in members):
        raise InputError(f"{source}: the file is not an xlsx workbook. Save it as CSV or xlsx.")
    lengths = _shared_lengths(source, archive)
    cells = text = errors = 0
    for name in archive.namelist():
        count = height = width = 0
        for block in _blocks(source, archive, name):
            count += len(_CELL.findall(block))
            errors += len(_ERROR.findall(block))
            for letters, row, digits in _LONG.findall(block) if _DIGITS.search(block) else []:
                ids[int(row) - 1, _column_number(letters) - 1, float(digits)] = digits.decode()
            if addresses := _ADDRESS.findall(block):
                height = max(height, *(int(row) for _, row in addresses))
                width = max(width, *map(_column_number, {letters for letters, _ in addresses}))
            text += sum(lengths[i] for i in map(int, _SHARED.findall(block)) if i < len(lengths))
            size = cells + max(count, height * width)
            limits.check(source, size, limits.MAX_WORKBOOK_CELLS, "cells in a workbook")
            limits.check(source, text, limits.MAX_BYTES, "bytes unpacked")
        cells += max(count, height * width)
    return errors


def _shared_lengths(source: str, archive: ZipFile) -> list[int]:
    """Return an upper bound on the length of each of the workbook's shared texts."""
    lengths = [0]
    if "xl/sharedStrings.xml" in archive.namelist():
        for block in _blocks(source, archive, "xl/sharedStrings.xml"):
            continued, *begun = map(len, _STRING.split(block))
            lengths[-1] += continued
            lengths += begun
            limits.check(source, len(lengths), limits.MAX_WORKBOOK_CELLS, "cells in a workbook")
    return lengths[1:]


def _blocks(source: str, archive: ZipFile, name: str) -> Iterator[bytes]:
    """Yield an XML part in blocks that end between two cells."""
    if not name.endswith(".xml"):
        return
    with archive.open(name) as part:
        rest = b""
        while block := part.read(limits.MAX_LINE_BYTES):
            block = rest + block
            cut = max(block.rfind(b"</"), 0)
            rest = block[cut:]
            limits.check(source, len(rest), limits.MAX_LINE_BYTES, "bytes in a cell")
            yield block[:cut]


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)
