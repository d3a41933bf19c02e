"""Policies that tell where they ran, or go wrong on cue."""

import logging
import os
import signal
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path

import adsel
from adsel.planner import Plan
from adsel.policies.myopic import Myopic
from adsel.policies.vi_cor import ViCor


def note(log, role):
    """Add this process to a log, and say how often `role` has been there."""
    with Path(log).open("a") as file:
        file.write(f"{role} {os.getpid()}\n")
    return len(pids(log, role))


def pids(log, role):
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [int(line.split()[1]) for line in lines if line.split()[0] == role]


class Cued(Myopic):
    class Settings(Myopic.Settings):
        log: str
        deaths: int = 0
        raises_while: str = ""
        waits_while: str = ""

    def start(self, train):
        if note(self.settings.log, "actor") <= self.settings.deaths:
            os.kill(os.getpid(), signal.SIGKILL)
        if Path(self.settings.raises_while).is_file():
            raise ZeroDivisionError("on cue")
        while Path(self.settings.waits_while).is_file():
            time.sleep(0.05)
        super().start(train)

    def decision_seconds(self, ads):
        return 0.0  # so that it runs last


class Slow(Myopic):
    class Settings(Myopic.Settings):
        sleeps: float = 0
        """Seconds for each chunk."""
        deaf: bool = False
        """To anything short of a kill, as compiled code is."""
        compiles: float = 0

    def start(self, train):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            time.sleep(self.settings.compiles)
        if self.settings.deaf:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
        with suppress(Exception):
            time.sleep(self.settings.sleeps)
        super().start(train)


class Talking(Myopic):
    class Settings(Myopic.Settings):
        chatters: bool = False

    def choose(self, day):
        sys.stdout.reconfigure(line_buffering=True)
        sys.stdout.buffer.write(b"to the log\n")
        os.fstat(sys.stdout.fileno())
        print("choosing", "an ad")
        logging.getLogger("talking").warning("logged")
        warnings.warn("a weak prior", stacklevel=1)
        if self.settings.chatters:
            print(time.time_ns(), "x" * 10_000, file=sys.stderr)
        return super().choose(day)


class TellingPlan:
    def __init__(self, plan, settings):
        self.__dict__.update(plan._asdict(), plan=tuple(plan), log=settings.log)
        self.deaths = settings.deaths

    def branch(self, branch):
        if note(self.log, "branch") <= self.deaths:
            os.kill(os.getpid(), signal.SIGKILL)
        return Plan(*self.plan).branch(branch)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(Plan(*self.plan), name)


class Telling(ViCor):
    class Settings(ViCor.Settings):
        log: str
        deaths: int = 0

    def start(self, train):
        note(self.settings.log, "actor")
        super().start(train)

    def _plan(self, day):
        return TellingPlan(super()._plan(day), self.settings)


class Homeless(adsel.Policy):
    def __init__(self, settings):
        raise SystemExit("in the constructor")

    start = choose = observe = None
