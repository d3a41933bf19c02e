"""One decision's Monte Carlo branches, as Ray tasks."""

import math
from collections import deque
from typing import Any

import numpy as np
import ray

from adsel.arrays import Floats
from adsel.planner import Plan, warm_up
from adsel.planner.cost import decision_seconds
from adsel.planner.plan import Branch, average
from adsel.sweep.backlog import ATTEMPTS
from adsel.sweep.cluster.shipping import build

_WORTH_SENDING = 0.03  # seconds a decision; its tasks cost about 10 ms
_WORTH_WAITING = 3.0  # seconds a decision; a new worker process takes about half of that


def _evaluate(plan: Plan, branch: Branch, actors_build: str) -> Floats:
    if build() != actors_build:
        raise RuntimeError(f"a branch ran on adsel {build()}, but its actor has {actors_build}")
    return plan.branch(branch)


def _warm_up() -> None:
    warm_up()


# An actor keeps its CPU while it waits, so tasks that asked for one could wait for ever. These ask
# for none, and the pool sees to it that there are no more of them than idle CPUs.
_task = ray.remote(num_cpus=0, max_retries=ATTEMPTS - 1)
_branch_task: Any = _task(_evaluate)
_warm_up_task: Any = _task(_warm_up)


class RemoteContest:
    """`Plan.contest` with up to `lanes` tasks at a time. It picks the same ad, bit for bit."""

    def __init__(self, lanes: int, always: bool) -> None:
        self._lanes, self._always = lanes, always
        spread = sum(node["Alive"] for node in ray.nodes()) > 1
        self._options = {"scheduling_strategy": "SPREAD" if spread else "DEFAULT"}
        self._task = _branch_task.options(**self._options)
        self._warming: list[Any] = []

    def __call__(self, plan: Plan) -> Floats:
        if len(plan.points) == 0 or not (self._always or self._pays(plan)):
            return plan.contest()
        leader, *others = map(int, plan.ads_by_promise())
        samples, margin = plan.points.shape[1], plan.margin()
        q = np.full(len(others) + 1, -math.inf)

        # The leader's Q is what cuts the other searches short, so all lanes work on it first.
        slices = np.array_split(np.arange(samples), min(self._lanes, samples))
        parts = [Branch(leader, int(part[0]), int(part[-1]), -math.inf) for part in slices]
        q[leader] = average(np.concatenate(ray.get([self._send(plan, part) for part in parts])))

        waiting = deque(others)
        running: dict[Any, int] = {}
        while waiting or running:
            while waiting and len(running) < self._lanes:
                branch = Branch(waiting.popleft(), 0, samples - 1, float(q.max()) - margin)
                running[self._send(plan, branch)] = branch.ad
            [done], _ = ray.wait(list(running))
            q[running.pop(done)] = average(ray.get(done))
        return q

    def _send(self, plan: Plan, branch: Branch) -> Any:
        return self._task.remote(plan, branch, build())

    def _pays(self, plan: Plan) -> bool:
        """Whether tasks would be quicker. Until their processes are up, the actor goes on alone."""
        horizon, ads = plan.outlook.mean.shape
        seconds = decision_seconds(ads, horizon, plan.points.shape[1])
        if not _WORTH_SENDING < seconds < _WORTH_WAITING:
            return seconds >= _WORTH_WAITING
        if not self._warming:
            task = _warm_up_task.options(**self._options)
            self._warming = [task.remote() for _ in range(self._lanes)]
        return not ray.wait(self._warming, num_returns=self._lanes, timeout=0)[1]
