"""What a run costs the driver, through which all of a sweep passes.

    python -m benchmarks.speed.driver_costs

The driver's steps share one interpreter, so their CPU times add up, and limit the runs a second on
a cluster of any size. `benchmarks.speed.scale` measures the result. The market is synthetic.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import numpy as np
import psutil
import ray

from adsel.sweep.backlog import Backlog
from adsel.sweep.engine import Pool, connected
from adsel.sweep.runs import Finished
from adsel.tracking import ui, writer
from adsel.tracking.record import SERVER_THREADS, Record
from benchmarks.support.measuring import duration, race, show
from benchmarks.support.sweeping import cheap, new_record, ready

RUNS = 100


def dispatch_costs() -> tuple[list[Finished], float, float]:
    """Return some finished runs, the driver's CPU time a piece, and the time to store a table."""
    prepared = ready(cheap(3 * RUNS))
    backlog = Backlog(prepared, prepared.sweep.runs, lambda runs: None)
    with connected(None, 2):
        pool = Pool(prepared, backlog, 2, print)
        began = time.process_time()
        finished = list(pool.results())
        piece = (time.process_time() - began) / pool.pieces_by_node.total()
        table = np.ones((1200, 3100))
        return finished[:RUNS], piece, race(lambda: ray.put(table))[0]


def writing(record: Record, finished: list[Finished]) -> tuple[float, float]:
    """Return the seconds and the driver's CPU seconds that a run takes to record."""
    began = np.array([time.perf_counter(), time.process_time()])
    with writer.Writer(record, [0], lambda: None) as writes:
        for ended in finished:
            writes.put(ended)
        writes.flush()
    return tuple(([time.perf_counter(), time.process_time()] - began) / len(finished))


def clients_share(record: Record, finished: list[Finished]) -> dict[str, float]:
    """Return the share of recording's CPU time that each call of MLflow's client takes."""
    spent = dict.fromkeys(("create_run", "log_batch", "set_terminated"), 0.0)

    def timed(name: str, call: Callable[..., object], *given: object, **named: object) -> object:
        began = time.thread_time()
        result = call(*given, **named)
        spent[name] += time.thread_time() - began
        return result

    client = record.store.client
    calls = {name: partial(timed, name, getattr(client, name)) for name in spent}
    with patch.multiple(client, **calls):
        began = time.thread_time()
        for ended in finished:
            record.write(ended, [0])
        return {name: part / (time.thread_time() - began) for name, part in spent.items()}


@contextmanager
def server(workers: int) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = f"-m mlflow server --host 127.0.0.1 --port {port} --workers {workers}".split()
    with tempfile.TemporaryDirectory() as folder:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        settings = os.environ | ui.SERVER_SETTINGS
        process = psutil.Popen([sys.executable, *command], cwd=folder, env=settings, **quiet)
        try:
            while process.poll() is None and not ui.answers(port):
                time.sleep(0.5)
            yield f"http://127.0.0.1:{port}"
        finally:
            for member in [*process.children(recursive=True), process]:
                member.kill()


def main() -> None:
    finished, piece, table = dispatch_costs()
    with new_record() as record:
        direct = writing(record, finished)
        shares = clients_share(record, finished[: RUNS // 4])
    with server(workers=2) as uri, new_record(uri) as record:
        served = writing(record, finished)
    show(
        "What a run costs the driver",
        ["Step", "Time", "The driver's CPU time"],
        [
            ["Recording in SQLite", *map(duration, direct)],
            [
                f"Recording on a server of 2 workers, {SERVER_THREADS} at a time",
                *map(duration, served),
            ],
            ["Sending and collecting a piece", "", duration(piece)],
        ],
    )
    calls = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
    print(f"\nMLflow's client takes {sum(shares.values()):.0%} of recording in SQLite: {calls}.")
    print(f"A table of 1,200 days × 3,100 ads goes into the object store in {duration(table)}.")


if __name__ == "__main__":
    main()
