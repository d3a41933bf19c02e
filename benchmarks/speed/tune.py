"""Cheap runs a second, beside Ray Tune with its MLflow callback and reused actors.

    python -m benchmarks.speed.tune

The market is synthetic. Both do the same replays on 2 CPUs, into a new SQLite store, and both are
timed from their first piece of work. Tune with a curve is so slow that it gets part of the grid.
The others take turns, and the best turn of each counts.
"""

import io
import tempfile
import time
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from ray import tune
from ray.air.integrations.mlflow import MLflowLoggerCallback

import adsel
from adsel.histories.datasets import Dataset
from adsel.sweep.engine import connected
from adsel.tracking.record import Record
from benchmarks.support.measuring import show
from benchmarks.support.sweeping import cheap, new_record, ready, timed

RUNS, RUNS_WITH_A_CURVE, TURNS = 100, 6, 3


def trial(config: dict[str, Any], dataset: Dataset, curve: bool) -> None:
    began = time.time()
    policy, days = adsel.make_policy("ucb1", **config), dataset.payoffs
    replays = [adsel.replay(policy, days[a:b], days[b:c]) for a, b, c in dataset.chunks]
    totals = np.mean([replay.payoffs for replay in replays], axis=0).cumsum()
    for total in totals[:-1] if curve else []:
        tune.report({"cumulative_payoff": total})
    score = np.mean([replay.score for replay in replays])
    tune.report({"cumulative_payoff": totals[-1], "score": score, "began": began})


def tunes_rate(runs: int, record: Record, curve: bool) -> float:
    sweep = cheap(runs)
    [dataset] = ready(sweep).sweep.datasets
    with (
        tempfile.TemporaryDirectory() as folder,
        connected(None, 2),
        redirect_stdout(io.StringIO()),
    ):
        callback = MLflowLoggerCallback(record.store.location.uri, experiment_name="benchmark")
        results = tune.Tuner(
            tune.with_parameters(trial, dataset=dataset, curve=curve),
            param_space={"width": tune.grid_search(sweep["policies"][0]["width"])},
            tune_config=tune.TuneConfig(reuse_actors=True),
            run_config=tune.RunConfig(storage_path=folder, callbacks=[callback], verbose=0),
        ).fit()
        return runs / (time.time() - min(result.metrics["began"] for result in results))


def our_rate() -> float:
    with new_record() as record:
        return RUNS / timed(cheap(RUNS), 2, record).seconds


def main() -> None:
    with new_record() as record:  # one for all: Tune keeps the first store that it is given
        turns = [(our_rate(), tunes_rate(RUNS, record, curve=False)) for _ in range(TURNS)]
        ours, score_only = map(max, zip(*turns, strict=True))
        with_curve = tunes_rate(RUNS_WITH_A_CURVE, record, curve=True)
    rates = {
        f"adsel, {RUNS} runs with their curves and artifacts": ours,
        f"Tune, {RUNS} runs with the final score only": score_only,
        f"Tune, {RUNS_WITH_A_CURVE} runs with the curve": with_curve,
    }
    rows = ([name, f"{rate:.3g}", f"{ours / rate:.1f}×"] for name, rate in rates.items())
    show("Cheap runs", ["", "Runs a second", "adsel's lead"], rows)


if __name__ == "__main__":
    main()
