"""The actor: it holds one policy's belief at a time, and is reused for the whole sweep."""

import pickle
import traceback
from functools import lru_cache
from typing import NamedTuple

import ray
from threadpoolctl import threadpool_limits

from adsel import planner
from adsel.basics.compiling import has_file_owners
from adsel.basics.signals import restore_default_sigterm
from adsel.histories.chunks import Played
from adsel.policies import AnyPolicy
from adsel.sweep.engine import warming
from adsel.sweep.engine.branches import RemoteSearch
from adsel.sweep.engine.clock import HAS_ALARM, RunTimer
from adsel.sweep.engine.printed import OutputCapture
from adsel.sweep.engine.shipping import build
from adsel.sweep.pieces import Episode, Piece, play_piece


class NodeInfo(NamedTuple):
    """What a new actor tells the pool about its node."""

    build: str
    """The version of adsel that the node runs, as `shipping.build` gives it."""
    address: str
    has_alarm: bool
    has_file_owners: bool


class PieceResult(NamedTuple):
    """What an actor returns for one piece."""

    episodes: list[Episode]
    traceback: str
    """The traceback of what the policy raised, or an empty string."""
    timed_out: bool
    seconds: float
    """The time that counts towards the run's timeout."""
    printed: list[str]


class PolicyActor:
    """A Ray actor with one CPU, which replays pieces one after another."""

    def __init__(self) -> None:
        threadpool_limits(1)  # an actor has one CPU, and sums in one order on every machine
        # Ray's handler raises SystemExit, which would pass for the policy's own fault and fail its
        # run. The work of an actor that dies is tried again.
        restore_default_sigterm()
        self._output = OutputCapture()

    def node_info(self) -> NodeInfo:
        return NodeInfo(build(), ray.util.get_node_ip_address(), HAS_ALARM, has_file_owners())

    def is_warm(self, warm_ups: list[warming.WarmUp]) -> bool:
        """Load the cached kernels, and return whether none is left to compile."""
        return warming.load(warm_ups)

    def warm_up(self, warm_ups: list[warming.WarmUp]) -> None:
        """Compile the missing kernels, sharing that with the node's other actors."""
        warming.share_out(warm_ups)

    def play(
        self,
        packed_class: bytes,
        played: Played,
        piece: Piece,
        max_tasks: int,
        always: bool,
        seconds_left: float | None,
    ) -> PieceResult:
        """Replay a piece. A fault in the policy is returned, and not raised.

        Args:
            packed_class: The policy's class, as `shipping.packed` gives it.
            played: The dataset.
            piece: The setting, chunks and seeds to play.
            max_tasks: The most Ray tasks that one decision may use at once, or 0 for none.
            always: Whether to use tasks even where they would be slower.
            seconds_left: What is left of the run's timeout, if it has one.
        """
        episodes, trace, clock = [], "", RunTimer(seconds_left)
        try:
            with self._output.capturing():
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
        return PieceResult(episodes, trace, clock.expired, clock.seconds, self._output.take())


@lru_cache(maxsize=64)
def _unpacked(packed_class: bytes) -> type[AnyPolicy]:
    kind: type[AnyPolicy] = pickle.loads(packed_class)
    return kind
