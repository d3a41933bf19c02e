"""The process that holds the embedded Ray:  head FOLDER CPUS OBJECT_STORE_BYTES"""

import logging
import multiprocessing
import os
import shutil
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from adsel.basics.signals import block_sigterm
from adsel.sweep.engine.embedded import ADDRESS_FILE, RETRY_FILE, end_all
from adsel.sweep.engine.stall import overload

_LONGER_DEADLINES = {  # Ray's own are a minute or less
    "RAY_gcs_server_port_wait_time_s": "300",
    "RAY_raylet_start_wait_time_s": "90",  # all of it is spent if the raylet dies
    "RAY_agent_register_timeout_ms": "300000",
    "RAY_worker_register_timeout_seconds": "300",
    "RAY_health_check_failure_threshold": "30",
}
_UNUSED_PORTS = ("metrics_agent_port", "metrics_export_port", "dashboard_agent_listen_port")


def main(folder: Path, cpus: int, object_store_bytes: int) -> None:
    """Start Ray, and hold it until the driver ends.

    The first try is quick, the second has longer deadlines, and the last touches none of Ray's
    internals.
    """
    # A scheduler sends SIGTERM to all of a job's processes. If Ray obeyed, its library would abort
    # or hang the driver, which is still saving its runs. So it is the driver that ends Ray.
    block_sigterm()
    driver_is_gone, starting = threading.Event(), threading.Lock()
    watcher = threading.Thread(
        target=_end_with_the_driver, args=(driver_is_gone, starting), daemon=True
    )
    for patient, plain in [(bool(overload()), False), (True, False), (True, True)]:
        # A process, since a `ray.init` that hangs holds the GIL, and no thread could then end it.
        arguments = folder, cpus, object_store_bytes, patient, plain
        holder = multiprocessing.Process(target=_hold_ray, args=arguments)
        with starting:
            if driver_is_gone.is_set():
                break
            holder.start()
        if watcher.ident is None:
            watcher.start()
        holder.join()
        if (folder / ADDRESS_FILE).exists():
            break
        (folder / RETRY_FILE).touch()
    if driver_is_gone.is_set():
        watcher.join()
        shutil.rmtree(folder, ignore_errors=True)
    sys.exit(holder.exitcode)


def _hold_ray(folder: Path, cpus: int, object_store_bytes: int, patient: bool, plain: bool) -> None:
    """Start Ray and write its address. `patient` lengthens deadlines; `plain` patches nothing."""
    if patient:
        os.environ.update(_LONGER_DEADLINES | os.environ)
    import ray

    if not plain:
        with suppress(ImportError, AttributeError):  # a release may lack these private names
            from ray._private.node import Node

            _leave_out_services(Node)
            if patient:
                _wait_for_no_agent(Node)
    try:
        ray.init(
            address="local",
            num_cpus=cpus or None,
            resources={"TPU": 0},  # on finding /dev/accel*, Ray would ask a metadata address
            include_dashboard=False,
            object_store_memory=object_store_bytes,
            logging_level=logging.ERROR,
            log_to_driver=False,
        )
    except Exception:
        end_all(lambda: psutil.Process().children(recursive=True))
        raise
    draft = folder / f"{ADDRESS_FILE}.draft"
    draft.write_text(ray.get_runtime_context().gcs_address)
    draft.replace(folder / ADDRESS_FILE)
    if parent := multiprocessing.parent_process():
        parent.join()


def _leave_out_services(node: Any) -> None:
    """Skip what a sweep has no use for, which is more than half of the cost of Ray's start."""
    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        setattr(node, service, lambda *_, **__: None)
    # Start the node's agent as a minimal install of Ray does, with no web server and no metrics.
    sys.modules["ray.dashboard.optional_deps"] = None  # type: ignore[assignment]


def _wait_for_no_agent(node: Any) -> None:
    """Name the agent's ports in advance, so that the raylet does not wait for them.

    The raylet dies if an agent has not named its port in 15 s, which no setting lengthens. A
    minimal agent would name -1, for a service that it does not run.
    """
    from ray._raylet import persist_port  # type: ignore[attr-defined]

    start_raylet = node.start_raylet

    def start_with_ports(self: Any, *arguments: Any, **options: Any) -> Any:
        for name in _UNUSED_PORTS:
            persist_port(self.get_session_dir_path(), self.node_id, name, -1)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._ray_params.runtime_env_agent_port = free.getsockname()[1]
        return start_raylet(self, *arguments, **options)

    node.start_raylet = start_with_ports


def _end_with_the_driver(driver_is_gone: threading.Event, starting: threading.Lock) -> None:
    """End Ray once standard input closes, since a driver that is killed cannot clean up."""
    os.read(sys.stdin.fileno(), 1)
    with starting:
        driver_is_gone.set()
    end_all(lambda: psutil.Process().children(recursive=True))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
