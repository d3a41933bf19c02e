"""Holds an .xls workbook to the limits, before calamine reads all of its sheets at once.

The file is a compound file ([MS-CFB]), whose stream `Workbook` is a run of records ([MS-XLS]).
"""

import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsel.basics.errors import InputError
from adsel.reading.files import limits

_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_EOF, _SHEET, _PASSWORD, _DIMENSIONS = 0x0A, 0x85, 0x2F, 0x200
_STRINGS, _CONTINUE, _SHARED, _NUMBERS, _BOOLEAN_OR_ERROR = 0xFC, 0x3C, 0xFD, 0xBD, 0x205
_CELLS = {0x06, 0xD6, 0x203, 0x204, 0x27E, _SHARED, _NUMBERS, _BOOLEAN_OR_ERROR}


def survey(source: str, content: bytes) -> int:
    """Check a workbook against the limits, and return its number of error cells."""
    try:
        return _survey(source, _workbook_stream(source, content))
    except (struct.error, IndexError, EOFError):
        raise InputError(f"{source}: the .xls workbook is damaged. Save it again.") from None


def _survey(source: str, stream: bytes) -> int:
    sheets, parts = [], []
    last = None
    for kind, data in _records(stream, 0):
        last = last if kind == _CONTINUE else kind
        if kind == _PASSWORD:
            raise _locked(source)
        if kind == _SHEET:
            sheets.append(struct.unpack_from("<I", data)[0])
        elif last == _STRINGS:
            parts.append(data)
    lengths = list(_string_lengths(parts))
    cells = text = errors = 0
    for start in sheets:
        count = height = width = 0
        for kind, data in _records(stream, start):
            count += 1
            if kind == _DIMENSIONS:  # calamine reserves what this claims
                top, bottom, left, right = struct.unpack_from(
                    "<2I2H" if len(data) > 10 else "<4H", data
                )
                if (bottom and top > bottom) or (right and left > right):
                    raise EOFError
                height, width = max(height, bottom), max(width, right)
            elif kind in _CELLS:
                row, column, _, value = struct.unpack_from("<3HH", data)
                span = (len(data) - 6) // 6 if kind == _NUMBERS else 1
                height, width = max(height, row + 1), max(width, column + span)
                if kind == _BOOLEAN_OR_ERROR and value > 255:  # the high byte marks an error
                    errors += 1
                if kind == _SHARED:
                    text += lengths[struct.unpack_from("<I", data, 6)[0]]
        cells += max(count, height * width)
        limits.check(source, cells, limits.MAX_WORKBOOK_CELLS, "cells in a workbook")
        limits.check(source, text, limits.MAX_BYTES, "bytes unpacked")
    return errors


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the data of each record, from `start` to the end of its substream."""
    while start < len(stream):
        kind, size = struct.unpack_from("<2H", stream, start)
        if kind == _EOF:
            return
        yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def _string_lengths(parts: list[bytes]) -> Iterator[int]:
    """Yield the letters in each shared text. One that spans two parts restates its width."""
    data, ends = b"".join(parts), np.cumsum([len(part) for part in parts]).tolist()[::-1]
    at = 8
    while at + 3 <= len(data):
        letters, flags = struct.unpack_from("<HB", data, at)
        yield letters
        at, extra = at + 3, 0
        for flag, form, size in (8, "<H", 4), (4, "<I", 1):  # formats, and phonetic hints
            if flags & flag:
                extra += size * struct.unpack_from(form, data, at)[0]
                at += struct.calcsize(form)
        while ends[-1] < at:
            ends.pop()
        while at + (letters << (flags & 1)) > ends[-1]:
            letters -= (ends[-1] - at) >> (flags & 1)
            at = ends.pop() + 1
            flags = data[at - 1]
        at += (letters << (flags & 1)) + extra


def _workbook_stream(source: str, content: bytes) -> bytes:
    """Return the compound file's stream of records. Raises EOFError if the file is damaged."""
    shift = struct.unpack_from("<H", content, 30)[0]
    directory, small_table, _, more = struct.unpack_from("<I8x3I", content, 48)
    if shift not in (9, 12):
        raise EOFError
    size = 1 << shift
    body = content[size:]
    tables = list(struct.unpack_from("<109I", content, 76))
    while more < _LAST_SECTOR:
        *further, more = struct.unpack_from(f"<{size // 4}I", body, more * size)
        tables += further
        if len(tables) > 109 + len(content) // size:
            raise EOFError
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in tables if n < _LAST_SECTOR))
    entries = _chain(body, size, table, directory)
    streams = [
        (name[: max(length - 2, 0)].decode("utf-16-le", "replace"), start, count)
        for name, length, start, count in struct.iter_unpack("<64sH50x2I4x", entries)
    ]
    books = [stream for wanted in ("Workbook", "Book") for stream in streams if stream[0] == wanted]
    if not books:
        raise _locked(source)
    _, start, count = books[0]
    if count >= _SMALL_STREAM:
        return _chain(body, size, table, start)[:count]
    small, links = (_chain(body, size, table, first) for first in (streams[0][1], small_table))
    return _chain(small, _SMALL_SECTOR, _numbers(links), start)[:count]


def _numbers(data: bytes) -> NDArray[np.uint32]:
    return np.frombuffer(data, "<u4", len(data) // 4)


def _chain(body: bytes, size: int, table: NDArray[np.uint32], sector: int) -> bytes:
    """Join the sectors that `table` links, from `sector` on."""
    sectors = []
    while sector < _LAST_SECTOR:
        sectors.append(body[sector * size : (sector + 1) * size])
        sector = int(table[sector])
        if len(sectors) > len(body) // size + 1:
            raise EOFError
    return b"".join(sectors)


def _locked(source: str) -> InputError:
    return InputError(
        f"{source}: the file needs a password, or is no workbook. Save it as CSV or xlsx."
    )
