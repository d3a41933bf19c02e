"""Whether a sweep's costs stay flat from 500 to 5,000 runs, and what repeating it costs.

    python -m benchmarks.speed.long_sweeps

The market is synthetic. Each sweep is `adsel.run_sweep` in a fresh process, imports and all.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

from benchmarks.support.measuring import duration, peak_megabytes, show


def sweep(runs: int, out: str) -> tuple[float, float, float]:
    """The seconds and the peak megabytes up to the report, and the report's seconds."""
    began = time.perf_counter()
    from adsel import driver
    from benchmarks.support.sweeping import cheap

    publish, marks = driver.publish, []

    def marked_publish(*arguments: object) -> object:
        marks.extend([time.perf_counter() - began, peak_megabytes()])
        return publish(*arguments)

    with patch.object(driver, "publish", marked_publish):
        driver.run_sweep(cheap(runs), out, cpus=2)
    return marks[0], marks[1], time.perf_counter() - began - marks[0]


def rows() -> Iterator[list[str]]:
    context = multiprocessing.get_context("spawn")
    for runs in (500, 5000):
        with (
            tempfile.TemporaryDirectory() as out,
            ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh,
        ):
            (first, peak, report), (again, _, _) = fresh.map(sweep, [runs] * 2, [out] * 2)
        costs = [duration(first), duration(first / runs), f"{peak:.0f} MB"]
        yield [f"{runs:,}", *costs, f"{duration(again)} ({again / first:.1%})", duration(report)]


def main() -> None:
    header = ["Runs", "First time", "A run", "Driver's peak memory", "Repeated", "Report"]
    show("Long sweeps of ucb1", header, rows())


if __name__ == "__main__":
    main()
