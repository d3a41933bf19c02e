"""A note: one thing to know about the advice."""

from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """How much a note matters. The lower comes first."""

    WARNING = 1
    """The table may be wrong. It is always shown."""
    ACTION = 2
    """The user may do something else for it. The first few are shown."""
    DETAIL = 3
    """It explains the table, and is shown with `--verbose`."""


class Note(NamedTuple):
    """A sentence, with a `code` by which other code tells its kind."""

    code: str
    level: Level
    text: str
