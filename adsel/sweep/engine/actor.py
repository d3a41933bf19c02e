"""The actor: it holds one policy's belief at a time, and is reused for the whole sweep."""

import pickle
import traceback
from functools import lru_cache

import ray
from threadpoolctl import threadpool_limits

from adsel import planner
from adsel.policies import Policy
from adsel.sweep.engine.branches import RemoteSearch
from adsel.sweep.engine.shipping import build
from adsel.sweep.pieces import Episode, Piece, Played, play_piece


class PolicyActor:
    def __init__(self) -> None:
        threadpool_limits(1)  # an actor has one CPU, and sums in one order on every machine

    def introduce(self) -> tuple[str, str]:
        """Its build of adsel, and its node's address."""
        return build(), ray.util.get_node_ip_address()

    def play(
        self, packed_class: bytes, played: Played, piece: Piece, max_tasks: int, always: bool
    ) -> list[Episode] | str:
        """The piece's episodes, or the traceback of what went wrong. 0 `max_tasks`: no tasks."""
        try:
            kind = _unpacked(packed_class)
            search = (
                RemoteSearch(max_tasks, always, piece.days)
                if max_tasks
                else planner.Plan.pruned_values
            )
            planner.search.set(search)
            return play_piece(kind, played, piece)
        except (Exception, SystemExit):
            return traceback.format_exc()


@lru_cache(maxsize=64)
def _unpacked(packed_class: bytes) -> type[Policy]:
    kind: type[Policy] = pickle.loads(packed_class)
    return kind
