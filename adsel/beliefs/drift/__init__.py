"""A belief that expects change: a bank of Kalman filters, weighted by their likelihood."""

from adsel.beliefs.drift.belief import DriftBelief
from adsel.beliefs.drift.model import Model
from adsel.beliefs.drift.prior import drift_prior

__all__ = ["DriftBelief", "Model", "drift_prior"]
