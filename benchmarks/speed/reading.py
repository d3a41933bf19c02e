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

from adsel.reading import read_history, read_payoffs
from benchmarks.support.measuring import peak_megabytes

SIZES = (100_000, 300_000, 1_000_000)
DAYS = 1000
FILES = 4000
REPEATS = 3

PLACEMENTS, ADS, PAIRS, TRAFFIC_DAYS, LIFE = 380, 6_700, 50_000, 90, 10

Reader = Callable[[Path], object]


def plain_pandas(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, parse_dates=["date"])
    return rows.pivot(index="date", columns="ad", values="payoff")


def write_files(folder: Path, size: int) -> tuple[Path, Path]:
    """Write one table as a clean CSV, and as Google Ads would: UTF-16, titles, `$1,234.56`."""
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


def write_traffic(folder: Path) -> Path:
    """Write a large publisher's report, in which each ad runs in a few placements for ten days."""
    rng = np.random.default_rng(0)
    placement, ad = np.divmod(rng.choice(PLACEMENTS * ADS, PAIRS, replace=False).repeat(LIFE), ADS)
    day = rng.integers(TRAFFIC_DAYS - LIFE + 1, size=ADS)[ad] + np.tile(np.arange(LIFE), PAIRS)
    impressions = rng.lognormal(6, 2, len(day)).astype(int) + 1
    columns = {
        "Date": np.datetime64("2025-01-01") + day,
        "Ad unit": np.char.add("unit ", placement.astype(str)),
        "Line item": np.char.add("item ", ad.astype(str)),
        "Total impressions": impressions,
        "Total clicks": rng.binomial(impressions, 0.002),
        "Total revenue": (impressions * rng.lognormal(-6, 1, len(day))).round(2),
    }
    pd.DataFrame(columns).to_csv(folder / "traffic.csv", index=False)
    return folder / "traffic.csv"


def write_folder(folder: Path) -> Path:
    """Write a download for each day, with a row for each of two campaigns."""
    (downloads := folder / "downloads").mkdir()
    for number, day in enumerate(pd.date_range("2014-01-01", periods=FILES)):
        rows = [f"{day:%F},{campaign},{10 + number % 7}.5,30" for campaign in "AB"]
        (downloads / f"{day:%F}.csv").write_text("\n".join(["Day,Campaign,Cost,Sales", *rows]))
    return downloads


def measure(read: Reader, warm_up: Path, path: Path) -> tuple[float, float]:
    """Return the best time in seconds, and the megabytes by which one read raises the peak."""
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
        traffic = write_traffic(Path(folder))
        assert read_history(traffic).payoffs.shape == (TRAFFIC_DAYS, PAIRS)
        history_seconds, history_megabytes = in_fresh_process(read_history, warm_up, traffic)
        folder_seconds, _ = in_fresh_process(read_history, warm_up, write_folder(Path(folder)))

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
    print(
        f"read_history, {PAIRS * LIFE:,} rows of {ADS:,} ads in {PLACEMENTS} placements: "
        f"{history_seconds:.2f} s and {history_megabytes:.0f} MB"
    )
    print(f"read_history, {FILES:,} files of two rows: {folder_seconds:.1f} s")


if __name__ == "__main__":
    main()
