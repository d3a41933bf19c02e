"""What the speed benchmarks share: a clock, beliefs to plan on, and a way to print."""

import timeit
from collections.abc import Callable, Iterable, Sequence

import numpy as np

import adsel


def seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """One call's time: the best of `repeats` loops of at least 0.2 s, after one to warm up."""
    timer = timeit.Timer(action)
    calls, first = timer.autorange()
    return min(first, *timer.repeat(repeats, calls)) / calls


def belief(ads: int, seed: int) -> adsel.Belief:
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
