"""What the sweep benchmarks share: specs, and a sweep that is timed without its start-up."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from adsel.basics.progress import say
from adsel.report.publishing import writable_folder
from adsel.sweep.backlog import Backlog, Job
from adsel.sweep.engine import Pool, connected
from adsel.sweep.runs import Finished
from adsel.sweep.spec.preparing import Prepared, prepare
from adsel.tracking.location import Location
from adsel.tracking.record import Record
from adsel.tracking.store import opened
from adsel.tracking.writer import Writer

MARKET = {"synthetic": {"drift": 0.3, "bursts": 2}}


def spec(*policies: dict[str, Any], **keys: Any) -> dict[str, Any]:
    """A sweep on 9 synthetic ads; by default 8 chunks with 120 replayed days each."""
    return {"name": "benchmark", "datasets": [MARKET], "policies": list(policies), **keys}


def cheap(runs: int) -> dict[str, Any]:
    return spec({"name": "ucb1", "width": [run / 100 for run in range(runs)]})


def ready(sweep: dict[str, Any]) -> Prepared:
    return prepare(sweep, lambda note: None)


@contextmanager
def new_record(uri: str | None = None) -> Iterator[Record]:
    with tempfile.TemporaryDirectory() as out:
        writable_folder(Path(out), "benchmark")
        with opened(Location.of(out, uri), say, create=True) as store:
            yield Record(store, store.experiment_for("benchmark").experiment_id)


class Timing(NamedTuple):
    seconds: float
    """From the first piece that goes out to the last run that is recorded."""
    finished: list[Finished]


class _TimedBacklog(Backlog):
    began: float | None = None

    def take(self, cpus: int) -> Job:
        self.began = self.began or time.perf_counter()
        return super().take(cpus)


def timed(sweep: dict[str, Any], cpus: int, record: Record) -> Timing:
    """Compute and record every run as the driver does, on a new embedded Ray."""
    prepared, finished = ready(sweep), []
    backlog = _TimedBacklog(prepared, prepared.sweep.runs, lambda runs: None)
    with (
        Writer(record, prepared.sweep.seeds, lambda: None) as writer,
        connected(None, cpus),
        closing(Pool(prepared, backlog, cpus, say).results()) as results,
    ):
        for ended in results:
            if not isinstance(ended, Finished):
                raise RuntimeError(ended.traceback)
            writer.put(ended)
            finished.append(ended)
        writer.flush()
        return Timing(time.perf_counter() - backlog.began, finished)
