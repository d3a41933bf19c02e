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
from adsel.sweep.runs import Outcome, PickOutcome, SplitOutcome

_MOST_TRACED_ADS = 12
_MOST_ADS_WITH_COV = 100


class Piece(NamedTuple):
    """Some chunks and seeds of one run, which go to an actor in one call."""

    params: dict[str, Any]
    chunks: dict[int, Chunk]
    """The chunks to play, by their number in the dataset."""
    seeds: list[int]
    traced: int | None
    """The number of the chunk whose beliefs are kept for the report, if any."""

    @property
    def days(self) -> int:
        return len(self.seeds) * sum(chunk.stop - chunk.split for chunk in self.chunks.values())


class Splits(NamedTuple):
    """What a split policy did in one episode. A run's episodes make up a `SplitOutcome`."""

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
    """Replay each of a piece's chunks with each of its seeds, on a new policy every time."""
    settings = kind.Settings.model_validate(piece.params)
    episodes = []
    for (number, chunk), seed in product(piece.chunks.items(), piece.seeds):
        policy, tracer = kind(settings), _Tracer(traced=number == piece.traced)
        began = time.perf_counter()
        result, shown = _play(policy, played, chunk, [seed, number], tracer)
        seconds, agent = time.perf_counter() - began, tracer.agent or policy
        belief = {"chunk": number, "seed": seed, **tracer.belief(shown)} if tracer.traced else None
        forced_days = int(agent.forced_days)
        if tracer.traced and isinstance(result, Splits) and _has_backtest(kind):
            result = result._replace(first_shares=_first_shares(kind(settings), played, seed))
        episodes.append(Episode(number, seed, result, forced_days, seconds, tracer.random, belief))
    return episodes


def outcome_of(grid: list[list[Episode]], seconds: float) -> Outcome:
    """Combine a run's episodes, given as chunks × seeds, into its outcome."""
    forced_days = sum(episode.forced_days for row in grid for episode in row)
    results: list[list[Any]] = [[episode.result for episode in row] for row in grid]
    if not isinstance(results[0][0], Splits):
        return PickOutcome(np.array(results), forced_days, seconds)
    decisions = sum(splits.decisions for row in results for splits in row)
    return SplitOutcome(
        earned=np.array([[splits.earned for splits in row] for row in results]),
        cautious=np.array([[splits.cautious for splits in row] for row in results]),
        last_shares=results[-1][0].shares,
        forced_share=forced_days / max(decisions, 1),
        seconds=seconds,
        first_shares=results[-1][0].first_shares,
    )


def _play(
    policy: AnyPolicy, played: Played, chunk: Chunk, seed: list[int], tracer: "_Tracer"
) -> tuple[Ints | Splits, Floats]:
    """Replay one chunk. Return the result, and how much each ad was shown."""
    days, environment, _ = played
    train, test = days[chunk.start : chunk.split], days[chunk.split : chunk.stop]
    shares = play(policy, train, test, seed, environment, tracer)
    if environment is None:
        return picks_of(shares), shares.sum(axis=0)
    tracer.random = not isinstance(policy, Logged)  # a policy is shown a random part of the log
    earned = earnings(test, shares, *environment)
    splits = Splits(
        earned=test.by_placement(earned),
        cautious=cautious_earnings(test, shares, environment.traffic).sum(axis=1),
        shares=shares[test.ran].round(6) if tracer.traced else None,
        decisions=int(np.count_nonzero(test.by_placement(test.exposures))),
    )
    return splits, np.abs(earned).sum(axis=0)


def _has_backtest(kind: type[AnyPolicy]) -> bool:
    """Return whether a policy gets the one-day-ahead backtest, which only split policies do.

    A one-ad policy cannot follow a log of several ads, but would have to start afresh daily.
    """
    return issubclass(kind, SplitPolicy) and kind is not Logged


def _first_shares(policy: AnyPolicy, played: Played, seed: int) -> Floats:
    """Return the split that the policy would advise on each day, had the log run until then."""
    days, _, span = played
    return np.asarray(
        first_steps(policy, days[: span.start], days[span], [seed])[days.ran[span]].round(9)
    )


class _Tracer:
    """A callback for a replay, which notes random draws and, if `traced`, each day's belief."""

    def __init__(self, traced: bool) -> None:
        self.traced, self.random = traced, False
        self.agent: AnyPolicy | None = None
        self._estimates: dict[int, Floats] = {}

    def __call__(self, agent: AnyPolicy, day: Day) -> None:
        self.agent, self.random = agent, self.random or day.used_rng
        if self.traced and (estimate := agent.estimate()) is not None:
            self._estimates[day.number] = np.array(estimate, float)

    def belief(self, shown: Floats) -> dict[str, Any]:
        """Return the last belief about every ad, and the daily belief about those shown most."""
        if not (self.agent and self._estimates) or (last := self.agent.estimate()) is None:
            return {}
        record = {"mean": _json_list(last[0]), "sd": _json_list(last[1])}
        belief = getattr(getattr(self.agent, "policy", self.agent), "belief", None)
        if isinstance(belief, Belief) and len(belief.mean) <= _MOST_ADS_WITH_COV:
            record |= {"cov": belief.cov.tolist(), "noise_var": belief.noise_var}
        ads = np.sort(np.argsort(-shown, kind="stable")[:_MOST_TRACED_ADS])
        estimates = np.array([estimate[:, ads] for estimate in self._estimates.values()])
        mean, sd = estimates.transpose(1, 2, 0)
        daily = {"days": list(self._estimates), "ads": ads.tolist()}
        return record | {"daily": daily | {"mean": _json_list(mean), "sd": _json_list(sd)}}


def _json_list(values: Floats) -> Any:
    """Return an array as nested lists, with None for what is not finite: JSON has no NaN."""
    return np.where(np.isfinite(values), np.asarray(values, object), np.array(None)).tolist()
