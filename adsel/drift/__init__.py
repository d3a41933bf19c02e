"""A belief that expects change: a bank of Kalman filters, weighted by their likelihood."""

from adsel.drift.belief import DriftBelief
from adsel.drift.model import Model
from adsel.drift.prior import drift_prior

__all__ = ["DriftBelief", "Model", "drift_prior"]
