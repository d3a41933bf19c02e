"""All that adsel asks of Ray."""

from adsel.sweep.engine.connection import check_address, connected
from adsel.sweep.engine.pool import Pool

__all__ = ["Pool", "check_address", "connected"]
