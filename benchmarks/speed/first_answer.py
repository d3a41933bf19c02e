"""How long a first sweep takes, against starting an empty Ray, running one task and stopping it.

    python -m benchmarks.speed.first_answer [FILE]

The sweep is the default grid on FILE, or on a synthetic table of the same size as the Google Ads
one, into a new folder, at a terminal. The caches of Numba and Matplotlib are warm.
Before that, the demo's report is swept with an empty Numba cache, as after an install, and again.
"""

import os
import pty
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

from adsel.histories.market import Market
from adsel.sweep.engine.embedded import quiet_settings
from benchmarks.support.measuring import duration, show

ROUNDS = 3
DEMO = Path(__file__).parents[2] / "sweeps" / "synthetic_report.csv"
EMPTY_RAY = """
import ray, sys
ray.init("local", include_dashboard=False, resources={"TPU": 0}, _temp_dir=sys.argv[1])
ray.get(ray.remote(lambda: None).remote())
ray.shutdown()
"""
STEPS = {
    "Reading the spec": "Something is on the screen",
    "Opening the MLflow": "The data is read",
    "to do.": "The store is open",
    "Drawing the report": "Every run is recorded",
    "Results  ": "The answer is printed",
}


def empty_ray() -> float:
    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        settings = os.environ | quiet_settings(Path(home))
        began = time.perf_counter()
        command = [sys.executable, "-c", EMPTY_RAY, home]
        subprocess.run(command, env=settings, capture_output=True, check=True)
        return time.perf_counter() - began


def sweep(file: Path, out: Path, **environment: str) -> list[float]:
    """When each of the steps was first seen, and when the command ended."""
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "adsel", "sweep", "--data", file, "--out", out]
    began, shown, seen = time.perf_counter(), b"", {}
    settings = os.environ | {"TERM": "xterm"} | environment
    process = subprocess.Popen(command, stdout=terminal, stderr=terminal, env=settings)
    os.close(terminal)
    with suppress(OSError):  # the terminal's end
        while more := os.read(screen, 65536):
            shown += more
            now = time.perf_counter() - began
            seen = {words: now for words in STEPS if words.encode() in shown} | seen
    os.close(screen)
    if process.wait():
        raise RuntimeError(shown.decode(errors="replace"))
    return [*(seen[words] for words in STEPS), time.perf_counter() - began]


def after_an_install() -> None:
    turns = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as out:
            first, second = (
                sweep(DEMO, Path(out, turn), NUMBA_CACHE_DIR=cache)[-1] for turn in "12"
            )
        turns.append([first, second, first / second])
    first, second, ratio = map(median, zip(*turns, strict=True))
    header, row = ["With an empty cache", "The next", "Ratio"], map(duration, (first, second))
    show(f"Compiling, on {DEMO.name}, median of {ROUNDS}", header, [[*row, f"{ratio:.2f}"]])


def main() -> None:
    after_an_install()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file = Path(sys.argv[1]) if sys.argv[1:] else folder / "synthetic.csv"
        if not sys.argv[1:]:
            Market(ads=11, days=1211, drift=0.3).table().to_csv(file)
        sweep(file, folder / "warm")
        turns = [
            [empty_ray(), *sweep(file, folder / str(turn)), sweep(file, folder / str(turn))[-1]]
            for turn in range(ROUNDS)
        ]
    empty, *times = map(median, zip(*turns, strict=True))
    names = [*STEPS.values(), "**The command has ended**", "Again, with nothing to do"]
    rows = [
        [step, duration(seconds), f"{seconds / empty:.2f}"]
        for step, seconds in [("An empty Ray", empty), *zip(names, times, strict=True)]
    ]
    show(f"The first answer on {file.name}, median of {ROUNDS}", ["", "Time", "Ratio"], rows)


if __name__ == "__main__":
    main()
