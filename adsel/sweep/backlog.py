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
"""How often a piece is tried while its actor keeps dying."""
_WORTH_SPLITTING = 0.2  # seconds: a hundred times the cost of a call to an actor


@dataclass(eq=False)
class _Started:
    run: Run
    split: bool
    open_jobs: int = 0
    failed: bool = False
    seconds: float = 0.0
    """What its finished pieces took, added up."""
    episodes: dict[tuple[int, int], Episode] = field(default_factory=dict)


@dataclass(eq=False)
class Job:
    """A piece on its way through the pool."""

    owner: _Started
    piece: Piece
    deaths: int = 0

    @property
    def run(self) -> Run:
        return self.owner.run

    @property
    def abandoned(self) -> bool:
        return self.owner.failed


class Backlog:
    """Each chunk is played with the first seed, and with the others only if it proved random."""

    def __init__(
        self, prepared: Prepared, runs: list[Run], advance: Callable[[float], None]
    ) -> None:
        self._prepared, self._seeds, self._advance = prepared, prepared.sweep.seeds, advance
        self.runs = runs
        self._runs = deque(sorted(runs, key=prepared.seconds, reverse=True))
        self._jobs: deque[Job] = deque()
        self._unstarted_chunks = sum(len(run.dataset.chunks) for run in runs)

    def __len__(self) -> int:
        """How many actors could be given work now."""
        return len(self._jobs) + self._unstarted_chunks

    def take(self, cpus: int) -> Job:
        if not self._jobs:
            run = self._runs.popleft()
            self._unstarted_chunks -= len(run.dataset.chunks)
            split = len(self._runs) < cpus or self._prepared.seconds(run) > _WORTH_SPLITTING
            self._queue(_Started(run, split), list(range(len(run.dataset.chunks))), self._seeds[:1])
        return self._jobs.popleft()

    def estimate(self, job: Job) -> float:
        """The seconds that a job should take."""
        share = len(job.piece.chunks) * len(job.piece.seeds) / len(job.run.dataset.chunks)
        return share * self._prepared.seconds(job.run)

    def seconds_left(self, job: Job) -> float | None:
        """Of its run's timeout, if the spec has one."""
        timeout = self._prepared.spec.timeout
        return None if timeout is None else timeout - job.owner.seconds

    def done(self, job: Job, episodes: list[Episode], seconds: float) -> Finished | Failed | None:
        """The run, if this was its last piece or the one that took it past its timeout."""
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
        """The run, unless another of its pieces has failed it already."""
        if job.owner.failed:
            return None
        job.owner.failed = True
        self._jobs = deque(other for other in self._jobs if other.owner is not job.owner)
        played = sum(seed == self._seeds[0] for _, seed in job.owner.episodes)
        self._advance(1 - played / len(job.run.dataset.chunks))
        return Failed(job.run, traceback)

    def time_out(self, job: Job, traceback: str = "") -> Failed | None:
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

    def _queue(self, started: _Started, chunks: list[int], seeds: list[int]) -> None:
        run = started.run
        traced = len(run.dataset.chunks) - 1 if seeds[0] == self._seeds[0] else None
        parts = [([c], [s]) for c in chunks for s in seeds] if started.split else [(chunks, seeds)]
        for numbers, own_seeds in parts:
            own_chunks = {number: run.dataset.chunks[number] for number in numbers}
            piece = Piece(run.setting.params, own_chunks, own_seeds, traced)
            self._jobs.append(Job(started, piece))
        started.open_jobs += len(parts)

    def _assemble(self, started: _Started) -> Finished:
        played, first = started.episodes, self._seeds[0]
        grid = [
            [played.get((chunk, seed), played[chunk, first]) for seed in self._seeds]
            for chunk in range(len(started.run.dataset.chunks))
        ]
        outcome = outcome_of(grid, sum(episode.seconds for episode in played.values()))
        belief: dict[str, Any] = grid[-1][0].belief or {}
        return Finished(started.run, outcome, belief)
