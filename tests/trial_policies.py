"""Policies that tell where they ran, or go wrong on cue."""

import os
import signal
import time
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
