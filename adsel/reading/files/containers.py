"""Opens a file by what it holds, whatever its name says."""

import gzip
import io
import zlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from adsel.basics.errors import InputError
from adsel.reading.files import limits
from adsel.reading.files.decoding import to_utf8
from adsel.reading.files.delimited import DELIMITERS, split
from adsel.reading.files.frames import read_parquet
from adsel.reading.files.grid import Grid
from adsel.reading.files.workbook import XLS, read_sheets
from adsel.reading.options import ReadOptions

_GZIP, _ZIP, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"PAR1"
_DAMAGE = gzip.BadGzipFile, BadZipFile, EOFError, zlib.error, NotImplementedError, UnicodeError
_UNREAD = {
    b"%PDF": "a PDF",
    b"<?xml": "XML",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"\xfd7zXZ": "packed with xz",
    b"BZh9": "packed with bzip2",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    _GZIP: "packed twice",
}


def open_grids(path: str | PathLike[str], options: ReadOptions, notes: list[str]) -> list[Grid]:
    """Return a file's cells: one grid, or one for each sheet of a workbook."""
    source = str(path)
    try:
        with Path(path).expanduser().open("rb") as file:
            return _unpack(source, file if file.seekable() else _hold(source, file), options, notes)
    except FileNotFoundError:
        raise InputError(f"{source}: no such file. Check the path.") from None
    except _DAMAGE as error:
        raise InputError(f"{source}: cannot be unpacked ({error}). Download it again.") from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{source}: cannot be read ({cause}). Name a readable file.") from None


def _unpack(source: str, file: IO[bytes], options: ReadOptions, notes: list[str]) -> list[Grid]:
    """Read a file, through gzip or a zip archive if it is packed."""
    limits.check(source, file.seek(0, io.SEEK_END), limits.MAX_BYTES, "bytes")
    start = _start(file)
    if start.startswith(_GZIP):
        with gzip.open(file) as packed:
            return _read(source, io.BufferedReader(packed), options, notes)
    if start.startswith(_ZIP) and not _is_workbook(archive := ZipFile(file)):
        with archive.open(_only_member(source, archive)) as member:
            return _read(source, member, options, notes)
    return _read(source, file, options, notes)


def _read(source: str, file: IO[bytes], options: ReadOptions, notes: list[str]) -> list[Grid]:
    """Read unpacked content as a workbook, Parquet or text, as its first bytes say."""
    start = _start(file)
    for mark, kind in _UNREAD.items():
        if start.startswith(mark):
            raise InputError(f"{source}: the file is {kind}. Save it as CSV or xlsx.")
    is_text = not start.startswith((_ZIP, XLS, _PARQUET))
    _measure(source, file, is_text)
    content = file.read()
    if start.startswith((_ZIP, XLS)):
        return read_sheets(source, content, options.sheet, notes)
    if start.startswith(_PARQUET):
        return [read_parquet(source, content)]
    content, encoding = to_utf8(source, content, options.encoding, notes)
    return [split(source, content, encoding)]


def _start(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(16)
    file.seek(0)
    return start


def _blocks(source: str, file: IO[bytes]) -> Iterator[bytes]:
    """Yield a file's bytes a block at a time, up to the limit."""
    size = 0
    while block := file.read(limits.MAX_LINE_BYTES):
        size += len(block)
        limits.check(source, size, limits.MAX_BYTES, "bytes unpacked")
        yield block


def _hold(source: str, pipe: IO[bytes]) -> IO[bytes]:
    """Copy a pipe into memory, since the reader must go through a file more than once."""
    held = io.BytesIO()
    held.writelines(_blocks(source, pipe))
    return held


def _measure(source: str, file: IO[bytes], is_text: bool) -> None:
    """Check the limits a block at a time, so that a file past them is never held in memory."""
    cells = 0
    for block in _blocks(source, file):
        if is_text:
            line_ends = block.count(b"\n") or block.count(b"\r")
            if not line_ends:
                limits.check(source, len(block) + 1, limits.MAX_LINE_BYTES, "bytes in a line")
            marks = [mark.encode() for mark in DELIMITERS]
            cells += line_ends + max((block.count(m) for m in marks if m in block), default=0)
            limits.check(source, cells, limits.MAX_CELLS, "cells")
    file.seek(0)


def _is_workbook(archive: ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _only_member(source: str, archive: ZipFile) -> str:
    """Return the name of the one file in an archive, or refuse the archive."""
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        raise InputError(f"{source}: the archive holds {len(members)} files. Unpack it; pass one.")
    if members[0].flag_bits & 1:
        raise InputError(f"{source}: the archive needs a password. Unpack it first.")
    limits.check(source, members[0].file_size, limits.MAX_BYTES, "bytes unpacked")
    return members[0].filename
