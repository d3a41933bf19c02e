"""How long the quick commands take, each with an empty Numba cache.

python -m benchmarks.speed.start_up
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from adsel.histories.market import Market
from benchmarks.support.measuring import duration, race, show

COMMANDS = ["--help", "sweep --dry-run", "next 9-ads.csv", "next 310-ads.csv"]


def run(folder: str, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, *arguments]
        subprocess.run(command, cwd=folder, env=settings, capture_output=True, check=True)


def rows(folder: str) -> Iterator[list[str]]:
    for command in COMMANDS:
        [seconds] = race(partial(run, folder, "-m", "adsel", *command.split()), rounds=3)
        yield [f"`adsel {command}`", duration(seconds)]
    compiling = "import adsel.planner; adsel.planner.warm_up()"
    yield [
        "Compiling the planner",
        duration(race(partial(run, folder, "-c", compiling), rounds=1)[0]),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for ads in (9, 310):
            Market(ads=ads, days=365).table().to_csv(Path(folder, f"{ads}-ads.csv"))
        show("Start-up, on synthetic files of 365 days", ["", "Time"], rows(folder))


if __name__ == "__main__":
    main()
