"""Advisers for a budget: each takes the days so far, and gives a share for each ad."""

from dataclasses import dataclass

import numpy as np

import adsel
from adsel.basics.arrays import Floats


@dataclass(frozen=True)
class Adsel:
    """`adsel next`, with all the case's ads on offer."""

    policy: str | adsel.SplitPolicy = "vi-cor-split"
    elasticity: float | None = None
    max_growth: float | None = None

    def __call__(self, days: adsel.History) -> Floats:
        advice = adsel.next_ad(days, **vars(self), offer=days.ads)
        return advice.ads["share"][days.ads].to_numpy()


def last_week(days: adsel.History) -> Floats:
    spend = days.exposures[-7:].sum(axis=0) + 1e-9
    return spend / spend.sum()


@dataclass(frozen=True)
class FixedCurve:
    """Equal marginal returns at a fixed elasticity, from decayed sums and some events of prior."""

    elasticity: float
    decay: float
    prior_events: float

    def __call__(self, days: adsel.History) -> Floats:
        weights = self.decay ** np.arange(len(days))[::-1]
        payoffs, events = weights @ days.payoffs, weights @ days.events
        effective = weights @ days.exposures**self.elasticity
        prior = self.prior_events / max(events.sum(), 1e-9)
        levels = (payoffs + prior * payoffs.sum()) / (effective + prior * effective.sum()) + 1e-300
        shares = (levels / levels.max()) ** (1 / (1 - self.elasticity))
        return shares / shares.sum()


FIXED_CURVES = [
    FixedCurve(elasticity, decay, events)
    for elasticity in (0.6, 0.7, 0.8)
    for decay in (0.9, 0.95, 0.98)
    for events in (1, 3)
]
