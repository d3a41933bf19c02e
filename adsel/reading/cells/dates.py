"""One cell, read as a date in each way that it allows."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from adsel.reading.cells import vocabulary
from adsel.reading.cells.names import folded, is_one_of
from adsel.reading.cells.numerals import NARROW

ORDERS = ("dmy", "mdy", "ymd")
# Arrow runs this pattern too, so it keeps to the syntax that Python and RE2 share.
TIME = (
    r"(?i)(?:(?:T|,? +(?:at +|[上下]午 ?|오[전후] )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\W?(?:[ap]\.? ?m\.?)? ?(?:Z|[A-Z]{3,4}|[A-Z]+/[A-Z_/]+)? ?(?:[+-]\d\d?:?(?:\d\d)?)?"
    r"(?: \([A-Z ]+\))?)?(?:\|\d\d?)?$"  # Microsoft Ads puts the hour after a bar
)
_RANGE = re.compile(
    r"\s+(?:-|to|bis)\s+|\s*[–—~]\s*|(?<=-\d\d)/(?=\d{4}-)|(?<=[./]\d{4})-(?=\d\d?[./])"
)
_WITH_HOUR = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ T]\d\d?")
_NUMBERED = re.compile(
    r"(?i)(?P<before>\d{4})?[-, ]*(?P<unit>q|w|wk|week|kw) ?(?P<number>\d\d?)"
    r"(?:[-,/ ]+(?P<after>\d{4}))?"
)
_MONTHS = [folded(names).split() for names in vocabulary.MONTHS]
_WEEKDAYS = folded(vocabulary.WEEKDAYS).split()
_FILLERS = frozenset(folded(vocabulary.DATE_FILLERS).split())
_YEARS = range(1900, 2200)


class Period(NamedTuple):
    """The first and the last day that a cell stands for."""

    start: date
    end: date


def is_date(cell: str) -> bool:
    return bool(readings(cell))


def lacks_year(cell: str) -> bool:
    """Return whether a cell is a day and a month alone: `03-01`, `1 Mar`, `3月1日`."""
    has_written_month = re.search(r"[^\W\d]{3}", cell)
    is_day_and_month = len(re.findall(r"\d+", cell)) == (1 if has_written_month else 2)
    return is_day_and_month and not is_date(cell) and is_date(f"{cell.rstrip('.')} 2024")


@lru_cache(maxsize=65_536)
def readings(cell: str) -> dict[str, Period]:
    """Return the period that `cell` means under each order of day, month and year that fits it."""
    if not 6 <= len(cell) <= 80:
        return {}
    parts = [_fields(re.sub(TIME, "", part)) for part in _ends(cell.translate(NARROW))]
    found = {}
    for order in ORDERS:
        with suppress(ValueError):
            periods = [_period(*part, order) for part in parts]
            found[order] = Period(periods[0].start, periods[-1].end)
    return found


def in_full(cell: str, column: str) -> str:
    """Write out `202502` or `Feb-25`, if the column's heading says that it is a month or a week."""
    numbered = re.fullmatch(r"(20\d\d)[-/| ]?(\d\d?)", cell)
    if numbered and is_one_of(column, vocabulary.WEEK):
        return f"{numbered[1]}-W{numbered[2]}"
    if is_one_of(column, vocabulary.MONTH):
        if numbered:
            return f"{numbered[1]}-{numbered[2]}"
        return re.sub(r"^([^\W\d]+)\.?[- ]'?(\d\d)$", r"\1 20\2", cell)
    return cell


def counted_date(cell: str) -> dict[str, Period]:
    """Read a spreadsheet's count of days, or Unix time. Either is a date only in a date column."""
    found = re.fullmatch(r"([3-6]\d{4})(?:[.,]\d+)?|(1\d{9})(?:\d{3})?(?:\.\d+)?", cell)
    if not found:
        return {}
    if found[1]:
        day = date(1899, 12, 30) + timedelta(days=int(found[1]))
    else:
        day = date(1970, 1, 1) + timedelta(seconds=int(found[2]))
    return dict.fromkeys(ORDERS, Period(day, day))


def _ends(cell: str) -> list[str]:
    """Return a date, or both ends of a range such as `Feb 3 – 9, 2025`, each written in full."""
    ends = _RANGE.split(cell, maxsplit=1)
    first = re.fullmatch(r"([^\W\d]*)\.? ?(\d\d?)\.? ?([^\W\d]*)\.?", ends[0])
    last = re.fullmatch(r"([^\W\d]*)\.? ?(\d\d?)\.? ?([^\W\d]*)[.,]? (\d{4})", ends[-1])
    if not (first and last):
        return ends
    opens, closes, year = first[1] or first[3], last[1] or last[3], int(last[4])
    opens, closes = opens or closes, closes or opens
    is_new_year = (_month(folded(opens)), _month(folded(closes))) == (12, 1)
    first_year = year - 1 if is_new_year else year
    return [f"{first[2]} {opens} {first_year}", f"{last[2]} {closes} {year}"]


def _fields(text: str) -> tuple[list[str], int | str | None]:
    """Return a date's numbers, and its written month, or `w` for a week or `q` for a quarter."""
    if found := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text) or _WITH_HOUR.fullmatch(text):
        return list(found.groups()), None
    if found := _NUMBERED.fullmatch(text):
        year, unit, number = found["before"] or found["after"], found["unit"], found["number"]
        return ([year, number], "q" if unit in "Qq" else "w") if year else ([], None)
    text = folded(text)
    if re.fullmatch(r"[\d\s]*|\d+[.,]\d+|[\d.]+,\d+|[\d,]+\.\d+|\W.*", text):
        return [], None  # a number, such as 2025.02
    if not re.fullmatch(r"[\w\s,./()'-]+", text):
        return [], None
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[^\W\d]+", text) if word not in _FILLERS]
    # "mar" is Tuesday as well as March, and the weekday comes first.
    month = next((word for word in reversed(words) if _month(word)), None)
    if month:
        words.remove(month)
    if not all(any(day.startswith(word) for day in _WEEKDAYS) for word in words):
        return [], None
    if words and len(numbers) < (2 if month else 3):  # only a day has a weekday, unlike "S1 2025"
        return [], None
    return numbers, _month(month) if month else None


@lru_cache(maxsize=1024)
def _month(word: str) -> int | None:
    """Return the number of the one month whose name starts with `word`, in any language."""
    fits = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names)
    ]
    return fits[0] if len(fits) == 1 else None


def _period(numbers: list[str], month: int | str | None, order: str) -> Period:
    """Return the period that the fields make in this order, or raise ValueError."""
    if not numbers or any(len(number) not in (1, 2, 4) for number in numbers):
        raise ValueError(numbers)
    if month == "w":
        monday = date.fromisocalendar(_year(numbers[0]), int(numbers[1]), 1)
        return Period(monday, monday + timedelta(days=6))
    if month == "q":
        year, last = _year(numbers[0]), 3 * int(numbers[1])
        return Period(date(year, last - 2, 1), _month_end(date(year, last, 1)))
    if len(numbers) == (1 if month else 2):  # a month and its year
        longest, *rest = sorted(numbers, key=len, reverse=True)
        if len(longest) != 4:  # "Feb 25" may be a day or a year
            raise ValueError(numbers)
        first = date(_year(longest), int(month or rest[0]), 1)
        return Period(first, _month_end(first))
    if len(numbers[0]) == 4:
        order = "ymd"
    elif month and (order == "mdy" or len(numbers[-1]) == 4):
        order = "dmy"
    if month:
        numbers = [numbers[0], str(month), *numbers[1:]]
    fields = dict(zip(order, numbers, strict=True))
    day = date(_year(fields["y"]), int(fields["m"]), int(fields["d"]))
    return Period(day, day)


def _month_end(first: date) -> date:
    return first.replace(day=monthrange(first.year, first.month)[1])


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        year += 2000 if year < 70 else 1900
    if year not in _YEARS:
        raise ValueError(digits)
    return year
