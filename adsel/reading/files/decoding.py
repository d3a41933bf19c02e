"""Bytes in any encoding, turned into UTF-8."""

import codecs
import re
from contextlib import suppress

from charset_normalizer import from_bytes

from adsel.basics.errors import InputError
from adsel.reading.cells.names import role
from adsel.reading.cells.vocabulary import COMMON_HANGUL
from adsel.reading.options import passing

_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = ["cp1252", "mac_roman", "cp850"]
_CODE_PAGES = [
    *_WESTERN,
    *["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"],
    *["cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"],
]
_NOT_LATIN = {"cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp866"}
_EVERYDAY_LETTERS = {  # Hangul lies within the bytes of everyday Chinese, so it is tested first
    "cp949": re.compile(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xc8][\xa1-\xfe])*+"),
    "gb18030": re.compile(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xd7][\xa1-\xfe])*+"),
}
_SAMPLE_BYTES = 200_000
_LOWER, _UPPER = "a-zßàáâãäåæçèéêëìíîïñòóôõöøùúûüœ", "A-ZÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ"
_WESTERN_WORD = re.compile(
    rf"[¿¡«“„‘]?(?:[{_UPPER}]?[{_LOWER}]+(?:[A-Z][{_LOWER}]*)*|[{_UPPER}]*)"
    rf"(?:’[{_LOWER}]+)?[»”“’®™…°ºª]?|[A-Z]*[€£¥©–—·•×]"
)


def to_utf8(source: str, content: bytes, named: str | None, notes: list[str]) -> tuple[bytes, str]:
    """Return `content` as UTF-8 without a byte-order mark, and the encoding that it had."""
    encoding = _marked(content) or named or _unmarked(source, content, notes)
    try:
        text = content.decode(encoding)
        utf8 = content if encoding == "utf-8" else text.encode()
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"{source}: line {line}: the byte 0x{content[error.start]:02x} is not {encoding} text. "
            f"Save the file as UTF-8, or {passing('encoding', 'NAME')}."
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(
            f"{source}: {encoding} is not a text encoding. Name one such as utf-8 or cp1252."
        ) from None
    utf8 = utf8.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if not utf8.isascii():  # files that were joined end to end each bring a mark
        utf8 = utf8.replace(b"\n" + codecs.BOM_UTF8, b"\n")
    if b"\x00" in utf8:
        line = utf8[: utf8.index(b"\x00")].count(b"\n") + 1
        raise InputError(f"{source}: line {line} holds binary data. Save the table as CSV or xlsx.")
    return utf8, encoding


def _marked(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark states, if there is one."""
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def _unmarked(source: str, content: bytes, notes: list[str]) -> str:
    """Guess the encoding of text that has no byte-order mark."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if content.isascii():
        return "utf-8"
    lines = re.findall(rb"(?<![^\r\n])[^\r\n\x80-\xff]*+[\x80-\xff][^\r\n]*+", _sample(content))
    sample = b"\n".join(lines)
    as_utf8 = sample.decode(errors="replace")
    faults = as_utf8.count("\ufffd")
    if faults <= sum(not character.isascii() for character in as_utf8) / 2 or _is_utf8(content):
        return "utf-8"  # if it is damaged, decoding says where
    encoding = _code_page(sample)
    if encoding is None:
        raise InputError(
            f"{source}: the file is not text in a known encoding. "
            f"Save it as UTF-8, or {passing('encoding', 'NAME')}."
        )
    notes.append(f"encoding taken as {encoding}; if names look wrong, set --encoding")
    return encoding


def _sample(content: bytes) -> bytes:
    """Return some whole lines, from the first that is not ASCII."""
    found = re.search(rb"[\x80-\xff]", content)
    first = found.start() if found else 0
    start = max(content.rfind(b"\n", 0, first), content.rfind(b"\r", 0, first)) + 1
    end = re.compile(rb"[\r\n]|$").search(content, first + _SAMPLE_BYTES)
    return content[start : end.start() if end else None]


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _code_page(sample: bytes) -> str | None:
    """Guess a legacy code page, or return None if none fits.

    A table has too little prose for statistics alone, so known headings and the shapes of words are
    tried first.
    """
    texts = {}
    for encoding in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[encoding] = sample.decode(encoding)
    known = {encoding: _known_names(text) for encoding, text in texts.items()}
    fitting = [encoding for encoding in texts if known[encoding] == max(known.values())]
    for encoding in fitting:
        if len(fitting) == 1 or (encoding in _WESTERN and _is_western(texts[encoding])):
            return encoding
    if "cp1251" in fitting and _is_alphabetic(texts["cp1251"]):
        fitting = [encoding for encoding in fitting if encoding in _NOT_LATIN]
    for encoding, everyday in _EVERYDAY_LETTERS.items():
        is_chinese = (
            encoding == "cp949" and "gb18030" in fitting and not _is_korean(texts.get(encoding, ""))
        )
        if encoding in fitting and everyday.fullmatch(sample) and not is_chinese:
            return encoding
    words = b" ".join(dict.fromkeys(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\n\t,;\"]*", sample)))
    best = from_bytes(words, cp_isolation=fitting).best() if fitting else None
    return best.encoding if best else next(iter(fitting), None)


def _known_names(text: str) -> int:
    """Count the cells near the start that are known headings and are not ASCII."""
    cells = re.split(r'[\n\t,;|"]', text[:2000])
    return sum(not cell.isascii() and role(cell) is not None for cell in cells)


def _is_alphabetic(text: str) -> bool:
    """Return whether text read as Cyrillic has whole words, with capitals only at their start."""
    words = re.findall(r"[A-Za-z]*[^\x00-\x7f]+[A-Za-z]*", text)
    return all(re.fullmatch("[А-Я]?[а-яёіїє]+|[А-Я]{1,3}|[№«»–—]", word) for word in words)


def _is_korean(text: str) -> bool:
    """Return whether text read as Korean keeps to its common syllables, as Chinese would not."""
    syllables = set(re.findall("[가-힣]", text))
    return len(syllables.intersection(COMMON_HANGUL)) >= 0.7 * len(syllables)


def _is_western(text: str) -> bool:
    """Return whether each word with an accent is shaped like one of a western language."""
    words = set(re.findall(r"[A-Za-z\x80-\x9f\xa1-\uffff]+", text))
    return all(
        _WESTERN_WORD.fullmatch(word) and not re.search(r"[^\x00-\x7f]{3}", word)
        for word in words
        if not word.isascii()
    )
