"""All that adsel asks of Ray. Importing this file does not load Ray."""

from typing import TYPE_CHECKING, Any

from adsel.sweep.engine.connection import Cluster, check_address, connected

if TYPE_CHECKING:
    from adsel.sweep.engine.pool import Pool

__all__ = ["Cluster", "Pool", "check_address", "connected"]


def __getattr__(name: str) -> Any:
    if name != "Pool":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from adsel.sweep.engine.pool import Pool

    return Pool
