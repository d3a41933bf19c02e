"""Progress and notes, on standard error."""

import sys
import threading
import time
from importlib import import_module
from types import TracebackType
from typing import Any, Self

from rich import progress
from rich.console import Console

from adsel.basics.text import printable

_MOST_FAILURES_TOLD = 10
_FRAMES_A_SECOND = 4


def say(message: str) -> None:
    """Print a note on standard error, with its control characters made harmless."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


class Bar:
    """A sweep's progress: a bar at a terminal or in a notebook, and a line a tenth in a log."""

    def __init__(self, runs: int) -> None:
        self._runs, self._recorded, self._failed = runs, 0, 0
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}"),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            refresh_per_second=_FRAMES_A_SECOND,
        )
        self._task = self._bar.add_task(self._count(), total=runs)
        self._cell: Any = None
        """The bar's place in a notebook, where Rich would need ipywidgets to move it."""
        self._drawn, self._drawing = 0.0, threading.Lock()

    def advance(self, runs: float) -> None:
        """Move the bar on by a number of computed runs, which may be a fraction."""
        self._bar.advance(self._task, runs)
        self._draw_in_notebook()

    def recorded(self) -> None:
        """Count one more run as written to MLflow."""
        self._recorded += 1
        self._bar.update(self._task, description=self._count())
        self._draw_in_notebook()
        new_tenth = 10 * self._recorded // self._runs > 10 * (self._recorded - 1) // self._runs
        is_log = self._cell is None and not self._bar.console.is_terminal
        if new_tenth and self._recorded < self._runs and is_log:
            say(self._count())

    def failed(self, run: str, traceback: str) -> None:
        """Report a failed run with the last line of its traceback, unless many have failed."""
        self._failed += 1
        if self._failed <= _MOST_FAILURES_TOLD:
            say(f"Failed: {run}: {traceback.strip().splitlines()[-1]}")

    def _count(self) -> str:
        return f"{self._recorded:,}/{self._runs:,} runs recorded"

    def _draw_in_notebook(self, at_once: bool = False) -> None:
        with self._drawing:
            if self._cell and (at_once or time.monotonic() - self._drawn > 1 / _FRAMES_A_SECOND):
                self._cell.update(self._picture(), raw=True)
                self._drawn = time.monotonic()

    def _picture(self) -> dict[str, str]:
        bar = f'<progress value="{self._bar.tasks[0].completed:g}" max="{self._runs}"></progress>'
        return {"text/html": f"{bar} {self._count()}", "text/plain": self._count()}

    def __enter__(self) -> Self:
        if self._bar.console.is_jupyter:
            display = import_module("IPython.display").display
            self._cell = display(self._picture(), raw=True, display_id=True)
        else:
            self._bar.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if self._cell is None:
            self._bar.stop()
        self._draw_in_notebook(at_once=True)
