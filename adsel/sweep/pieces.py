"""A piece of a run, the unit of work that an actor gets, and how it is played."""

import time
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.beliefs.static import Belief
from adsel.histories.chunks import Chunk, Played
from adsel.playing.replay import first_steps, picks_of, play
from adsel.playing.traffic import cautious_earnings, earnings
from adsel.policies import AnyPolicy, Day, SplitPolicy
from adsel.policies.logged import Logged
from adsel.sweep.runs import AnyOutcome, Outcome, SplitOutcome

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


class Splits(NamedTuple):
    """An episode's part of a `SplitOutcome`."""

    earned: Floats
    cautious: Floats
    shares: Floats | None
    decisions: int
    first_shares: Floats | None = None


class Episode(NamedTuple):
    """One chunk, replayed with one seed."""

    chunk: int
    seed: int
    result: Ints | Splits
    """The picks from a table of payoffs, or what came of the splits of a history."""
    forced_days: int
    seconds: float
    random: bool
    """Whether a random number was drawn, so that another seed could give another result."""
    belief: dict[str, Any] | None


def play_piece(kind: type[AnyPolicy], played: Played, piece: Piece) -> list[Episode]:
    settings = kind.Settings.model_validate(piece.params)
    episodes = []
    for (number, chunk), seed in product(piece.chunks.items(), piece.seeds):
        policy, watch = kind(settings), _Watch(traced=number == piece.traced)
        began = time.perf_counter()
        result, shown = _play(policy, played, chunk, [seed, number], watch)
        seconds, agent = time.perf_counter() - began, watch.agent or policy
        belief = {"chunk": number, "seed": seed, **watch.belief(shown)} if watch.traced else None
        forced_days = int(agent.forced_days)
        if watch.traced and isinstance(result, Splits) and _advises(kind):
            result = result._replace(first_shares=_first_shares(kind(settings), played, seed))
        episodes.append(Episode(number, seed, result, forced_days, seconds, watch.random, belief))
    return episodes


def outcome_of(grid: list[list[Episode]], seconds: float) -> AnyOutcome:
    """A run's outcome from its episodes, chunks × seeds."""
    forced_days = sum(episode.forced_days for row in grid for episode in row)
    results: list[list[Any]] = [[episode.result for episode in row] for row in grid]
    if not isinstance(results[0][0], Splits):
        return Outcome(np.array(results), forced_days, seconds)
    return SplitOutcome(
        earned=np.array([[one.earned for one in row] for row in results]),
        cautious=np.array([[one.cautious for one in row] for row in results]),
        last_shares=results[-1][0].shares,
        forced_share=forced_days / max(sum(one.decisions for row in results for one in row), 1),
        seconds=seconds,
        first_shares=results[-1][0].first_shares,
    )


def _play(
    policy: AnyPolicy, played: Played, chunk: Chunk, seed: list[int], watch: "_Watch"
) -> tuple[Ints | Splits, Floats]:
    """The result, and how much each ad was shown."""
    days, environment, _ = played
    train, test = days[chunk.start : chunk.split], days[chunk.split : chunk.stop]
    shares = play(policy, train, test, seed, environment, watch)
    if environment is None:
        return picks_of(shares), shares.sum(axis=0)
    watch.random = not isinstance(policy, Logged)  # a policy is shown a random part of the log
    earned = earnings(test, shares, *environment)
    splits = Splits(
        earned=test.by_placement(earned),
        cautious=cautious_earnings(test, shares, environment.traffic).sum(axis=1),
        shares=shares[test.ran].round(6) if watch.traced else None,
        decisions=int(np.count_nonzero(test.by_placement(test.exposures))),
    )
    return splits, np.abs(earned).sum(axis=0)


def _advises(kind: type[AnyPolicy]) -> bool:
    """A one-ad policy cannot follow a log of several ads, but would have to start afresh daily."""
    return issubclass(kind, SplitPolicy) and kind is not Logged


def _first_shares(policy: AnyPolicy, played: Played, seed: int) -> Floats:
    days, _, span = played
    return np.asarray(
        first_steps(policy, days[: span.start], days[span], [seed])[days.ran[span]].round(9)
    )


class _Watch:
    """Looks at a policy after each of its decisions."""

    def __init__(self, traced: bool) -> None:
        self.traced, self.random = traced, False
        self.agent: AnyPolicy | None = None
        self._estimates: dict[int, Floats] = {}

    def __call__(self, agent: AnyPolicy, day: Day) -> None:
        self.agent, self.random = agent, self.random or day.used_rng
        if self.traced and (estimate := agent.estimate()) is not None:
            self._estimates[day.number] = np.array(estimate, float)

    def belief(self, shown: Floats) -> dict[str, Any]:
        """The last belief about every ad, and the daily belief about the ads shown most."""
        if not (self.agent and self._estimates) or (last := self.agent.estimate()) is None:
            return {}
        record = {"mean": _listed(last[0]), "sd": _listed(last[1])}
        belief = getattr(getattr(self.agent, "policy", self.agent), "belief", None)
        if isinstance(belief, Belief) and len(belief.mean) <= _MOST_ADS_WITH_COV:
            record |= {"cov": belief.cov.tolist(), "noise_var": belief.noise_var}
        ads = np.sort(np.argsort(-shown, kind="stable")[:_MOST_TRACED_ADS])
        mean, sd = np.array([one[:, ads] for one in self._estimates.values()]).transpose(1, 2, 0)
        daily = {"days": list(self._estimates), "ads": ads.tolist()}
        return record | {"daily": daily | {"mean": _listed(mean), "sd": _listed(sd)}}


def _listed(values: Floats) -> Any:
    """Lists for JSON, which has no NaN."""
    return np.where(np.isfinite(values), np.asarray(values, object), np.array(None)).tolist()
