"""The work still to do: runs cut into pieces, longest first, and put together again."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from adsel.sweep.pieces import Episode, Piece, outcome_of
from adsel.sweep.runs import Failed, Finished, Run

if TYPE_CHECKING:  # it loads pandas, for which an actor has no use
    from adsel.sweep.spec.preparing import Prepared

ATTEMPTS = 4
"""The most times that a piece is tried while its actor keeps dying."""
_WORTH_SPLITTING = 0.1
"""The seconds of a run, for each of the cluster's CPUs, above which its chunks go out one by one.

Small pieces keep the actors evenly loaded, but each costs the one driver about 2 ms. On a large
cluster, the pieces of short runs would take the time that the driver needs for recording.
"""


@dataclass(eq=False)
class _RunInProgress:
    """A run that has been cut into pieces, with the episodes that have come back so far."""

    run: Run
    split: bool
    """Whether each chunk and seed is a piece of its own."""
    open_jobs: int = 0
    failed: bool = False
    seconds: float = 0.0
    """The time that the run's finished pieces took, added up."""
    episodes: dict[tuple[int, int], Episode] = field(default_factory=dict)


@dataclass(eq=False)
class Job:
    """A piece on its way through the pool."""

    owner: _RunInProgress
    piece: Piece
    deaths: int = 0

    @property
    def run(self) -> Run:
        return self.owner.run

    @property
    def abandoned(self) -> bool:
        """Whether the job's run has already failed, so that its result is of no use."""
        return self.owner.failed


class Backlog:
    """The queue of a sweep's pieces.

    Each chunk is played with the first seed, and with the others only if that drew a random number.
    `advance` is told what fraction of a run each piece completes.
    """

    def __init__(
        self, prepared: Prepared, runs: list[Run], advance: Callable[[float], None]
    ) -> None:
        self._prepared, self._seeds, self._advance = prepared, prepared.sweep.seeds, advance
        self.runs = runs
        self._runs = deque(sorted(runs, key=prepared.seconds, reverse=True))
        self._jobs: deque[Job] = deque()
        self._unstarted_chunks = sum(len(run.dataset.chunks) for run in runs)

    def __len__(self) -> int:
        """Return how many actors could be given work now."""
        return len(self._jobs) + self._unstarted_chunks

    def take(self, cpus: int) -> Job:
        """Return the next job, for a cluster with that many CPUs."""
        if not self._jobs:
            run = self._runs.popleft()
            self._unstarted_chunks -= len(run.dataset.chunks)
            is_long = self._prepared.seconds(run) > _WORTH_SPLITTING * cpus
            split = is_long or len(self._runs) < cpus
            self._queue(
                _RunInProgress(run, split), list(range(len(run.dataset.chunks))), self._seeds[:1]
            )
        return self._jobs.popleft()

    def estimate(self, job: Job) -> float:
        """Return the seconds that a job should take."""
        share = len(job.piece.chunks) * len(job.piece.seeds) / len(job.run.dataset.chunks)
        return share * self._prepared.seconds(job.run)

    def seconds_left(self, job: Job) -> float | None:
        """Return what is left of the timeout of a job's run, or None if there is no timeout."""
        timeout = self._prepared.spec.timeout
        return None if timeout is None else timeout - job.owner.seconds

    def done(self, job: Job, episodes: list[Episode], seconds: float) -> Finished | Failed | None:
        """Accept a job's episodes. Return its run if that is now complete or has timed out."""
        started = job.owner
        if started.failed:
            return None
        started.seconds += seconds
        if (left := self.seconds_left(job)) is not None and left <= 0:
            return self.time_out(job)
        started.open_jobs -= 1
        started.episodes |= {(episode.chunk, episode.seed): episode for episode in episodes}
        if job.piece.seeds == self._seeds[:1]:
            self._advance(len(episodes) / len(job.run.dataset.chunks))
            random = [episode.chunk for episode in episodes if episode.random]
            if random and self._seeds[1:]:
                self._queue(started, random, self._seeds[1:])
        return None if started.open_jobs else self._assemble(started)

    def fail(self, job: Job, traceback: str) -> Failed | None:
        """Fail a job's run and return it, unless another of its pieces has done so already."""
        if job.owner.failed:
            return None
        job.owner.failed = True
        self._jobs = deque(other for other in self._jobs if other.owner is not job.owner)
        played = sum(seed == self._seeds[0] for _, seed in job.owner.episodes)
        self._advance(1 - played / len(job.run.dataset.chunks))
        return Failed(job.run, traceback)

    def time_out(self, job: Job, traceback: str = "") -> Failed | None:
        """Fail a job's run for passing the spec's timeout."""
        return self.fail(
            job, f"{traceback}It ran past the timeout of {self._prepared.spec.timeout:g} s."
        )

    def retry(self, job: Job, cause: str) -> Failed | None:
        """Queue a job again after its actor died, or fail its run after too many deaths."""
        job.deaths += 1
        if job.deaths == ATTEMPTS:
            return self.fail(job, f"{cause}\nIts actor died {ATTEMPTS} times.")
        if not job.owner.failed:
            self._jobs.appendleft(job)
        return None

    def _queue(self, started: _RunInProgress, chunks: list[int], seeds: list[int]) -> None:
        run = started.run
        traced = len(run.dataset.chunks) - 1 if seeds[0] == self._seeds[0] else None
        if started.split:
            parts = [([chunk], [seed]) for chunk in chunks for seed in seeds]
        else:
            parts = [(chunks, seeds)]
        for numbers, own_seeds in parts:
            own_chunks = {number: run.dataset.chunks[number] for number in numbers}
            piece = Piece(run.setting.params, own_chunks, own_seeds, traced)
            self._jobs.append(Job(started, piece))
        started.open_jobs += len(parts)

    def _assemble(self, started: _RunInProgress) -> Finished:
        """Join a run's episodes. A chunk that drew no random number stands for every seed."""
        played, first = started.episodes, self._seeds[0]
        grid = [
            [played.get((chunk, seed), played[chunk, first]) for seed in self._seeds]
            for chunk in range(len(started.run.dataset.chunks))
        ]
        outcome = outcome_of(grid, sum(episode.seconds for episode in played.values()))
        belief: dict[str, Any] = grid[-1][0].belief or {}
        return Finished(started.run, outcome, belief)
