"""A user's policy that a test can hold up on one host, without changing what it picks."""

import time
from pathlib import Path

from moving_average import MovingAverage

HOME = "/run/home"  # each test host has its own, whatever a job's HOME variable says


class Gated(MovingAverage):
    def start(self, train):
        started, gate = Path(HOME, "started"), Path(HOME, "gate")
        with started.open("a") as tally:
            tally.write(".")
        while gate.exists() and started.stat().st_size > gate.stat().st_size:
            time.sleep(0.2)
        super().start(train)
