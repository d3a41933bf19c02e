"""How the reader's time and memory grow with the file, beside plain pandas.

    python -m benchmarks.speed.reading

The files are synthetic. Each read runs in a fresh process, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from adsel.reading import read_payoffs
from benchmarks.support.measuring import peak_megabytes

SIZES = (100_000, 300_000, 1_000_000)
DAYS = 1000
REPEATS = 3

Reader = Callable[[Path], pd.DataFrame]


def plain_pandas(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, parse_dates=["date"])
    return rows.pivot(index="date", columns="ad", values="payoff")


def write_files(folder: Path, size: int) -> tuple[Path, Path]:
    """One table as a clean CSV and as a Google Ads export: UTF-16, titles, `$1,234.56`, a total."""
    ads = [f"keyword {i}" for i in range(size // DAYS)]
    days = pd.date_range("2022-01-01", periods=DAYS)
    payoffs = np.random.default_rng(0).lognormal(4, 2, size).round(2)
    clean, export = folder / f"clean-{size}.csv", folder / f"export-{size}.csv"
    dates, names = days.strftime("%Y-%m-%d").repeat(len(ads)), ads * DAYS
    pd.DataFrame({"date": dates, "ad": names, "payoff": payoffs}).to_csv(clean, index=False)
    with export.open("w", encoding="utf-16") as file:
        file.write("Keyword report\nAll time\nDay\tKeyword\tStatus\tCost\n")
        for day, ad, cost in zip(
            days.strftime("%b %d, %Y").repeat(len(ads)), names, payoffs, strict=True
        ):
            file.write(f"{day}\t{ad}\tEnabled\t${cost:,.2f}\n")
        file.write(f"\t\tTotal: Account\t${payoffs.sum():,.2f}\n")
    return clean, export


def measure(read: Reader, warm_up: Path, path: Path) -> tuple[float, float]:
    """The best time in seconds, and the megabytes by which one read raises the peak."""
    read(warm_up)
    before = peak_megabytes()
    seconds, megabytes = [], []
    for _ in range(REPEATS):
        start = time.perf_counter()
        read(path)
        seconds.append(time.perf_counter() - start)
        megabytes.append(peak_megabytes() - before)
    return min(seconds), megabytes[0]


def in_fresh_process(read: Reader, warm_up: Path, path: Path) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, read, warm_up, path).result()


def main() -> None:
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        warm_up, _ = write_files(Path(folder), DAYS)
        for size in SIZES:
            clean, export = write_files(Path(folder), size)
            expected = plain_pandas(clean)
            assert read_payoffs(clean).equals(expected) and read_payoffs(export).equals(expected)
            results["pandas, clean", size] = in_fresh_process(plain_pandas, warm_up, clean)
            results["adsel, clean", size] = in_fresh_process(read_payoffs, warm_up, clean)
            results["adsel, export", size] = in_fresh_process(read_payoffs, warm_up, export)

    print(f"{'':<14}{'rows':>10}{'seconds':>9}{'MB':>6}{'× pandas time':>15}")
    for (name, size), (seconds, megabytes) in sorted(results.items()):
        ratio = seconds / results["pandas, clean", size][0]
        print(f"{name:<14}{size:>10,}{seconds:>9.3f}{megabytes:>6.0f}{ratio:>15.2f}")
    for name in ("adsel, clean", "adsel, export"):
        slower, larger = np.divide(results[name, SIZES[-1]], results[name, SIZES[0]])
        print(
            f"{name}: {SIZES[-1] // SIZES[0]} times the rows take "
            f"{slower:.1f} times the time and {larger:.1f} times the memory"
        )


if __name__ == "__main__":
    main()
