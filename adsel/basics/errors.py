"""The one error that a user's input can cause."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """Bad input. The message says what was found, where, and what to do."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or else lists the first choices."""
    names = list(choices)
    if near := get_close_matches(word, names, n=1):
        return f"Did you mean {near[0]}?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:12])}{', …' if len(names) > 12 else ''}."


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_whole(name: str, value: object, least: int) -> None:
    if not (type(value) is int or isinstance(value, Integral)) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_elasticity(value: Any) -> float:
    with suppress(TypeError, ValueError):
        if not isinstance(value, bool) and 0 < float(value) <= 1:
            return float(value)
    raise InputError(
        f"an elasticity must be above 0 and at most 1, not {value}: at 0 more spend would bring "
        "nothing, and above 1 each further unit would earn more than the last."
    )
