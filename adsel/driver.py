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
from adsel.sweep.engine.jobs import check_persistent, persistent_out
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
    """Backtest a grid of policies and settings on Ray, and record each run in MLflow.

    Runs that the store already has are skipped, so the same call again resumes a sweep. The
    caller's Ray is used if one is running. Otherwise a private one is started, and stopped.

    Args:
        spec: The path of a YAML spec, or a mapping with the same keys (see docs/spec.md).
        out: The folder of the default MLflow store. `results.csv` and `report.html` go into a
            folder inside it that has the sweep's name.
        cpus: The most CPUs to use. By default, all of them.
        address: A running Ray cluster: "auto", "HOST:PORT" or "ray://HOST:PORT". By default,
            `RAY_ADDRESS` if that is set.
        tracking_uri: An MLflow server or database, in place of the store in `out`. By default,
            `MLFLOW_TRACKING_URI` if that is set.

    Returns:
        The rows of `results.csv`, one for each run, chunk and seed. Its columns include `dataset`,
        `policy`, `params` and `score`. Failed runs are left out, with a `RuntimeWarning`.

    Raises:
        InputError: The spec or its data is not valid, or Ray or the store is out of reach.

    Example:
        >>> import adsel
        >>> spec = {
        ...     "datasets": [{"synthetic": {"ads": 3, "days": 60}}],
        ...     "protocol": {"chunks": 2, "chunk_days": 20},
        ...     "policies": ["random", {"name": "ucb1", "width": [1, 10]}],
        ... }
        >>> results = adsel.run_sweep(spec, out="adsel-out", cpus=1)
        >>> results.groupby("policy").size().to_dict()  # settings × chunks
        {'random': 2, 'ucb1': 4}
    """
    prepared, location = (
        prepare(spec, say),
        Location.of(persistent_out(Path(out), say), tracking_uri),
    )
    with sigterm_as_ctrl_c():
        published, failed = execute_sweep(prepared, location, cpus, address)
    if failed:
        warnings.warn(f"{counted(failed, 'run')} failed; MLflow has why", RuntimeWarning, 2)
    return published.frame


def execute_sweep(
    prepared: Prepared, location: Location, cpus: int | None, address: str | None
) -> tuple[Published, int]:
    """Run a prepared sweep. Return its output, and how many of its runs failed."""
    if cpus is not None:
        check_whole("cpus", cpus, 1)
    sweep, address = prepared.sweep, address or os.environ.get("RAY_ADDRESS") or None
    engine.check_address(address)
    if location.database:
        check_persistent(location.database)
    folder = writable_folder(location.out, sweep.name)
    with engine.Cluster(address, cpus, say) as cluster, _open_record(prepared, location) as record:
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
    """Write the output of the named sweep, or of the latest, from the store alone."""
    from adsel.tracking.record import Record
    from adsel.tracking.store import opened

    with opened(location, say) as store:
        record = Record(store, store.recorded(name).experiment_id)
        record.scan()
        sweep = record.sweep()
        folder = writable_folder(location.out, sweep.name)
        return publish(Results.gather(sweep, record), record, folder)


@contextmanager
def _open_record(prepared: Prepared, location: Location) -> Iterator[Record]:
    """Open the sweep's MLflow experiment, find its finished runs, and store its spec."""
    name = prepared.sweep.name
    with ExitStack() as stack:
        with step("Opening the MLflow store"):
            from adsel.tracking.record import Record
            from adsel.tracking.store import opened

            store = stack.enter_context(opened(location, say, create=True))
            stack.enter_context(_sweep_lock(location, name))
            experiment = store.with_retries(lambda: store.experiment_for(name))
            record = Record(store, experiment.experiment_id)
            record.scan(tidy=True)
            record.begin(prepared.spec, prepared.sweep)
        yield record


def _compute(prepared: Prepared, runs: list[Run], record: Record, cluster: engine.Cluster) -> None:
    """Play the runs on Ray's actors, and record each as it ends."""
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
        nodes = [
            f"{address} ({counted(pieces, 'piece')})"
            for address, pieces in sorted(pool.pieces_by_node.items())
        ]
        say(f"Actors ran on {', '.join(nodes)}.")


@contextmanager
def _sweep_lock(location: Location, name: str) -> Iterator[None]:
    """Make a second copy of a sweep wait for the first, and then find its runs recorded."""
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
