"""Whether a sweep keeps two cores busy: many runs, one deep decision, and `branches: auto`.

    python -m benchmarks.speed.cores

The market is synthetic. Ray's start is left out; the workers' loading of the planner is not.
"""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from threadpoolctl import threadpool_limits

import adsel
from adsel.planner import Plan, sample_points, warm_up
from adsel.sweep.engine import connected
from adsel.sweep.engine.branches import RemoteSearch
from adsel.tracking.record import Record
from benchmarks.support.measuring import belief, duration, race, show
from benchmarks.support.sweeping import new_record, ready, spec, timed

HEAVY = spec({"name": "vi-cor", "horizon": 4, "samples": [64, 128], "noise_scale": [1, 3, 10, 30]})
TURNS = 2


def one_chunk(days: int, horizon: int) -> dict[str, Any]:
    protocol = {"chunks": 1, "chunk_days": 30 + days, "train_share": 30 / (30 + days)}
    return spec({"name": "vi-cor", "horizon": horizon, "noise_scale": 10}, protocol=protocol)


def in_a_process_pool(sweep: dict[str, Any], cpus: int) -> float:
    replays = [
        (adsel.make_policy(setting.policy, **setting.params), days[start:split], days[split:stop])
        for dataset, setting, _ in reversed(ready(sweep).sweep.runs)
        for days in [dataset.payoffs]
        for start, split, stop in dataset.chunks
    ]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(cpus, context, threadpool_limits, (1,)) as pool:
        list(pool.map(time.sleep, [2] * cpus))  # until every process is up
        began = time.perf_counter()
        list(pool.map(adsel.replay, *zip(*replays, strict=True)))
        return time.perf_counter() - began


def many_runs(record: Record) -> list[list[str]]:
    turns = [
        (timed(HEAVY, 1, record)[0], timed(HEAVY, 2, record)[0], in_a_process_pool(HEAVY, 2))
        for _ in range(TURNS)
    ]
    one, two, pool = map(min, zip(*turns, strict=True))
    return [
        ["Sweep, 1 CPU", duration(one), ""],
        ["Sweep, 2 CPUs", duration(two), f"{one / two:.2f} times as fast as on 1"],
        ["Bare process pool, 2 CPUs", duration(pool), f"the sweep takes {two / pool - 1:+.0%}"],
    ]


def deep_decisions() -> Iterator[list[str]]:
    with connected(None, 2):
        remote = RemoteSearch(max_tasks=2, always=True, decisions=0)
        for ads, horizon, samples in [(9, 5, 20), (9, 6, 20), (30, 5, 20), (9, 7, 16)]:
            points = sample_points(horizon, samples, "stratified", None)
            plans = [Plan(belief(ads, seed).outlook(horizon, None), points) for seed in range(3)]
            alone, spread = race(
                lambda plans=plans: list(map(Plan.pruned_values, plans)),
                lambda plans=plans: list(map(remote, plans)),
                rounds=2,
            )
            times = (duration(seconds / len(plans)) for seconds in (alone, spread))
            yield [f"{ads} ads, H = {horizon}, M₀ = {samples}", *times, f"{alone / spread:.2f}×"]


def branch_choices(record: Record) -> Iterator[list[str]]:
    sweeps = {
        "One chunk, H = 3": one_chunk(120, 3),
        "One chunk, H = 5": one_chunk(120, 5),
        "One chunk, H = 6": one_chunk(120, 6),
        "One run of 8 chunks, H = 4": spec({"name": "vi-cor", "horizon": 4, "samples": 64}),
    }
    modes = ("local", "remote", "auto")
    for name, sweep in sweeps.items():
        turns = [
            [timed({**sweep, "branches": mode}, 2, record).seconds for mode in modes]
            for _ in range(TURNS)
        ]
        local, remote, auto = times = list(map(min, zip(*turns, strict=True)))
        yield [name, *map(duration, times), f"{auto / min(local, remote) - 1:+.0%}"]


def main() -> None:
    warm_up()
    show("One decision", ["Plan", "In one process", "As tasks", "Speed-up"], deep_decisions())
    with new_record() as record:
        show("8 runs of vi-cor at H = 4", ["", "Time", "Ratio"], many_runs(record))
        header = ["Sweep on 2 CPUs", "`local`", "`remote`", "`auto`", "`auto` against the better"]
        show("Branches", header, branch_choices(record))


if __name__ == "__main__":
    main()
