"""A private Ray on this machine that listens on loopback, calls nobody and leaves nothing.

Its head is a child process, so it starts while the driver loads MLflow, its settings stay out of
the caller's process, and the head's descendants are exactly the processes to end.
"""

import os
import secrets
import shutil
import site
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from adsel.basics.errors import InputError
from adsel.sweep.engine.stall import Stall, overload

ADDRESS_FILE = "address"
RETRY_FILE = "retrying"

_LOGS = "ray/session_latest/logs"
_OBJECT_STORE_BYTES = 2 * 2**30  # reserved, not used: room for the largest table that can be read
_LEAST_OBJECT_STORE_BYTES = 80 * 2**20  # Ray refuses a smaller one
_LONGEST_SOCKET_PATH = 107 if sys.platform == "linux" else 103
_SOCKET = "adsel-12345678/ray/session_2026-12-31_23-59-59_999999_4194304/sockets/plasma_store"
_OF_ANOTHER_CLUSTER = ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_AUTH_TOKEN_PATH")
_FOR_THE_DRIVER = (
    "RAY_AUTH_TOKEN",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV",
)
_NO_REPORTS = {  # for a dashboard that is not there
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_event_stats": "0",
}


def quiet_settings(home: Path) -> dict[str, str]:
    """Return the environment of Ray's processes, and make `home` ready to be their HOME.

    Even with usage statistics off, Ray's dashboard asks cloud metadata addresses who hosts it,
    unless it finds this file in its HOME. The user's own home is not ours to write to.
    """
    (home / "ray_bootstrap_config.yaml").write_text("provider:\n  type: local\n")
    return {
        "HOME": str(home),
        "USERPROFILE": str(home),  # which is the home folder on Windows
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # the node's address is loopback
        # What the workers would have found through the real HOME:
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")),  # noqa: PTH111
    }


class Head:
    """The embedded Ray's head process. Constructing this starts it, and does not wait."""

    def __init__(self, cpus: int | None, say: Callable[[str], None]) -> None:
        self.folder = _short_folder()
        """The head's HOME, which also holds Ray's sockets and logs."""
        self._stall = Stall(self.folder / _LOGS, say)
        settings = {
            name: value for name, value in os.environ.items() if name not in _OF_ANOTHER_CLUSTER
        }
        settings |= quiet_settings(self.folder) | {
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
            "RAY_TMPDIR": str(self.folder),  # it keeps other users out, which Ray's own does not
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            **_NO_REPORTS,
            "RAY_preload_python_modules": "adsel.sweep.engine.actor",
        }
        if _address_space():  # glibc reserves 64 MB for each thread, and Ray has dozens
            settings.setdefault("MALLOC_ARENA_MAX", "2")
        self.driver_settings = {name: settings[name] for name in (*_FOR_THE_DRIVER, *_NO_REPORTS)}
        arguments = map(str, (self.folder, cpus or 0, _object_store_bytes()))
        with (self.folder / "head.log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "adsel.sweep.engine.head", *arguments],
                stdin=subprocess.PIPE,  # it ends when this closes, however the driver ends
                stdout=log,
                stderr=log,
                env=settings,
                # Out of the reach of Ctrl-C, which is the driver's to handle. Windows takes a flag.
                process_group=0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def address(self) -> str:
        """Wait until Ray and its first workers are up, and return its address."""
        while not (self.folder / ADDRESS_FILE).exists():
            if (code := self._process.poll()) is not None:
                lines = (self.folder / "head.log").read_text(errors="replace").strip().splitlines()
                cause = lines[-1] if lines else f"exit {code}"
                raise InputError(f"Ray did not start: {cause}{overload()}")
            if (self.folder / RETRY_FILE).exists():
                self._stall.explain_retry()
            if self._stall.lasted():
                self._stall.explain_no_worker()
            time.sleep(0.02)
        return (self.folder / ADDRESS_FILE).read_text()

    def stop(self, keep_logs: bool) -> None:
        """Kill Ray. It holds nothing worth the second or two of an orderly shutdown."""
        if self._process.poll() is None:
            head = psutil.Process(self._process.pid)
            end_all(lambda: [head, *head.children(recursive=True)])
        if self._process.stdin:
            self._process.stdin.close()
        self._process.wait()
        if not keep_logs:
            shutil.rmtree(self.folder, ignore_errors=True)


def end_all(find: Callable[[], list[psutil.Process]]) -> None:
    """Kill the processes that `find` lists. They are paused first, so that none starts another."""
    paused: list[psutil.Process] = []
    with suppress(psutil.Error):
        while new := [process for process in find() if process not in paused]:
            paused.extend(new)
            for process in new:
                with suppress(psutil.Error):
                    process.suspend()
    for process in reversed(paused):  # parents last, so that a second try still finds the rest
        with suppress(psutil.Error):
            process.kill()
    deadline = time.monotonic() + 2
    for process in paused:
        with suppress(psutil.Error):  # `wait` would wait on a zombie that nobody collects
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.005)


def _short_folder() -> Path:
    """Make a temporary folder, in the first place that leaves room for the paths of sockets."""
    room = _LONGEST_SOCKET_PATH - len(_SOCKET) - 1
    for place in (os.environ.get("RAY_TMPDIR"), tempfile.gettempdir(), "/tmp", "/var/tmp"):
        path = Path(place or "").absolute()
        if place and (len(bytes(path)) <= room or sys.platform == "win32"):
            with suppress(OSError):
                return Path(tempfile.mkdtemp(prefix="adsel-", dir=path))
    raise InputError(
        f"Ray needs a writable folder with a path of at most {room} characters, for its sockets. "
        "Name one in RAY_TMPDIR."
    )


def _object_store_bytes() -> int:
    """Return the object store's size. Every process maps it all, so it must fit `ulimit -v`."""
    sizes = [_OBJECT_STORE_BYTES, psutil.virtual_memory().available // 4]
    if limit := _address_space():
        sizes.append(limit // 32)
    return max(min(sizes), _LEAST_OBJECT_STORE_BYTES)


def _address_space() -> int | None:
    """Return the bytes that `ulimit -v` allows, or None if there is no limit."""
    if sys.platform != "linux":
        return None
    limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
    return None if limit == psutil.RLIM_INFINITY else limit
