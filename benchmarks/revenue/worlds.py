"""What following `adsel next` for 12 weeks gains in accounts that do not share its assumptions.

python -m benchmarks.revenue.worlds [WORLD ...]
"""

import sys
from itertools import product

import numpy as np

from benchmarks.support.measuring import show
from benchmarks.support.worlds import WORLDS, follow

SEEDS, FORECAST_SEEDS = 8, 24


def gains(name: str, has_column: bool, has_total: bool) -> str:
    """Return the mean gain in sales, and the mean spend as a part of that without advice."""
    outcomes = [
        follow(WORLDS[name](np.random.default_rng(seed)), seed, has_column, has_total)[:2]
        for seed in range(SEEDS)
    ]
    gain, spend = np.mean(outcomes, axis=0)
    return f"{gain:+.1%} ({spend:.0%})"


def forecasts(name: str) -> list[str]:
    """Return how often the first advice's range holds its true gain, and the range's width."""
    holds, widths = [], []
    for seed in range(FORECAST_SEEDS):
        world = WORLDS[name](np.random.default_rng(seed))
        gain, _, [advice] = follow(world, seed, has_column=True, has_total=True, weeks=1)
        *_, low, high = advice.forecast
        holds.append(low <= gain <= high)
        widths.append(high - low)
    return [f"{np.mean(holds):.0%}", f"{100 * np.mean(widths):.0f}"]


if __name__ == "__main__":
    ways = list(product((True, False), repeat=2))
    titles = ["Column, --budget", "Column", "--budget", "Neither", "Range holds", "Width"]
    rows = (
        [name, *(gains(name, *way) for way in ways), *forecasts(name)]
        for name in sys.argv[1:] or WORLDS
    )
    show("Gain in sales (spend)", ["World", *titles], rows)
