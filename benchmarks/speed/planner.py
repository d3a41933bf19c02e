"""The planner's speed and error beside Algorithm 1 in plain NumPy, and how it grows with the ads.

    python -m benchmarks.speed.planner

The beliefs are synthetic. Times are through `adsel.action_values`, taking the beliefs in turn.
"""

import math
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

import adsel
from adsel.basics.arrays import Floats
from adsel.histories.market import Market
from adsel.planner import Plan, sample_points
from benchmarks.support import algorithm1
from benchmarks.support.measuring import belief, duration, race, show

SAMPLES = 20
BELIEFS = 16
EXACT_SAMPLES = 20_000


def plain(one: adsel.Belief, horizon: int, seed: int = 0) -> Floats:
    rng = np.random.default_rng(seed)
    return algorithm1.values(one.mean, one.cov, one.noise_var, horizon, SAMPLES, rng)


def speed(ads: int, horizon: int) -> list[str]:
    """Past H = 3 the plain time is that of H = 3, scaled by the number of updates."""
    beliefs = [belief(ads, seed) for seed in range(BELIEFS)]
    points = sample_points(horizon, SAMPLES, "stratified", np.random.default_rng)
    plans = [Plan(prior.outlook(horizon, None), points) for prior in beliefs]
    fast, deciding, slow = race(
        lambda: [adsel.action_values(prior, horizon, SAMPLES) for prior in beliefs],
        lambda: [plan.pruned_values() for plan in plans],
        lambda: plain(beliefs[0], 3),
        rounds=10 if (ads, horizon) == (9, 3) else 1,
    )
    slow *= algorithm1.updates(ads, horizon, SAMPLES) / algorithm1.updates(ads, 3, SAMPLES)
    note = " (scaled)" * (horizon > 3)
    times = [duration(slow) + note, duration(fast / BELIEFS), f"{BELIEFS * slow / fast:,.0f}×"]
    return [str(ads), str(horizon), *times, duration(deciding / BELIEFS)]


def errors() -> Iterator[list[str]]:
    beliefs = [belief(9, seed) for seed in range(BELIEFS)]
    exact = np.array([adsel.action_values(prior, 3, EXACT_SAMPLES) for prior in beliefs])
    found = {"Algorithm 1": [plain(prior, 3, seed) for seed, prior in enumerate(beliefs)]}
    for sampler in ("random", "stratified"):
        found[f"adsel, {sampler}"] = [
            adsel.action_values(prior, 3, SAMPLES, sampler, seed)
            for seed, prior in enumerate(beliefs)
        ]
    rms = {name: np.sqrt(np.mean((values - exact) ** 2)) for name, values in found.items()}
    for name, error in rms.items():
        yield [name, f"{error:.5f}", f"{error / rms['Algorithm 1']:.0%}"]


def memory(one: adsel.Belief, horizon: int) -> int:
    """The bytes that one call allocates. The kernel itself cannot allocate."""
    tracemalloc.start()
    adsel.action_values(one, horizon, SAMPLES)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(few: int, many: int) -> list[list[str]]:
    beliefs = belief(few, 0), belief(many, 0)
    time, more_time = race(*(partial(adsel.action_values, prior, 2) for prior in beliefs))
    peak, more_peak = (memory(prior, 2) for prior in beliefs)
    square = (many / few) ** 2
    return [
        [f"{few:,} ads", duration(time), f"{peak / 1e3:,.0f} kB"],
        [f"{many:,} ads", duration(more_time), f"{more_peak / 1e3:,.0f} kB"],
        ["Growth", f"{more_time / time:.0f}×", f"{more_peak / peak:.0f}×"],
        ["N² log N, and N²", f"{square * math.log(many, few):.0f}×", f"{square:.0f}×"],
    ]


def drifting_day(ads: int) -> list[str]:
    """vi-cor-drift's decision and update, with its fit to 30 training days spread over 120."""
    train, test = np.split(Market(ads=ads, days=150, drift=0.3).table().to_numpy(), [30])
    [seconds] = race(partial(adsel.replay, adsel.make_policy("vi-cor-drift"), train, test))
    return [str(ads), duration(seconds / len(test))]


def main() -> None:
    show(
        f"Speed at M₀ = {SAMPLES}",
        ["Ads", "H", "Algorithm 1", "`action_values`", "Ratio", "A policy's decision"],
        (speed(*size) for size in [(9, 3), (9, 4), (9, 5), (30, 3), (30, 4)]),
    )
    show(f"Error at 9 ads, H = 3, M₀ = {SAMPLES}", ["", "RMS error of Q", "Share"], errors())
    show("H = 2", ["", "Time", "Memory beyond the belief"], growth(310, 3100))
    show("vi-cor-drift at H = 2", ["Ads", "A day"], map(drifting_day, (9, 310)))
    show(
        f"Memory at 9 ads, M₀ = {SAMPLES}",
        ["H", "Memory"],
        ([horizon, f"{memory(belief(9, 0), horizon) / 1e3:.0f} kB"] for horizon in (3, 4, 5)),
    )


if __name__ == "__main__":
    main()
