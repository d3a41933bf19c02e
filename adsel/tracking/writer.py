"""Writing to MLflow while the actors compute."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Lock
from types import TracebackType
from typing import Self

from adsel.sweep.runs import Failed, Finished
from adsel.tracking.record import SERVER_THREADS, Record

MOST_WAITING = 32
"""The most runs that wait in memory. Past this, `put` blocks, and so the pool stops."""
_GRACE = 5.0  # seconds to save the waiting runs after an interruption


class Writer:
    """A queue of ended runs, which background threads record. `written` is called after each."""

    def __init__(self, record: Record, seeds: list[int], written: Callable[[], None]) -> None:
        self._record, self._seeds, self._written = record, seeds, written
        threads = SERVER_THREADS if record.store.location.is_server else 1
        self._threads, self._telling = ThreadPoolExecutor(threads, "adsel-writer"), Lock()
        self._waiting: deque[Future[None]] = deque()
        self._faults: list[Exception] = []

    def check(self) -> None:
        """Raise the first fault that a write has met for good."""
        if self._faults:
            raise self._faults[0]

    def put(self, ended: Finished | Failed) -> None:
        """Queue a run, and wait if the queue is full."""
        self.check()
        self._waiting.append(self._threads.submit(self._write, ended))
        while self._waiting and (self._waiting[0].done() or len(self._waiting) > MOST_WAITING):
            self._await_oldest()

    def flush(self) -> None:
        """Wait until every queued run is recorded."""
        while self._waiting:
            self._await_oldest()

    def _await_oldest(self) -> None:
        self._waiting[0].result()
        self.check()
        self._waiting.popleft()

    def _write(self, ended: Finished | Failed) -> None:
        try:
            self._record.write(ended, self._seeds)
        except Exception as error:
            self._faults.append(error)
            self._record.store.giving_up.set()
        else:
            with self._telling:
                self._written()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        try:
            wait(self._waiting, _GRACE)
        finally:
            if not all(write.done() for write in self._waiting):
                self._record.store.giving_up.set()
            self._threads.shutdown(wait=False, cancel_futures=True)
