"""How `adsel next` grows with the ads and the placements of a synthetic report.

python -m benchmarks.speed.large_reports
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support.measuring import duration, show

SIZES = [
    (1, 1000, 30, "impressions"),
    (1, 10_000, 30, "impressions"),
    (1, 10_000, 30, "cost"),
    (38, 670, 120, "impressions"),
    (380, 670, 120, "impressions"),
    (38, 6700, 120, "impressions"),
]
_LIFETIME, _ROWS_A_PAIR = 14, 2


def write(path: Path, placements: int, ads: int, days: int, per: str) -> int:
    """Write a synthetic report, and return its number of rows.

    With placements, each ad runs for two weeks in a seventh of them. Without, it runs every day.
    """
    rng, life = np.random.default_rng(0), days if placements == 1 else _LIFETIME
    runs = rng.random((placements, ads)) < (1 if placements == 1 else _ROWS_A_PAIR / _LIFETIME)
    placement, ad = (index.repeat(life) for index in runs.nonzero())
    day = rng.integers(days - life + 1, size=ads)[ad] + np.arange(len(ad)) % life
    rate = 0.01 * rng.lognormal(0, 0.5, ads)[ad] * rng.lognormal(0, 0.5, placements)[placement]
    impressions = rng.integers(100, 5000, len(ad))
    clicks = rng.binomial(impressions, rate)
    rows = {"date": np.datetime64("2025-01-01") + day, "ad": np.char.add("ad-", ad.astype(str))}
    rows |= {"placement": np.char.add("slot-", placement.astype(str))} if placements > 1 else {}
    rows |= {"impressions": impressions, "clicks": clicks, "revenue": clicks / 4}
    if per == "cost":
        rows |= {"cost": rows.pop("impressions") / 100, "conversions": rows.pop("clicks")}
    pd.DataFrame(rows).to_csv(path, index=False)
    return len(ad)


def cost(*arguments: object) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a command, in the best of three runs."""
    costs = []
    for _ in range(3):
        began, quiet = (
            time.perf_counter(),
            {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL},
        )
        process = subprocess.Popen([sys.executable, "-m", "adsel", *map(str, arguments)], **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"adsel {arguments} failed")
        costs.append((time.perf_counter() - began, usage.ru_maxrss / 1e3))
    return min(costs)


def rows(path: Path) -> Iterator[list[str]]:
    for placements, ads, days, per in SIZES:
        count = write(path, placements, ads, days, per)
        (data, _), (advice, memory) = cost("data", path), cost("next", path)
        sizes = (f"{size:,}" for size in (placements, ads, count))
        yield [
            per,
            *sizes,
            duration(data),
            duration(advice),
            f"{advice / data:.1f}",
            f"{memory:,.0f} MB",
        ]


def main() -> None:
    header = ["Per", "Placements", "Ads", "Rows", "`adsel data`", "`adsel next`", "Ratio", "Memory"]
    with tempfile.TemporaryDirectory() as folder:
        show("Large reports", header, rows(Path(folder, "report.csv")))


if __name__ == "__main__":
    main()
