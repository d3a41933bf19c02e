"""One cell, read as a number with either decimal mark."""

import re
from dataclasses import dataclass
from functools import lru_cache

from adsel.reading.cells.currencies import meanings

_MISSING = r"- -- --- – — − n/a na n.a. nan null none <na> \n #n/a #nv #n/d #н/д n/d k.a."
MISSING = frozenset(["", *_MISSING.split()])
MARKS = {"point": ".", "comma": ","}
OTHER_MARK = {"point": "comma", "comma": "point"}
SPACERS = " '’\u00a0\u202f\u2009"
# From full-width digits and signs, as Chinese and Japanese keyboards type them, to the usual ones.
NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0xFFE5: ord("¥"), 0xFFE6: ord("₩")}
_PARTS = re.compile(
    r"(?P<before>\D*?)"
    r"(?P<digits>(?:(?<![^\W\d])(?<!/)[.,])?"  # the point in "Rs.5" belongs to the currency
    rf"[0-9](?:[0-9.,{SPACERS}]*[0-9])?(?:[eE][+-]?[0-9]+|\.)?)"
    r"(?P<after>\D*)"
)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    """Return the pattern of a number with these decimal and thousands marks."""
    # Groups of two before the last three are how India writes 12,34,567.
    grouped = rf"\d{{1,3}}([{thousands}{SPACERS}])(?:(?:\d{{3}}\1)*|(?:\d{{2}}\1)*)\d{{3}}"
    fraction = rf"(?:[{decimal}]\d*)?"
    return re.compile(rf"{grouped}{fraction}|\d*{fraction}(?:[eE][+-]?\d+)?")


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


@dataclass(frozen=True)
class Numeral:
    """How a number is written: its marks, its sign and its unit."""

    digits: slice  # where the digits and their marks stand in the cell
    decimals: frozenset[str]  # the decimal marks with which they make a number
    is_marked: bool
    currency: str
    is_negative: bool
    is_percent: bool
    is_bound: bool  # "<1"


def is_missing(cell: str) -> bool:
    return cell.translate(NARROW).lower() in MISSING


def is_accounting_zero(cell: str) -> bool:
    """Return whether a cell is 0 in a spreadsheet's accounting format: `$ -`."""
    return cell.count("-") == 1 and bool(meanings(cell.replace("-", "").strip()))


def is_number(cell: str) -> bool:
    return numeral(cell) is not None or is_accounting_zero(cell)


@lru_cache(maxsize=4096)
def numeral(cell: str) -> Numeral | None:
    """Return how a cell writes its number, or None if it is no number."""
    parts = _PARTS.fullmatch(cell.translate(NARROW)) if len(cell) <= 60 else None
    if parts is None:
        return None
    digits = parts["digits"]
    around = re.sub(r"[\s\u200e\u200f]", "", f"{parts['before']}#{parts['after']}")
    around = re.sub("[−–]", "-", around)
    around, is_round = re.subn("#,--?", "#", around)  # "1.234,- €" has a comma and no cents
    sign = re.sub(r"[^-+()#]", "", around)
    currency = re.sub(r"^<|[-+()]|%$", "", around).strip("#")
    decimals = frozenset(name for name, form in _GRAMMARS.items() if form.fullmatch(digits))
    if is_round:
        decimals -= {"point"}
    if sign not in ("#", "+#", "-#", "#-", "(#)") or not decimals:
        return None
    if currency and not _is_currency(currency):
        return None
    return Numeral(
        slice(*parts.span("digits")),
        decimals,
        is_marked="." in digits or "," in digits,
        currency=currency.split("#")[-1],
        is_negative=sign not in ("#", "+#"),
        is_percent=around.rstrip(")").endswith("%"),
        is_bound=around.startswith("<"),
    )


def _is_currency(text: str) -> bool:
    """Return whether what surrounds a number is a currency, on one side or both: `$12.50 USD`."""
    return all(meanings(sign) for sign in text.split("#"))
