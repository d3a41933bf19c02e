"""`adsel sweep`."""

from __future__ import annotations

import os
import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from adsel.basics.signals import Terminated, sigterm_as_ctrl_c
from adsel.basics.steps import step
from adsel.basics.tables import Cell, Table
from adsel.basics.text import counted
from adsel.cli.flags import GivenFlags, with_reading_flags
from adsel.cli.printing import print_published, print_table
from adsel.cli.store_options import OUT, Out, TrackingUri
from adsel.tracking.location import Location

if TYPE_CHECKING:
    from adsel.sweep.spec.preparing import Prepared

_MOST_LISTED = 10_000
_RECORDING_SECONDS = 0.05  # for one run


@with_reading_flags
def sweep(
    spec: Annotated[
        Path | None, Argument(metavar="[SPEC]", help="A YAML spec. Without it, a default grid.")
    ] = None,
    data: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A payoff file, in place of the spec's datasets. Repeatable."),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="KEY=VALUE", help="Change the spec, as in horizon=[2,3]. Repeatable."
        ),
    ] = None,
    out: Out = OUT,
    cpus: Annotated[
        int | None, Option(min=1, metavar="N", help="Use at most this many. [default: all]")
    ] = None,
    address: Annotated[
        str | None,
        Option(
            metavar="RAY",
            help="A running Ray cluster: auto or [ray://]HOST:PORT. [default: RAY_ADDRESS]",
        ),
    ] = None,
    tracking_uri: TrackingUri = None,
    dry_run: Annotated[bool, Option("--dry-run", help="List the runs and their cost.")] = False,
    *,
    given: GivenFlags,
) -> None:
    """Replay policies over a grid of settings, and rank them.

    Without any data, it runs on a synthetic market. The same command again resumes.
    """
    from adsel.basics.progress import say

    # A shell starts a background command with interrupts ignored, and Ctrl-C must still work.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with sigterm_as_ctrl_c():
            with step("Reading the spec and its data"):
                from adsel.sweep.spec.preparing import prepare

                location = Location.of(out, tracking_uri)
                prepared = prepare(spec, say, data or (), given, assignments or ())
            if dry_run:
                _list_runs(prepared)
                return
            from adsel.driver import execute_sweep
            from adsel.sweep.engine.jobs import persistent_out

            location = Location.of(persistent_out(out, say), tracking_uri)
            published, failed = execute_sweep(prepared, location, cpus, address)
    except (KeyboardInterrupt, Terminated) as stop:
        say("Interrupted: run the same command again to resume.")
        # All is stopped but, perhaps, a thread that waits on a silent server.
        os._exit(143 if isinstance(stop, Terminated) else 130)
    print_published(published, location)
    if failed:
        say(
            f"{counted(failed, 'run')} failed; see traceback.txt in MLflow. "
            "The same command again retries only those."
        )
        raise Exit(1)


def _list_runs(prepared: Prepared) -> None:
    """Print the runs of a sweep and their estimated times, for `--dry-run`."""
    runs = prepared.sweep.runs
    rows = (
        [
            run.dataset.name,
            run.setting.label,
            f"{len(run.dataset.ads):,}",
            _format_duration(prepared.seconds(run)),
        ]
        for run in runs[:_MOST_LISTED]
    )
    header = ["Dataset", "Setting", "Ads", "Estimate"]
    print_table(Table(header, [[*map(Cell, row)] for row in rows], words=(0, 1)))
    if len(runs) > _MOST_LISTED:
        print(f"… and {len(runs) - _MOST_LISTED:,} more")
    seeds = len(prepared.sweep.seeds)
    computing = _format_duration(sum(map(prepared.seconds, runs)))
    recording = _format_duration(len(runs) * _RECORDING_SECONDS)
    print(
        f"\n{counted(len(runs), 'run')}: an estimated {computing} of one CPU, and {recording} to "
        "record them meanwhile."
        + (f" A policy that draws random numbers takes {seeds} times that." if seeds > 1 else "")
    )


def _format_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.2g} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"
