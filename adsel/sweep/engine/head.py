"""The process that holds the embedded Ray:  head FOLDER CPUS OBJECT_STORE_BYTES"""

import logging
import multiprocessing
import os
import shutil
import sys
import threading
from pathlib import Path

import psutil

from adsel.sweep.engine.embedded import ADDRESS_FILE, RAY_FOLDER, end_all


def main(folder: Path, cpus: int, object_store_bytes: int) -> None:
    # A process, since a `ray.init` that hangs holds the GIL, and no thread could then end it.
    holder = multiprocessing.Process(target=_hold_ray, args=(folder, cpus, object_store_bytes))
    holder.start()
    driver_is_gone = threading.Event()
    watcher = threading.Thread(target=_end_with_the_driver, args=(driver_is_gone,), daemon=True)
    watcher.start()
    holder.join()
    if driver_is_gone.is_set():
        watcher.join()
        shutil.rmtree(folder, ignore_errors=True)
    sys.exit(holder.exitcode)


def _hold_ray(folder: Path, cpus: int, object_store_bytes: int) -> None:
    import ray

    _leave_out_services()
    ray.init(
        address="local",
        num_cpus=cpus or None,
        resources={"TPU": 0},  # on finding /dev/accel*, Ray would ask a metadata address about it
        include_dashboard=False,
        object_store_memory=object_store_bytes,
        logging_level=logging.ERROR,
        log_to_driver=False,
        _temp_dir=str(folder / RAY_FOLDER),
    )
    draft = folder / f"{ADDRESS_FILE}.draft"
    draft.write_text(ray.get_runtime_context().gcs_address)
    draft.replace(folder / ADDRESS_FILE)
    if parent := multiprocessing.parent_process():
        parent.join()


def _leave_out_services() -> None:
    """Skip what a sweep has no use for, which is more than half of the cost of Ray's start.

    These are Ray's internals. Should a release rename them, it starts more slowly, and no more.
    """
    from ray._private.node import Node

    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        setattr(Node, service, lambda *_, **__: None)
    # Start the node's agent as a minimal install of Ray does, with no web server and no metrics.
    sys.modules["ray.dashboard.optional_deps"] = None  # type: ignore[assignment]


def _end_with_the_driver(driver_is_gone: threading.Event) -> None:
    """A driver that was killed could not clean up."""
    os.read(sys.stdin.fileno(), 1)
    driver_is_gone.set()
    end_all(lambda: psutil.Process().children(recursive=True))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
