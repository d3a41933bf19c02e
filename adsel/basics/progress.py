"""Progress and notes, on standard error."""

import sys
from types import TracebackType
from typing import Self

from rich import progress
from rich.console import Console

from adsel.basics.text import printable

_MOST_FAILURES_TOLD = 10


def say(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


class Bar:
    """A bar on a terminal; in a log, a line for every tenth of the runs."""

    def __init__(self, runs: int) -> None:
        self._runs, self._recorded, self._failed = runs, 0, 0
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}"),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            refresh_per_second=4,
        )
        self._task = self._bar.add_task(self._count(), total=runs)

    def advance(self, runs: float) -> None:
        self._bar.advance(self._task, runs)

    def recorded(self) -> None:
        self._recorded += 1
        self._bar.update(self._task, description=self._count())
        new_tenth = 10 * self._recorded // self._runs > 10 * (self._recorded - 1) // self._runs
        if new_tenth and self._recorded < self._runs and not self._bar.console.is_terminal:
            say(self._count())

    def failed(self, run: str, traceback: str) -> None:
        self._failed += 1
        if self._failed <= _MOST_FAILURES_TOLD:
            say(f"Failed: {run}: {traceback.strip().splitlines()[-1]}")

    def _count(self) -> str:
        return f"{self._recorded:,}/{self._runs:,} runs recorded"

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._bar.stop()
