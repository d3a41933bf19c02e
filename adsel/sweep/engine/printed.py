"""What a policy prints or warns of: kept by its actor, and shown by the driver once."""

import io
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

MOST_LINES = 20
"""The most lines of one policy's output that a sweep shows."""
_LONGEST_LINE = 500


class OutputCapture(io.TextIOWrapper):
    """A stream that collects the distinct lines that a policy prints or warns of.

    An actor keeps one for life, since a logging handler holds on to the stream that it found.
    """

    def __init__(self) -> None:
        # What goes past `write`, by `buffer` or `fileno`, ends in the worker's log.
        log = open(1, "wb", closefd=False)  # noqa: SIM115
        super().__init__(log, encoding="utf-8")
        self._lines: dict[str, None] = {}
        self._open_line = ""

    def write(self, text: str) -> int:
        if len(self._lines) <= MOST_LINES:
            *lines, rest = (self._open_line + text).split("\n")
            self._open_line = rest[:_LONGEST_LINE]
            for line in filter(str.strip, lines):
                if len(self._lines) <= MOST_LINES:
                    self._lines[line[:_LONGEST_LINE].rstrip()] = None
        return len(text)

    @contextmanager
    def capturing(self) -> Iterator[None]:
        with redirect_stdout(self), redirect_stderr(self), warnings.catch_warnings():
            warnings.showwarning = self._warn
            yield

    def take(self) -> list[str]:
        """Return the lines since the last call: at most one more than can be shown."""
        self.write("\n")
        lines, self._lines, self._open_line = list(self._lines), {}, ""
        return lines

    def _warn(
        self, message: object, category: type, filename: str, lineno: int, *_: Any, **__: Any
    ) -> None:
        self.write(f"{Path(filename).name}:{lineno}: {category.__name__}: {message}\n")


class OutputRelay:
    """The driver's side of `OutputCapture`, which shows each line of a policy once."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._heard: defaultdict[str, set[str]] = defaultdict(set)

    def show(self, policy: str, lines: list[str]) -> None:
        heard = self._heard[policy]
        for line in lines:
            if line not in heard and len(heard) <= MOST_LINES:
                heard.add(line)
                shown = line if len(heard) <= MOST_LINES else "… and more, which is not shown."
                self._say(f"({policy}) {shown}")
