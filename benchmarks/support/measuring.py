"""What the speed benchmarks share: a clock, beliefs to plan on, and a way to print."""

import resource
import sys
import timeit
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

import adsel


def race(*actions: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each action's best time. They take turns, so that a slow spell of the machine hits all."""
    timers = [timeit.Timer(action) for action in actions]
    loops = [(timer, timer.autorange()[0]) for timer in timers]
    times = [[timer.timeit(calls) / calls for timer, calls in loops] for _ in range(rounds)]
    return list(np.min(times, axis=0))


def peak_megabytes() -> float:
    # Linux's ru_maxrss starts from that of the parent process; VmHWM does not.
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def belief(ads: int, seed: int) -> "adsel.Belief":
    """A synthetic belief in which the choice is open: close means, and three shared factors."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.4, (ads, 3))
    cov = loadings @ loadings.T + np.diag(rng.uniform(0.1, 1, ads))
    return adsel.Belief(rng.normal(1, 0.2, ads), cov, 0.5)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:,.{0 if seconds >= 100 * size else 1}f} {unit}"
    return f"{seconds * 1e6:.0f} µs"


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, a row at a time as the rows are measured."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
