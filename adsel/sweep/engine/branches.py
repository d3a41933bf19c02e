"""One decision's Monte Carlo branches, as Ray tasks."""

import math
import time
from collections import deque
from statistics import fmean
from typing import Any

import numpy as np
import ray

from adsel.basics.arrays import Floats
from adsel.planner import Plan, warm_up
from adsel.planner.cost import decision_seconds
from adsel.planner.plan import Branch, average
from adsel.sweep.backlog import ATTEMPTS
from adsel.sweep.engine.shipping import build

_TASK_SECONDS = 2e-3  # what sending one task adds to a decision
_WORTH_WAITING = 3.0  # seconds; starting the tasks' processes takes about half of that
_RECENT = 5  # decisions, whose mean time stands for the next one's


def _evaluate(plan: Plan, branch: Branch, actors_build: str) -> tuple[Floats, float]:
    """Return a branch's values, and the CPU seconds that they took."""
    if build() != actors_build:
        raise RuntimeError(f"a branch ran on adsel {build()}, but its actor has {actors_build}")
    warm_up()
    began = time.thread_time()
    return plan.branch(branch), time.thread_time() - began


def _warm_up() -> None:
    warm_up()


# An actor keeps its CPU while it waits, so tasks that asked for one could wait for ever. These ask
# for none, and the pool sees to it that there are no more of them than idle CPUs.
_task = ray.remote(num_cpus=0, max_retries=ATTEMPTS - 1)
_branch_task: Any = _task(_evaluate)
_warm_up_task: Any = _task(_warm_up)


class RemoteSearch:
    """A search that runs as up to `max_tasks` Ray tasks, and equals `Plan.pruned_values`.

    Unless `always` is set, it uses tasks only where they save time over a piece's `decisions`.
    """

    def __init__(self, max_tasks: int, always: bool, decisions: int) -> None:
        self._max_tasks, self._always, self._decisions = max_tasks, always, decisions
        spread = sum(node["Alive"] for node in ray.nodes()) > 1
        self._options = {"scheduling_strategy": "SPREAD" if spread else "DEFAULT"}
        self._task = _branch_task.options(**self._options)
        self._warming: list[Any] = []
        self._work: list[float] = []
        """The CPU seconds of each decision so far, wherever it ran."""

    def __call__(self, plan: Plan) -> Floats:
        if len(plan.points) == 0:
            return plan.pruned_values()
        if self._always or self._tasks_pay_off(plan):
            return self._as_tasks(plan)
        began = time.thread_time()
        q = plan.pruned_values()
        self._work.append(time.thread_time() - began)
        return q

    def _as_tasks(self, plan: Plan) -> Floats:
        """Return each ad's Q, searching the most promising ad first and then the others."""
        leader, *others = map(int, plan.ads_by_promise())
        samples, margin = plan.points.shape[1], plan.margin()
        q = np.full(len(others) + 1, -math.inf)

        # The leader's Q is what cuts the other searches short, so all tasks work on it first.
        slices = np.array_split(np.arange(samples), min(self._max_tasks, samples))
        parts = [Branch(leader, int(part[0]), int(part[-1]), -math.inf) for part in slices]
        answers = ray.get([self._send(plan, part) for part in parts])
        q[leader] = average(np.concatenate([values for values, _ in answers]))
        work = sum(seconds for _, seconds in answers)

        waiting = deque(others)
        running: dict[Any, int] = {}
        while waiting or running:
            while waiting and len(running) < self._max_tasks:
                branch = Branch(waiting.popleft(), 0, samples - 1, float(q.max()) - margin)
                running[self._send(plan, branch)] = branch.ad
            [done], _ = ray.wait(list(running))
            values, seconds = ray.get(done)
            q[running.pop(done)] = average(values)
            work += seconds
        self._work.append(work)
        return q

    def _send(self, plan: Plan, branch: Branch) -> Any:
        return self._task.remote(plan, branch, build())

    def _tasks_pay_off(self, plan: Plan) -> bool:
        """Return whether tasks would be quicker than searching in the actor.

        Until the tasks' processes are up, the actor goes on alone.
        """
        horizon, ads = plan.outlook.mean.shape
        if not self._work:
            return decision_seconds(ads, horizon, plan.points.shape[1]) > _WORTH_WAITING
        if self._work[-1] > _WORTH_WAITING:
            return True
        sending = _TASK_SECONDS * (ads + min(self._max_tasks, plan.points.shape[1]))
        saved = fmean(self._work[-_RECENT:]) * (1 - 1 / self._max_tasks) - sending
        if saved < 0:
            return False
        if not self._warming:
            if saved * (self._decisions - len(self._work)) < _WORTH_WAITING:
                return False
            task = _warm_up_task.options(**self._options)
            self._warming = [task.remote() for _ in range(self._max_tasks)]
        return not ray.wait(self._warming, num_returns=self._max_tasks, timeout=0)[1]
