"""Loading a sweep's kernels. If they must be compiled, a machine's actors share the work."""

import gc
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from adsel import planner
from adsel.basics.compiling import lock_folder
from adsel.beliefs import drift
from adsel.beliefs.rates import rate_belief
from adsel.histories.history import History
from adsel.planner.splits import best_split, chance_best
from adsel.policies import AnyPolicy
from adsel.policies.planning_policy import PlanningPolicy
from adsel.policies.rate_policy import RatePolicy
from adsel.policies.vi_cor_drift import has_drift
from adsel.sweep.runs import Run

WarmUp = Callable[[], None]
"""A function that calls some kernels, on arguments of the types that they will get."""

_PATIENCE = 120.0  # seconds, after which a process that holds a lock is taken to be stuck
_PAUSE = 0.05  # seconds between looks at a lock
_YOUNG_OBJECTS = 200_000  # between garbage collections, which else take a tenth of the compiling


def needed(runs: list[Run], classes: Mapping[str, type[AnyPolicy]]) -> list[WarmUp]:
    """Return the warm-ups that those runs need, the longest first."""
    settings = {run.setting.identity: run.setting for run in runs}.values()
    kinds = [(classes[setting.policy], setting.params) for setting in settings]
    has_rates = any(issubclass(kind, RatePolicy) for kind, _ in kinds)
    datasets = {run.dataset for run in runs}
    has_placements = any(dataset.played.history.placements for dataset in datasets)
    is_needed = {
        _shared_rates if has_placements else _rates: has_rates,
        planner.warm_up: any(issubclass(kind, PlanningPolicy) for kind, _ in kinds),
        drift.warm_up: any(
            has_drift(kind.Settings.model_validate(params)) for kind, params in kinds
        ),
        _splits: has_rates,
    }
    return [warm_up for warm_up in is_needed if is_needed[warm_up]]


def load(warm_ups: list[WarmUp]) -> bool:
    """Load the kernels that are in Numba's cache, and return whether all of them were."""
    return all(_attempt(warm_up, lambda: False) for warm_up in warm_ups)


def share_out(warm_ups: list[WarmUp]) -> None:
    """Load or compile the kernels. One that another process is compiling is put off until last."""
    waiting, deadline = deque(warm_ups), time.monotonic() + _PATIENCE
    thresholds = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        while waiting:
            if _take_turn(waiting[0], is_overdue=time.monotonic() > deadline):
                waiting.popleft()
            else:
                waiting.rotate(-1)
                time.sleep(_PAUSE)
    finally:
        gc.set_threshold(*thresholds)


def _take_turn(warm_up: WarmUp, is_overdue: bool) -> bool:
    """Run a warm-up, and return False if another process is compiling it.

    Only compiling takes the lock, so any number of processes can load at once.
    """
    name = f"{warm_up.__module__}.{warm_up.__name__}.lock"
    lock = cache(lambda: FileLock(lock_folder() / name))  # or loading would make the folder

    def may_compile() -> bool:
        try:
            held.enter_context(lock().acquire(blocking=False))
        except Timeout:
            return is_overdue
        return True

    with ExitStack() as held:
        return _attempt(warm_up, may_compile)


def _attempt(warm_up: WarmUp, may_compile: Callable[[], bool]) -> bool:
    """Run a warm-up as far as `may_compile` allows, and return whether it reached its end."""
    from numba.core import event

    event.Listener.register(_CompileListener)
    try:
        with event.install_listener("numba:compile", _CompileListener(may_compile)):
            warm_up()
    except _NotNowError:
        return False
    return True


class _NotNowError(Exception):
    """A warm-up needs a kernel that this process may not compile now."""


class _CompileListener:
    """A listener that Numba tells of each kernel that is missing from its cache."""

    def __init__(self, may_compile: Callable[[], bool]) -> None:
        self._may_compile = may_compile

    def notify(self, event: Any) -> None:
        if event.is_start and not self._may_compile():
            raise _NotNowError


@cache
def _rates() -> None:
    rate_belief(History(np.ones((1, 2)), np.ones((1, 2))))


@cache
def _shared_rates() -> None:
    day = History(np.ones((1, 2)), np.ones((1, 2)))
    rate_belief(day.replace(ads=["ad", "ad"], placements=["one", "other"]))


@cache
def _splits() -> None:
    ones = np.ones(2)
    best_split(ones, ones, ones, ones, ones, 1.0)
    chance_best(ones, 0 * ones, ones)
