"""A piece of a run, the unit of work that an actor gets, and how it is played."""

import time
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from adsel import planner
from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.static import Belief
from adsel.histories.chunks import Chunk
from adsel.playing.replay import play
from adsel.policies import Day, Policy
from adsel.policies.planning import PlanningPolicy

if TYPE_CHECKING:
    from adsel.sweep.runs import Outcome

Played = Floats

_MOST_TRACED_ADS = 12
_MOST_ADS_WITH_COV = 100


class Piece(NamedTuple):
    params: dict[str, Any]
    chunks: dict[int, Chunk]
    """By their number in the dataset."""
    seeds: list[int]
    traced: int | None
    """The chunk whose beliefs to keep."""

    @property
    def days(self) -> int:
        return len(self.seeds) * sum(chunk.stop - chunk.split for chunk in self.chunks.values())


class Episode(NamedTuple):
    """One chunk, replayed with one seed."""

    chunk: int
    seed: int
    picks: Ints
    forced_days: int
    seconds: float
    random: bool
    """Whether the policy drew a random number, so that another seed could give other picks."""
    belief: dict[str, Any] | None


def play_piece(kind: type[Policy], payoffs: Floats, piece: Piece) -> list[Episode]:
    settings = kind.Settings.model_validate(piece.params)
    if issubclass(kind, PlanningPolicy):
        planner.warm_up()  # so that no run is charged with loading the kernel
    return [
        _episode(kind(settings), payoffs, number, chunk, seed, traced=number == piece.traced)
        for number, chunk in piece.chunks.items()
        for seed in piece.seeds
    ]


def outcome_of(grid: list[list[Episode]], seconds: float) -> "Outcome":
    """A run's outcome from its episodes, chunks × seeds."""
    from adsel.sweep.runs import Outcome  # it loads pandas, which actors do without

    return Outcome(
        picks=np.array([[episode.picks for episode in row] for row in grid]),
        forced_days=sum(episode.forced_days for row in grid for episode in row),
        seconds=seconds,
    )


def _episode(
    policy: Policy, payoffs: Floats, number: int, chunk: Chunk, seed: int, traced: bool
) -> Episode:
    random = False
    estimates: dict[int, Floats] = {}

    def watch(day: Day) -> None:
        nonlocal random
        random = random or day.used_rng
        if traced and (estimate := policy.estimate()) is not None:
            estimates[day.number] = np.array(estimate, float)

    began = time.perf_counter()
    train, test = payoffs[chunk.start : chunk.split], payoffs[chunk.split : chunk.stop]
    picks = play(policy, train, test, [seed, number], watch).picks
    seconds = time.perf_counter() - began
    belief = (
        {"chunk": number, "seed": seed, **_belief(policy, picks, estimates)} if traced else None
    )
    return Episode(number, seed, picks, int(policy.forced_days), seconds, random, belief)


def _belief(policy: Policy, picks: Ints, estimates: dict[int, Floats]) -> dict[str, Any]:
    """The last belief about every ad, and the daily belief about the ads shown most."""
    last = policy.estimate()
    if last is None or not estimates:
        return {}
    record = {"mean": _listed(last[0]), "sd": _listed(last[1])}
    belief = getattr(policy, "belief", None)
    if isinstance(belief, Belief) and len(belief.mean) <= _MOST_ADS_WITH_COV:
        record |= {"cov": belief.cov.tolist(), "noise_var": belief.noise_var}
    shown = np.bincount(picks[picks >= 0], minlength=len(last[0]))
    ads = np.sort(np.argsort(-shown, kind="stable")[:_MOST_TRACED_ADS])
    mean, sd = np.array(list(estimates.values()))[:, :, ads].transpose(1, 2, 0)
    daily = {"days": list(estimates), "ads": ads.tolist(), "mean": _listed(mean), "sd": _listed(sd)}
    return record | {"daily": daily}


def _listed(values: Floats) -> Any:
    """Lists for JSON, which has no NaN."""
    return np.where(np.isfinite(values), np.asarray(values, object), np.array(None)).tolist()
