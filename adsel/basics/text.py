"""Users' names, made safe for each place where text could turn into something else."""

import hashlib
import re
from collections.abc import Iterable, Sequence

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def for_csv(name: str) -> str:
    """`name` behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def from_csv(cell: str) -> str:
    """The inverse of `for_csv`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def printable(name: str) -> str:
    """`name` with control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), name)


def for_path(name: str) -> str:
    """One file name for `name`: itself if that is safe, else its safe part and a hash."""
    safe = re.sub(r"[^\w. -]+", "_", name).strip(". -")[:60]
    if safe and safe == name:
        return name
    return f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


def counted(number: int, noun: str) -> str:
    """`1 run`, `1,200 runs`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int) -> str:
    """`a, b, c and 2 more`."""
    more = len(names) - most
    return ", ".join(names[:most]) + f" and {more:,} more" * (more > 0)


def join_names(names: Iterable[str]) -> str:
    """`a and b`, or `a, b, c and 2 more`. Each name counts once."""
    *others, last = dict.fromkeys(map(str, names))
    if len(others) > 3:
        return some_of([*others, last], 3)
    return f"{', '.join(others)} and {last}" if others else last
