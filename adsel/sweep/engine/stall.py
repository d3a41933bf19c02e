"""Why there is no actor yet: the cluster's CPUs are taken, or its workers cannot start."""

import re
import time
from collections.abc import Callable
from pathlib import Path

from adsel.basics.errors import InputError

PATIENCE = 15.0
"""Seconds before a wait is explained."""
_GAVE_UP = "have not registered within the timeout"  # the raylet's words, after a minute
_ERROR = re.compile(r"^(?:[\w.]*(?:Error|Exception)\b|error\b|Fatal\b|\S+: \S).*", re.MULTILINE)
_MOST_BYTES = 50_000


class Stall:
    """One spell of waiting. Until they are up, a node's workers write to raylet.err in `logs`."""

    def __init__(self, logs: Path | None, say: Callable[[str], None]) -> None:
        self._log, self._say = logs and logs / "raylet.err", say
        self._logs = logs or "the cluster's logs"
        self._began, self._old_bytes = time.monotonic(), self._size()
        self._said: set[str] = set()

    def lasted(self, share: float = 1.0) -> bool:
        return time.monotonic() - self._began > share * PATIENCE

    def for_a_cpu(self) -> None:
        self._say_once("Waiting for a free CPU in the Ray cluster; `ray status` shows what it has.")

    def for_a_worker(self) -> None:
        """Say what the log has, and stop once the raylet itself has given up on a worker."""
        errors = _ERROR.findall(self._read(0))
        cause = (
            f"The last error in {self._log} is: {errors[-1]}"
            if errors
            else f"See raylet.err and runtime_env_setup-*.log in {self._logs}."
        )
        if _GAVE_UP in self._read(self._old_bytes):
            raise InputError(f"Ray's workers cannot start. {cause}")
        self._say_once(f"Waiting for Ray to start a worker. {cause}")

    def _say_once(self, message: str) -> None:
        if (kind := message.partition(" is: ")[0]) not in self._said:
            self._said.add(kind)
            self._say(message)

    def _size(self) -> int:
        return self._log.stat().st_size if self._log and self._log.is_file() else 0

    def _read(self, start: int) -> str:
        if self._log is None or not self._size():
            return ""
        with self._log.open("rb") as file:
            file.seek(max(self._size() - _MOST_BYTES, start))
            return file.read().decode(errors="replace")
