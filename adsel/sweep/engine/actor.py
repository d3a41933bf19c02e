"""The actor: it holds one policy's belief at a time, and is reused for the whole sweep."""

import pickle
import traceback
from functools import lru_cache

import ray
from threadpoolctl import threadpool_limits

from adsel import planner
from adsel.basics.arrays import Floats
from adsel.policies import Policy
from adsel.policies.planning import PlanningPolicy
from adsel.sweep.engine.branches import RemoteContest
from adsel.sweep.engine.shipping import build
from adsel.sweep.pieces import Episode, Piece, play_piece


class PolicyActor:
    def __init__(self) -> None:
        threadpool_limits(1)  # an actor has one CPU, and sums in one order on every machine

    def introduce(self) -> tuple[str, str]:
        """Its build of adsel, and its node's address."""
        return build(), ray.util.get_node_ip_address()

    def play(
        self, packed_class: bytes, payoffs: Floats, piece: Piece, lanes: int, always: bool
    ) -> list[Episode] | str:
        """The piece's episodes, or the traceback of what went wrong. No `lanes`, no tasks."""
        try:
            kind = _unpacked(packed_class)
            if issubclass(kind, PlanningPolicy):
                planner.warm_up()  # so that no run is charged with loading the kernel
            contest = RemoteContest(lanes, always, piece.days) if lanes else planner.Plan.contest
            planner.contest.set(contest)
            return play_piece(kind, payoffs, piece)
        except (Exception, SystemExit):
            return traceback.format_exc()


@lru_cache(maxsize=64)
def _unpacked(packed_class: bytes) -> type[Policy]:
    kind: type[Policy] = pickle.loads(packed_class)
    return kind
