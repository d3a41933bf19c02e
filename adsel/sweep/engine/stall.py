"""Why there is no actor yet: the cluster's CPUs are taken, or its workers cannot start."""

import re
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from adsel.basics.errors import InputError
from adsel.basics.text import counted

PATIENCE = 15.0
"""The seconds after which a wait is explained to the user."""
_GAVE_UP = "have not registered within the timeout"  # the raylet's words, after its deadline
_ERROR = re.compile(r"^(?:[\w.]*(?:Error|Exception)\b|error\b|Fatal\b|\S+: \S).*", re.MULTILINE)
_MOST_BYTES = 50_000
_BUSY = 2  # processes that want each core


def overload() -> str:
    """Return a sentence on the load if it is so high that Ray starts slowly, or else nothing."""
    load, cores = psutil.getloadavg()[0], psutil.cpu_count() or 1
    if load <= _BUSY * cores:
        return ""
    return f" This machine is busy, with a load of {load:.0f} on {counted(cores, 'core')}."


class Stall:
    """One spell of waiting for Ray, and what the user has been told about it.

    Until they are up, a node's workers write to raylet.err in `logs`.
    """

    def __init__(self, logs: Path | None, say: Callable[[str], None]) -> None:
        self._log, self._say = logs and logs / "raylet.err", say
        self._logs = logs or "the cluster's logs"
        self._began, self._old_bytes = time.monotonic(), self._size()
        self._said: set[tuple[str, bool]] = set()

    def lasted(self, share: float = 1.0) -> bool:
        """Return whether the wait has passed that share of `PATIENCE`."""
        return time.monotonic() - self._began > share * PATIENCE

    def explain_no_cpu(self) -> None:
        self._say_once("Waiting for a free CPU in the Ray cluster; `ray status` shows what it has.")

    def explain_retry(self) -> None:
        self._say_once(
            "Ray did not start at the first try. Trying again, with more time.", overload()
        )

    def explain_no_worker(self) -> None:
        """Say what the log has, and stop once the raylet itself has given up on a worker."""
        errors = _ERROR.findall(self._read(0))
        cause = (
            f"The last error in {self._log} is: {errors[-1]}"
            if errors
            else f"See raylet.err and runtime_env_setup-*.log in {self._logs}."
        )
        if _GAVE_UP in self._read(self._old_bytes):
            raise InputError(f"Ray's workers cannot start.{overload()} {cause}")
        self._say_once("Waiting for Ray to start a worker.", f"{overload()} {cause}", bool(errors))

    def _say_once(self, message: str, detail: str = "", has_error: bool = False) -> None:
        """Say a message once, and once more if an error has appeared since."""
        if (message, has_error) not in self._said:
            self._said.add((message, has_error))
            self._say(message + detail)

    def _size(self) -> int:
        return self._log.stat().st_size if self._log and self._log.is_file() else 0

    def _read(self, start: int) -> str:
        if self._log is None or not self._size():
            return ""
        with self._log.open("rb") as file:
            file.seek(max(self._size() - _MOST_BYTES, start))
            return file.read().decode(errors="replace")
