"""The value lost through the ad chosen, against the time to choose: both samplers, and pomdp-py.

    python -m benchmarks.speed.value_lost [FIGURE]

The beliefs are synthetic, with 9 ads and H = 3. The loss is the best ad's Q less the chosen ad's.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import adsel
from benchmarks.support import tree_search
from benchmarks.support.measuring import belief, duration, show

HORIZON = 3
BELIEFS = [belief(9, seed) for seed in range(100)]
SAMPLES = (1, 2, 4, 8, 16, 64, 256, 1024)
SIMULATIONS = (50, 500, 5000)
BINS, EXPLORATION = (2, 4), (2.0, 6.0)

Point = tuple[float, float]  # seconds and value lost, for one decision


def planned(one: adsel.Belief, seed: int, samples: int, sampler: str) -> int:
    return int(adsel.action_values(one, HORIZON, samples, sampler, seed).argmax())


def measured(choose: Callable[[adsel.Belief, int], int], exact: np.ndarray) -> Point:
    began = time.perf_counter()
    picks = [choose(prior, seed) for seed, prior in enumerate(BELIEFS)]
    seconds = (time.perf_counter() - began) / len(BELIEFS)
    return seconds, float((exact.max(axis=1) - exact[np.arange(len(picks)), picks]).mean())


def curves() -> dict[str, dict[int, Point]]:
    exact = np.array([adsel.action_values(prior, HORIZON, 20_000) for prior in BELIEFS])
    found = {
        f"adsel, {sampler}": {
            samples: measured(partial(planned, samples=samples, sampler=sampler), exact)
            for samples in SAMPLES
        }
        for sampler in ("stratified", "random")
    }
    search = found["pomdp-py POUCT, best of 4 settings"] = {}
    for simulations in SIMULATIONS:
        choose = partial(tree_search.choose, horizon=HORIZON, simulations=simulations)
        points = [
            measured(partial(choose, bins=bins, exploration=exploration), exact)
            for bins, exploration in product(BINS, EXPLORATION)
        ]
        search[simulations] = min(points, key=lambda point: point[1])
    return found


def plot(found: dict[str, dict[int, Point]], path: Path) -> None:
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for name, points in found.items():
        [line] = axes.plot(*zip(*points.values(), strict=True), "o-", label=name, clip_on=False)
        for effort, point in points.items():
            style = {"textcoords": "offset points", "fontsize": 7, "color": line.get_color()}
            axes.annotate(f"{effort:,}", point, (3, 4), **style)
    axes.set_yscale("symlog", linthresh=1e-5)
    axes.set(xscale="log", xlabel="seconds a decision", ylabel="mean value lost", ylim=(0, 1))
    axes.set_title("100 synthetic beliefs, 9 ads, H = 3; labels are M₀ or simulations", size=10)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    found = curves()
    rows = (
        [name, f"{effort:,}", duration(seconds), f"{lost:.5f}"]
        for name, points in found.items()
        for effort, (seconds, lost) in points.items()
    )
    show("Value lost", ["Planner", "M₀ or simulations", "Time", "Mean value lost"], rows)
    for path in sys.argv[1:]:
        plot(found, Path(path))


if __name__ == "__main__":
    main()
