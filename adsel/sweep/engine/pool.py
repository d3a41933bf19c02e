"""A pool of actors that follows the cluster's size and outlives any of its members."""

import math
import time
from collections import Counter
from collections.abc import Callable, Generator
from typing import Any

import ray
from ray.exceptions import ActorDiedError, RayError, RayTaskError

from adsel.basics.errors import InputError
from adsel.sweep.backlog import ATTEMPTS, Backlog, Job
from adsel.sweep.engine.actor import PolicyActor
from adsel.sweep.engine.shipping import build, packed
from adsel.sweep.runs import Failed, Finished
from adsel.sweep.spec.preparing import Prepared

_RESIZE_EVERY = 1.0  # seconds
_LINGER = 10.0  # seconds that a spare actor is kept, in case a chunk proves random
_LEAST_DEMAND = 8  # CPUs asked for beyond those that the cluster has

_Actor: Any = ray.remote(num_cpus=1)(PolicyActor)


class Pool:
    def __init__(
        self, prepared: Prepared, backlog: Backlog, most: int | None, say: Callable[[str], None]
    ) -> None:
        self._backlog, self._most, self._say = backlog, most or math.inf, say
        self._branches = prepared.spec.branches
        self._classes = {name: packed(kind) for name, kind in prepared.classes.items()}
        self._tables: dict[str, Any] = {}
        self._starting: dict[Any, Any] = {}  # its introduction → actor
        self._idle: list[Any] = []
        self._busy: dict[Any, tuple[Any, Job]] = {}  # its answer → actor, job
        self._nodes: dict[Any, str] = {}
        self._cpus = self._failed_starts = 0
        self._last_call = time.monotonic()
        self._warned = False
        self.pieces_by_node: Counter[str] = Counter()

    def results(self) -> Generator[Finished | Failed]:
        """Each run as it ends. While the caller holds one, no new work goes out."""
        resized = -math.inf
        try:
            while self._backlog or self._busy:
                if time.monotonic() - resized > _RESIZE_EVERY:
                    self._resize()
                    resized = time.monotonic()
                while self._idle and self._backlog:
                    self._dispatch()
                awaited = [*self._busy, *self._starting]
                if not awaited:
                    resized = -math.inf
                for answer in ray.wait(awaited, timeout=0.2)[0]:
                    if answer in self._starting:
                        self._admit(answer)
                    elif ended := self._collect(answer):
                        yield ended
        finally:
            working = [actor for actor, _ in self._busy.values()]
            for actor in (*self._starting.values(), *self._idle, *working):
                ray.kill(actor)

    def _resize(self) -> None:
        """Actors that wait for a CPU are the demand that the autoscaler sees.

        Unlike `request_resources`, that demand ends with the driver, however it ends.
        """
        self._cpus = int(min(ray.cluster_resources().get("CPU", 0), self._most))
        room = min(self._cpus + max(self._cpus, _LEAST_DEMAND), self._most)
        wanted = int(min(len(self._backlog) + len(self._busy), room))
        missing = wanted - len(self._starting) - len(self._idle) - len(self._busy)
        for _ in range(missing):
            actor = _Actor.remote()
            self._starting[actor.introduce.remote()] = actor
        quiet = time.monotonic() - self._last_call > _LINGER
        for _ in range(-missing):
            if self._starting:
                ray.kill(self._starting.popitem()[1])
            elif quiet:
                ray.kill(self._idle.pop())
        if quiet and not (self._idle or self._busy or self._warned):
            self._warned = True
            self._say("Waiting for a free CPU in the Ray cluster; `ray status` shows what it has.")

    def _admit(self, introduction: Any) -> None:
        actor = self._starting[introduction]
        advice = "Install the same adsel on every node; `ray up` does."
        try:
            workers_build, node = ray.get(introduction)
        except RayError as error:
            del self._starting[introduction]
            self._failed_starts += 1
            broken = isinstance(error, RayTaskError) or (
                isinstance(error, ActorDiedError) and error.actor_init_failed
            )
            if broken or self._failed_starts > ATTEMPTS * max(self._cpus, _LEAST_DEMAND):
                cause = str(error).strip().splitlines()[-1]
                raise InputError(
                    f"a worker cannot run adsel {build()}: {cause}. {advice}"
                ) from None
            return
        if workers_build != build():
            raise InputError(
                f"the worker at {node} has adsel {workers_build}, but the driver has {build()}. "
                + advice
            )
        self._failed_starts, self._nodes[actor] = 0, node
        self._idle.append(self._starting.pop(introduction))

    def _dispatch(self) -> None:
        job, actor = self._backlog.take(self._cpus), self._idle.pop()
        dataset = job.run.dataset
        if dataset.digest not in self._tables:
            self._tables[dataset.digest] = ray.put(dataset.played)
        share = self._cpus // (1 + len(self._busy) + len(self._backlog))
        max_tasks = {"local": 0, "auto": share if share > 1 else 0, "remote": max(share, 1)}
        answer = actor.play.remote(
            self._classes[job.run.setting.policy],
            self._tables[dataset.digest],
            job.piece,
            max_tasks[self._branches],
            self._branches == "remote",
        )
        self._busy[answer] = actor, job
        self._last_call = time.monotonic()

    def _collect(self, answer: Any) -> Finished | Failed | None:
        actor, job = self._busy.pop(answer)
        try:
            played = ray.get(answer)
        except RayError as error:
            ray.kill(actor)  # it may only be out of reach, and still hold a CPU
            self._last_call = time.monotonic()
            return self._backlog.retry(job, str(error))
        self._idle.append(actor)
        self.pieces_by_node[self._nodes[actor]] += 1
        if isinstance(played, str):
            return self._backlog.fail(job, played)
        return self._backlog.done(job, played)
