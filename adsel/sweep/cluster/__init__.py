"""All that adsel asks of Ray."""

from adsel.sweep.cluster.connection import check_address, connected
from adsel.sweep.cluster.pool import Pool

__all__ = ["Pool", "check_address", "connected"]
