"""The driver: it takes a sweep through Ray and MLflow to its report."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from filelock import FileLock, Timeout

from adsel.basics.errors import InputError, check_whole
from adsel.basics.progress import Bar, say
from adsel.basics.signals import sigterm_as_ctrl_c
from adsel.basics.steps import step
from adsel.basics.text import counted
from adsel.report.publishing import Published, publish, writable_folder
from adsel.report.results import Results
from adsel.sweep import engine
from adsel.sweep.backlog import Backlog
from adsel.sweep.engine.jobs import check_lasting, lasting
from adsel.sweep.runs import Failed, Run
from adsel.sweep.spec.preparing import Prepared, prepare
from adsel.tracking.location import DEFAULT_OUT, Location

if TYPE_CHECKING:  # MLflow takes seconds to load, which Ray spends starting
    from adsel.tracking.record import Record


def run_sweep(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = DEFAULT_OUT,
    *,
    cpus: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
) -> pd.DataFrame:
    """Run what is not yet recorded of a spec (a path or a dict), and return results.csv.

    It uses the caller's Ray if one is running. Failed runs are left out, with a RuntimeWarning.
    """
    prepared, location = prepare(spec, say), Location.of(lasting(Path(out), say), tracking_uri)
    with sigterm_as_ctrl_c():
        published, failed = execute_sweep(prepared, location, cpus, address)
    if failed:
        warnings.warn(f"{counted(failed, 'run')} failed; MLflow has why", RuntimeWarning, 2)
    return published.frame


def execute_sweep(
    prepared: Prepared, location: Location, cpus: int | None, address: str | None
) -> tuple[Published, int]:
    """The sweep's output, and how many of its runs failed."""
    if cpus is not None:
        check_whole("cpus", cpus, 1)
    sweep, address = prepared.sweep, address or os.environ.get("RAY_ADDRESS") or None
    engine.check_address(address)
    if location.database:
        check_lasting(location.database)
    folder = writable_folder(location.out, sweep.name)
    with engine.Cluster(address, cpus, say) as cluster, _begun(prepared, location) as record:
        to_do = [run for run in sweep.runs if run.key not in record.finished]
        say(
            f"{sweep.name}: {counted(len(sweep.runs), 'run')}, "
            f"{len(sweep.runs) - len(to_do):,} already recorded, {len(to_do):,} to do."
        )
        try:
            if to_do:
                _compute(prepared, to_do, record, cluster)
                record.scan(tidy=True)
            cluster.stop()
            with step("Drawing the report"):
                results = Results.gather(sweep, record)
                return publish(results, record, folder), len(sweep.runs) - len(results.finished)
        except KeyboardInterrupt:
            report = location.command("report", sweep.name)
            say(f"Finished runs are kept, and `{report}` shows them.")
            raise


def rebuild(location: Location, name: str | None) -> Published:
    """The output of the named sweep, or the latest, from the store alone."""
    from adsel.tracking.record import Record
    from adsel.tracking.store import opened

    with opened(location, say) as store:
        record = Record(store, store.recorded(name).experiment_id)
        record.scan()
        sweep = record.sweep()
        folder = writable_folder(location.out, sweep.name)
        return publish(Results.gather(sweep, record), record, folder)


@contextmanager
def _begun(prepared: Prepared, location: Location) -> Iterator[Record]:
    """The sweep's record, with its finished runs found."""
    name = prepared.sweep.name
    with ExitStack() as stack:
        with step("Opening the MLflow store"):
            from adsel.tracking.record import Record
            from adsel.tracking.store import opened

            store = stack.enter_context(opened(location, say, create=True))
            stack.enter_context(_alone(location, name))
            experiment = store.with_retries(lambda: store.experiment_for(name))
            record = Record(store, experiment.experiment_id)
            record.scan(tidy=True)
            record.begin(prepared.spec, prepared.sweep)
        yield record


def _compute(prepared: Prepared, runs: list[Run], record: Record, cluster: engine.Cluster) -> None:
    from adsel.tracking.writer import Writer

    def idle() -> None:
        writer.check()
        import_module("adsel.report.page")  # Matplotlib, which the report would wait for

    with Bar(len(runs)) as bar, Writer(record, prepared.sweep.seeds, bar.recorded) as writer:
        with cluster.joined():
            pool = engine.Pool(prepared, Backlog(prepared, runs, bar.advance), cluster.cpus, say)
            with closing(pool.results(idle)) as results:
                for ended in results:
                    writer.put(ended)
                    if isinstance(ended, Failed):
                        bar.failed(
                            f"{ended.run.setting.label} on {ended.run.dataset.name}",
                            ended.traceback,
                        )
            cluster.keep_logs = pool.lost_a_run
        writer.flush()
    if cluster.address:
        nodes = sorted(pool.pieces_by_node.items())
        say("Actors ran on " + ", ".join(f"{at} ({counted(n, 'piece')})" for at, n in nodes) + ".")


@contextmanager
def _alone(location: Location, name: str) -> Iterator[None]:
    """A second copy of a sweep waits for the first, and then finds its runs recorded."""
    lock = FileLock(location.lock_file(name))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another sweep called {name} on this store to end.")
        lock.acquire()
    except OSError as error:
        raise InputError(f"cannot write to {lock.lock_file}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()
