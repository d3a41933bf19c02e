"""Work that takes time but no CPU, so that a small machine can stand in for a large cluster."""

import os
import time
from pathlib import Path

import numpy as np

import adsel
from adsel.policies.myopic import Myopic

CHUNKS = 8
"""The chunks of the default protocol, among which a run's sleep is divided."""


def sleep(seconds: float, run_seconds: float, log_folder: str, actors: int) -> None:
    """Sleep for a part of a run, and log when that began and ended.

    A process first waits until all the actors have started, which takes a small machine a while.
    """
    log = Path(log_folder, str(os.getpid()))
    if not log.exists():
        log.touch()
        while len(list(log.parent.iterdir())) < actors:
            time.sleep(1)
    began = time.time()
    time.sleep(seconds)
    with log.open("a") as file:
        file.write(f"{run_seconds} {began} {time.time()}\n")


def logged_sleeps(log_folder: str) -> np.ndarray:
    """Return a row for each sleep: the length of its run, its beginning and its end."""
    return np.concatenate([np.loadtxt(log, ndmin=2) for log in Path(log_folder).iterdir()])


class Sleeper(Myopic):
    """A policy that sleeps at the start of each chunk, and then picks as `myopic` does."""

    class Settings(Myopic.Settings):
        run_seconds: float
        number: int
        log_folder: str
        actors: int

    def start(self, train: "adsel.History") -> None:
        given = self.settings
        sleep(given.run_seconds / CHUNKS, given.run_seconds, given.log_folder, given.actors)
        super().start(train)

    def decision_seconds(self, ads: int) -> float:
        return self.settings.run_seconds / (CHUNKS * 120)
