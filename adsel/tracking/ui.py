"""MLflow's UI on loopback."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from adsel.basics.errors import InputError
from adsel.tracking.location import Location

_HOST = "127.0.0.1"
# The job runner starts half a dozen processes for features that a sweep never uses.
SERVER_SETTINGS = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}


def serve(location: Location, artifacts: Path, port: int, ready: Callable[[], None]) -> None:
    """Run the UI until it is interrupted. `ready` is called once it answers."""
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"cannot use port {port}: {error.strerror}. Pass another --port."
        ) from None
    command = [sys.executable, "-m", "mlflow", "server", "--host", _HOST, "--port", str(port)]
    command += ["--workers", "1", "--artifacts-destination", str(artifacts)]
    settings = {**os.environ, **SERVER_SETTINGS, "MLFLOW_BACKEND_STORE_URI": location.uri}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryFile("w+") as log:
        server = psutil.Popen(command, env=settings, stdout=log, stderr=subprocess.STDOUT)
        try:
            while server.poll() is None and not answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                ready()
            server.wait()
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in [*server.children(recursive=True), server]:
                    with suppress(psutil.NoSuchProcess):
                        process.kill()
        log.seek(0)
        raise InputError(f"MLflow's server stopped:\n{log.read()[-2000:]}")


def answers(port: int) -> bool:
    """Return whether an MLflow server is up on that port of loopback."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with suppress(OSError), direct.open(f"http://{_HOST}:{port}/health", timeout=2):
        return True
    return False
