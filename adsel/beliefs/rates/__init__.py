"""A drifting belief over rates: payoff per unit of exposure, for each ad in each placement."""

from adsel.beliefs.rates.belief import RateBelief, rate_belief
from adsel.beliefs.rates.model import Model

__all__ = ["Model", "RateBelief", "rate_belief"]
