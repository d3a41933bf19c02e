"""The one error that a user's input can cause."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from numbers import Integral
from typing import Any

_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_WITHOUT_KEYWORD = {"csv", "json", "set", "verbose"}


class InputError(ValueError):
    """Bad input. The message says what was found, where, and what to do.

    It is a `ValueError`, and takes its message as its one argument.

    Example:
        >>> import adsel
        >>> try:
        ...     adsel.make_policy("thomson")
        ... except adsel.InputError as error:
        ...     print("Did you mean thompson?" in str(error))
        True
    """


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to `word`, or else lists some choices."""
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


@contextmanager
def keyword_spelling() -> Iterator[None]:
    """Add to any InputError how Python spells the command line's flags that it mentions.

    Public functions run inside this, as a decorator or a `with` block. The commands do not.
    """
    try:
        yield
    except InputError as error:
        message = str(error)
        keywords = {flag: flag.replace("-", "_") for flag in _FLAG.findall(message)}
        spellings = [
            f"--{flag} is {keyword}="
            for flag, keyword in keywords.items()
            if flag not in _WITHOUT_KEYWORD
            and not re.search(rf"\b{keyword}(=| in a spec)", message)
        ]
        if spellings:
            error.args = (f"{message} (In Python, {', '.join(spellings)}.)",)
        raise


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse a `value` that is not a whole number of at least `least`."""
    if not (type(value) is int or isinstance(value, Integral)) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_elasticity(value: Any) -> float:
    """Return `value` as an elasticity, or refuse it."""
    with suppress(TypeError, ValueError):
        if not isinstance(value, bool) and 0 < float(value) <= 1:
            return float(value)
    raise InputError(
        f"an elasticity must be above 0 and at most 1, not {value}: at 0 more spend would bring "
        "nothing, and above 1 each further unit would earn more than the last."
    )
