"""The actor: it holds one policy's belief at a time, and is reused for the whole sweep."""

import pickle
import traceback
from functools import lru_cache
from typing import NamedTuple

import ray
from threadpoolctl import threadpool_limits

from adsel import planner
from adsel.basics.compiling import has_file_owners
from adsel.histories.chunks import Played
from adsel.policies import AnyPolicy
from adsel.sweep.engine import warming
from adsel.sweep.engine.branches import RemoteSearch
from adsel.sweep.engine.clock import HAS_ALARM, Clock
from adsel.sweep.engine.printed import Transcript
from adsel.sweep.engine.shipping import build
from adsel.sweep.pieces import Episode, Piece, play_piece


class Introduction(NamedTuple):
    """What a new actor tells the pool about its node."""

    build: str
    """The version of adsel that it runs, as `shipping.build` gives it."""
    address: str
    has_alarm: bool
    has_file_owners: bool


class Answer(NamedTuple):
    episodes: list[Episode]
    traceback: str
    """Of what went wrong, or empty."""
    timed_out: bool
    seconds: float
    """What counts towards the run's timeout."""
    printed: list[str]


class PolicyActor:
    def __init__(self) -> None:
        threadpool_limits(1)  # an actor has one CPU, and sums in one order on every machine
        self._transcript = Transcript()

    def introduce(self) -> Introduction:
        return Introduction(build(), ray.util.get_node_ip_address(), HAS_ALARM, has_file_owners())

    def is_warm(self, warm_ups: list[warming.WarmUp]) -> bool:
        return warming.load(warm_ups)

    def warm_up(self, warm_ups: list[warming.WarmUp]) -> None:
        warming.share_out(warm_ups)

    def play(
        self,
        packed_class: bytes,
        played: Played,
        piece: Piece,
        max_tasks: int,
        always: bool,
        seconds_left: float | None,
    ) -> Answer:
        """0 `max_tasks`: no tasks."""
        episodes, trace, clock = [], "", Clock(seconds_left)
        try:
            with self._transcript.listening():
                kind = _unpacked(packed_class)
                planner.search.set(
                    RemoteSearch(max_tasks, always, piece.days)
                    if max_tasks
                    else planner.Plan.pruned_values
                )
                with clock.running():
                    episodes = play_piece(kind, played, piece)
        except (Exception, SystemExit, KeyboardInterrupt):
            trace = traceback.format_exc()
        return Answer(episodes, trace, clock.expired, clock.seconds, self._transcript.take())


@lru_cache(maxsize=64)
def _unpacked(packed_class: bytes) -> type[AnyPolicy]:
    kind: type[AnyPolicy] = pickle.loads(packed_class)
    return kind
