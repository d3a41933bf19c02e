"""An actor's clock for one piece, which stops the piece when its time is up."""

import faulthandler
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

GRACE = 3.0
"""The seconds past the limit at which an actor that has not stopped ends its process."""
_LONGEST = 1e8  # seconds that a system's timer can hold
HAS_ALARM = hasattr(signal, "SIGALRM")
"""Whether this system can interrupt a policy at a set time. Windows cannot."""


class TimeIsUp(KeyboardInterrupt):
    """A run's timeout. Neither `except Exception` nor Ray's waits hold this type back."""


class RunTimer:
    """The time that a piece has used, which stops the piece at `limit` seconds.

    It stands still while Numba compiles, which only a machine's first sweep would pay for.
    """

    def __init__(self, limit: float | None) -> None:
        self._limit, self._since, self._pauses = limit, 0.0, 1
        self.seconds, self.expired = 0.0, False

    @contextmanager
    def running(self) -> Iterator[None]:
        """Time a block, and raise `TimeIsUp` in it at the limit."""
        if self._limit is None:
            yield
            return
        from numba.core import event

        event.Listener.register(RunTimer)
        if HAS_ALARM:
            signal.signal(signal.SIGALRM, self._ring)
        with event.install_listener("numba:compiler_lock", self):
            self._resume(self._limit)
            try:
                yield
            finally:
                self._pause()

    def notify(self, event: Any) -> None:
        """Pause as Numba takes its compiler's lock, and resume as it gives that back."""
        if event.is_start:
            self._pause()
        elif self._limit is not None:
            self._resume(self._limit)

    def _resume(self, limit: float) -> None:
        self._pauses -= 1
        if not self._pauses:
            self._since, left = time.monotonic(), min(max(limit - self.seconds, 1e-3), _LONGEST)
            # Compiled code hears no alarm, but this watchdog runs outside the interpreter.
            faulthandler.dump_traceback_later(left + GRACE, exit=True, file=2)
            if HAS_ALARM:
                signal.setitimer(signal.ITIMER_REAL, left)

    def _pause(self) -> None:
        self._pauses += 1
        if self._pauses == 1:
            if HAS_ALARM:
                signal.setitimer(signal.ITIMER_REAL, 0)
            faulthandler.cancel_dump_traceback_later()
            self.seconds += time.monotonic() - self._since

    def _ring(self, *_: object) -> None:
        self.expired = True
        raise TimeIsUp
