"""Users' names, made safe for each place where text could turn into something else."""

import hashlib
import re
from collections.abc import Iterable, Sequence

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def for_csv(name: str) -> str:
    """Return `name`, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def from_csv(cell: str) -> str:
    """Return a cell without the apostrophe that `for_csv` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def printable(name: str) -> str:
    """Return `name` with control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), name)


def for_path(name: str) -> str:
    """Return a file name for `name`: itself if that is safe, else its safe part and a hash."""
    safe = re.sub(r"[^\w. -]+", "_", name).strip(". -")[:60]
    if safe and safe == name:
        return name
    return f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, as in `1 run` or `1,200 runs`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int) -> str:
    """List the first `most` names and count the rest, as in `a, b, c and 2 more`."""
    listed, more = ", ".join(names[:most]), len(names) - most
    return f"{listed} and {more:,} more" if more > 0 else listed


def join_names(names: Iterable[str]) -> str:
    """List names as `a and b`, or `a, b, c and 2 more`. Each name counts once."""
    *others, last = dict.fromkeys(map(str, names))
    if len(others) > 3:
        return some_of([*others, last], 3)
    return f"{', '.join(others)} and {last}" if others else last
