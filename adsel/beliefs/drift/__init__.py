"""A belief that expects change: a bank of Kalman filters, weighted by their likelihood."""

from adsel.beliefs.drift.belief import DriftBelief
from adsel.beliefs.drift.model import VERSION, Model
from adsel.beliefs.drift.prior import drift_prior, warm_up

__all__ = ["VERSION", "DriftBelief", "Model", "drift_prior", "warm_up"]
