"""A pool of actors that follows the cluster's size and outlives any of its members."""

import math
import time
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import ray
from ray.exceptions import ActorDiedError, RayError, RayTaskError, RuntimeEnvSetupError

from adsel.basics.errors import InputError
from adsel.sweep.backlog import ATTEMPTS, Backlog, Job
from adsel.sweep.engine import warming
from adsel.sweep.engine.actor import NodeInfo, PieceResult, PolicyActor
from adsel.sweep.engine.clock import GRACE
from adsel.sweep.engine.printed import OutputRelay
from adsel.sweep.engine.shipping import build, packed
from adsel.sweep.engine.stall import Stall
from adsel.sweep.runs import Failed, Finished
from adsel.sweep.spec.preparing import Prepared

_RESIZE_EVERY = 1.0  # seconds
_LINGER = 10.0  # seconds that a spare actor is kept, in case a chunk proves random
_LEAST_DEMAND = 8  # CPUs asked for beyond those that the cluster has
_SLOW_SECONDS, _SLOW_RATIO = 45.0, 10  # a piece past both is named; compiling takes less
_MOST_SLOW_NAMED = 10

_Actor: Any = ray.remote(num_cpus=1)(PolicyActor)


@ray.remote(num_cpus=0)
def _do_nothing() -> None:
    """Probe the cluster. This needs a worker but no CPU, so it tells which of them is lacking."""


class _Call(NamedTuple):
    """A job that an actor is working on."""

    actor: Any
    job: Job
    began: float
    seconds_left: float | None

    @property
    def age(self) -> float:
        return time.monotonic() - self.began


class Pool:
    """The actors that play a backlog, on at most `max_cpus` of the cluster's CPUs."""

    def __init__(
        self, prepared: Prepared, backlog: Backlog, max_cpus: int | None, say: Callable[[str], None]
    ) -> None:
        self._backlog, self._max_cpus, self._say = backlog, max_cpus or math.inf, say
        self._branches, self._timeout = prepared.spec.branches, prepared.spec.timeout
        self._classes = {name: packed(kind) for name, kind in prepared.classes.items()}
        self._warm_ups = warming.needed(backlog.runs, prepared.classes)
        self._loading: dict[Any, NodeInfo] = {}  # by the pending result of `is_warm`
        self._said: set[str] = set()
        self._tables: dict[str, Any] = {}
        self._starting: dict[Any, Any] = {}  # actors, by the pending result of `node_info`
        self._idle: list[Any] = []
        self._busy: dict[Any, _Call] = {}  # by the pending result of `play`
        self._nodes: dict[Any, str] = {}
        self._cpus = self._failed_starts = 0
        self._last_call = time.monotonic()
        self._output = OutputRelay(say)
        self._stall: Stall | None = None
        self._probe: Any = None
        self._slow_runs: set[str] = set()
        self.pieces_by_node: Counter[str] = Counter()
        self.lost_a_run = False
        """Whether a run failed because its actors died, which only Ray's logs can explain."""

    def results(self, idle: Callable[[], None] = lambda: None) -> Generator[Finished | Failed]:
        """Yield each run as it ends. While the caller holds one, no new work goes out.

        `idle` is called whenever nothing has come for a moment, and may raise to stop the pool.
        """
        resized = -math.inf
        try:
            while self._backlog or any(not call.job.abandoned for call in self._busy.values()):
                if time.monotonic() - resized > _RESIZE_EVERY:
                    self._check_calls()
                    self._resize()
                    self._check_stall()
                    resized = time.monotonic()
                while self._idle and self._backlog:
                    self._dispatch()
                awaited = [*self._loading, *self._busy, *self._starting]
                if not awaited:
                    resized = -math.inf
                if not (ready := ray.wait(awaited, timeout=0.2)[0]):
                    idle()
                for reference in ready:
                    if reference in self._starting:
                        self._admit(reference)
                    elif reference in self._loading:
                        self._note_compiling(reference)
                    elif ended := self._collect(reference):
                        yield ended
        finally:
            working = [call.actor for call in self._busy.values()]
            for actor in (*self._starting.values(), *self._idle, *working):
                ray.kill(actor)

    def _resize(self) -> None:
        """Start or end actors, to follow the backlog and the size of the cluster.

        Actors that wait for a CPU are the demand that the autoscaler sees. Unlike
        `request_resources`, that demand ends with the driver, however it ends.
        """
        self._cpus = int(min(ray.cluster_resources().get("CPU", 0), self._max_cpus))
        room = min(self._cpus + max(self._cpus, _LEAST_DEMAND), self._max_cpus)
        wanted = int(min(len(self._backlog) + len(self._busy), room))
        missing = wanted - len(self._starting) - len(self._idle) - len(self._busy)
        for _ in range(missing):
            actor = _Actor.remote()
            self._starting[actor.node_info.remote()] = actor
        quiet = time.monotonic() - self._last_call > _LINGER
        for _ in range(-missing):
            if self._starting:
                ray.kill(self._starting.popitem()[1])
            elif quiet and self._idle:
                ray.kill(self._idle.pop())

    def _check_calls(self) -> None:
        """Name a run that takes far too long, and stop the pieces of one that has failed."""
        for reference, call in list(self._busy.items()):
            run, estimate = call.job.run, self._backlog.estimate(call.job)
            if call.job.abandoned and call.age > GRACE:
                ray.kill(self._busy.pop(reference).actor)
            elif (
                call.age > max(_SLOW_SECONDS, _SLOW_RATIO * estimate)
                and run.key not in self._slow_runs
                and len(self._slow_runs) < _MOST_SLOW_NAMED
                and not ray.wait([reference], timeout=0)[0]  # it may be the driver that was held up
            ):
                self._slow_runs.add(run.key)
                advice = " --set timeout=SECONDS limits a run." if call.seconds_left is None else ""
                self._say(
                    f"Slow: {run.setting.label} on {run.dataset.name} has spent {call.age:.0f} s "
                    f"on work estimated at {estimate:.2g} s.{advice}"
                )

    def _check_stall(self) -> None:
        """Tell the user why, if no actor has started for a while."""
        if self._idle or self._busy:
            self._stall = None
        elif self._stall is None:
            self._stall, self._probe = Stall(_logs(), self._say), None
        elif self._probe is None:
            self._probe = _do_nothing.remote() if self._stall.lasted(0.5) else None
        elif self._stall.lasted():
            if not ray.wait([self._probe], timeout=0)[0]:
                self._stall.explain_no_worker()
            elif ray.available_resources().get("CPU", 0) < 1:
                self._stall.explain_no_cpu()

    def _admit(self, reference: Any) -> None:
        """Take a new actor into the pool, if it has started and runs the driver's adsel."""
        actor = self._starting[reference]
        advice = "Install the same adsel on every node; `ray up` does."
        try:
            node: NodeInfo = ray.get(reference)
        except RayError as error:
            del self._starting[reference]
            self._failed_starts += 1
            broken = isinstance(error, RayTaskError | RuntimeEnvSetupError) or (
                isinstance(error, ActorDiedError) and error.actor_init_failed
            )
            if broken or self._failed_starts > ATTEMPTS * max(self._cpus, _LEAST_DEMAND):
                cause = str(error).strip().splitlines()[-1]
                raise InputError(
                    f"a worker cannot run adsel {build()}: {cause}. {advice}"
                ) from None
            return
        if node.build != build():
            raise InputError(
                f"the worker at {node.address} has adsel {node.build}, but the driver has "
                f"{build()}. {advice}"
            )
        if self._timeout is not None and not node.has_alarm:
            self._say_once(
                "This system has no SIGALRM, so a run that passes the timeout is stopped up to "
                f"{GRACE:g} s late, and MLflow does not get the line that it had reached."
            )
        self._failed_starts, self._nodes[actor], self._stall = 0, node.address, None
        self._idle.append(self._starting.pop(reference))
        # An actor takes its calls in order, so no run is charged with loading or compiling.
        self._loading[actor.is_warm.remote(self._warm_ups)] = node
        actor.warm_up.remote(self._warm_ups)

    def _note_compiling(self, is_warm: Any) -> None:
        node = self._loading.pop(is_warm)
        note = "Compiling the policies for this machine. Later sweeps skip this."
        if not node.has_file_owners:
            note += (
                " This system has no file owners, so that needs the right to write to adsel's "
                "folder, your home folder or NUMBA_CACHE_DIR."
            )
        with suppress(RayError):  # the actor's first piece will meet the same fault, and report it
            if not ray.get(is_warm):
                self._say_once(note)

    def _say_once(self, note: str) -> None:
        if note not in self._said:
            self._said.add(note)
            self._say(note)

    def _dispatch(self) -> None:
        """Send the next job to an idle actor, with its share of the spare CPUs for tasks."""
        job, actor = self._backlog.take(self._cpus), self._idle.pop()
        dataset = job.run.dataset
        if dataset.digest not in self._tables:
            self._tables[dataset.digest] = ray.put(dataset.played)
        share = self._cpus // (1 + len(self._busy) + len(self._backlog))
        max_tasks = {"local": 0, "auto": share if share > 1 else 0, "remote": max(share, 1)}
        seconds_left = self._backlog.seconds_left(job)
        reference = actor.play.remote(
            self._classes[job.run.setting.policy],
            self._tables[dataset.digest],
            job.piece,
            max_tasks[self._branches],
            self._branches == "remote",
            seconds_left,
        )
        self._last_call = time.monotonic()
        self._busy[reference] = _Call(actor, job, self._last_call, seconds_left)

    def _collect(self, reference: Any) -> Finished | Failed | None:
        """Take an actor's result. Return the job's run, if that has now ended."""
        call = self._busy.pop(reference)
        try:
            result: PieceResult = ray.get(reference)
        except RayError as error:
            return self._replace(call, str(error))
        self._output.show(call.job.run.setting.policy, result.printed)
        self.pieces_by_node[self._nodes[call.actor]] += 1
        if result.timed_out:
            ray.kill(call.actor)  # it was stopped at any line, and may have left branch tasks
            return self._backlog.time_out(call.job, result.traceback)
        self._idle.append(call.actor)
        if result.traceback:
            return self._backlog.fail(call.job, result.traceback)
        return self._backlog.done(call.job, result.episodes, result.seconds)

    def _replace(self, call: _Call, cause: str) -> Failed | None:
        """Drop an actor that died, and retry its job. Return the run, if that has failed."""
        ray.kill(call.actor)  # it may only be out of reach, and still hold a CPU
        self._last_call = time.monotonic()
        if call.seconds_left is not None and call.age > call.seconds_left + GRACE:
            return self._backlog.time_out(call.job)
        failed = self._backlog.retry(call.job, cause)
        self.lost_a_run |= failed is not None
        return failed


def _logs() -> Path | None:
    """Return the folder of this node's logs, or None under Ray Client, which has no node."""
    with suppress(ImportError, AttributeError):  # a release may move these private names
        from ray._private.worker import global_worker

        if node := global_worker.node:
            return Path(node.get_logs_dir_path())
    return None
