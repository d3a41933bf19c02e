"""The share of its actors that one driver keeps busy, by the length of a run, beside Ray Tune.

    python -m benchmarks.speed.scale [FIGURE.png]

Ray is told that the machine has 8 to 64 CPUs, and each run sleeps in place of computing. So the
driver, Ray and the SQLite store do all of their real work, but there is no network. The market is
synthetic. adsel records its curves and artifacts; Tune reuses its actors and logs one score.

One sweep holds runs of every length, the longest first. A length's busy share is the time asleep
over the time available, from a third to four fifths of the way through its runs.
That leaves out the start of the actors, the filling of queues and the end of the sweep.
"""

import io
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from adsel.sweep.engine import connected
from benchmarks.support.measuring import show
from benchmarks.support.sleeping import logged_sleeps, sleep
from benchmarks.support.sweeping import new_record, spec, timed

ACTORS = (8, 32, 64)
RUN_SECONDS = (16, 8, 4, 2, 1)
FEWEST_RUNS_AN_ACTOR = 3
SECONDS_A_LENGTH, MOST_RUNS = 16, 400

Sweeper = Callable[[int, str], None]


def runs_for(actors: int, run_seconds: int) -> int:
    """Return how many runs have a length: so many that the writer's queue hides no shortfall."""
    return max(
        FEWEST_RUNS_AN_ACTOR * actors, min(SECONDS_A_LENGTH * actors // run_seconds, MOST_RUNS)
    )


def with_adsel(actors: int, log_folder: str) -> None:
    policies = [
        {
            "name": "benchmarks.support.sleeping:Sleeper",
            "run_seconds": seconds,
            "number": list(range(runs_for(actors, seconds))),
            "log_folder": log_folder,
            "actors": actors,
        }
        for seconds in RUN_SECONDS
    ]
    # Ray warns, on standard output, of so many workers on so few cores.
    with new_record() as record, redirect_stdout(io.StringIO()):
        timed(spec(*policies), actors, record)


def with_tune(actors: int, log_folder: str) -> None:
    from ray import tune
    from ray.air.integrations.mlflow import MLflowLoggerCallback

    def trial(config: dict[str, Any]) -> None:
        # Tune starts its trials in any order, so each takes the next length as it starts.
        with Path(config["tally"]).open("ab", buffering=0) as tally:
            tally.write(b".")
            seconds = lengths[tally.tell() - 1]
        sleep(seconds, seconds, log_folder, actors)
        tune.report({"score": 0.0})

    lengths = [seconds for seconds in RUN_SECONDS for _ in range(runs_for(actors, seconds))]
    with (
        new_record() as record,
        tempfile.TemporaryDirectory() as folder,
        connected(None, actors),
        redirect_stdout(io.StringIO()),
    ):
        callback = MLflowLoggerCallback(record.store.location.uri, experiment_name="benchmark")
        results = tune.Tuner(
            trial,
            param_space={"tally": f"{folder}/tally"},
            tune_config=tune.TuneConfig(num_samples=len(lengths), reuse_actors=True),
            run_config=tune.RunConfig(storage_path=folder, callbacks=[callback], verbose=0),
        ).fit()
    if results.errors:
        raise results.errors[0]


SWEEPERS = {"adsel": with_adsel, "Ray Tune": with_tune}


def busy_shares(sweeper: Sweeper, actors: int) -> list[float]:
    """Run one sweep, and return the busy share for each length of run."""
    with tempfile.TemporaryDirectory() as log_folder:
        # Tune keeps the first store that a process gives it.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            fresh.submit(sweeper, actors, log_folder).result()
        lengths, began, ended = logged_sleeps(log_folder).T
    shares = []
    for seconds in RUN_SECONDS:
        first, last = np.quantile(began[lengths == seconds], [1 / 3, 4 / 5])
        asleep = (ended.clip(first, last) - began.clip(first, last)).sum()
        shares.append(asleep / (actors * (last - first)))
    return shares


def plot(measured: dict[tuple[str, int], list[float]], path: Path) -> None:
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for (tool, actors), shares in measured.items():
        style = {"adsel": "o-", "Ray Tune": "s:"}[tool]
        color, label = f"C{ACTORS.index(actors)}", f"{tool}, {actors} actors"
        axes.plot(RUN_SECONDS, 100 * np.array(shares), style, color=color, label=label)
    axes.set(xscale="log", xlabel="seconds a run", ylabel="actors busy, %", ylim=(0, 103))
    axes.set_xticks(RUN_SECONDS, map(str, RUN_SECONDS))
    axes.minorticks_off()
    axes.set_title("One driver and SQLite, with actors that sleep in place of computing", size=10)
    axes.legend(loc="lower right", ncols=2, fontsize=9)
    figure.savefig(path, dpi=110)


def main() -> None:
    measured: dict[tuple[str, int], list[float]] = {}

    def rows() -> Iterator[list[object]]:
        for actors, (tool, sweeper) in product(ACTORS, SWEEPERS.items()):
            measured[tool, actors] = shares = busy_shares(sweeper, actors)
            yield [tool, actors, *(f"{share:.0%}" for share in shares)]

    header = ["", "Actors", *(f"{seconds} s" for seconds in RUN_SECONDS)]
    show("The busy share, by the length of a run", header, rows())
    for path in sys.argv[1:]:
        plot(measured, Path(path))


if __name__ == "__main__":
    main()
