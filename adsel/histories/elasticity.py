"""The form of the response curve:  payoff = level · exposure^e,  where e is the elasticity."""

from typing import NamedTuple, TypeVar

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.history import History

PRIOR, PRIOR_SD = 0.7, 0.12  # from auction logs and real accounts: see docs/budgets.md

Ratio = TypeVar("Ratio", float, Floats)


class Elasticity(NamedTuple):
    """An elasticity, and what follows from it. At 1, rates do not fall with volume."""

    value: float
    sd: float = 0.0
    """The posterior's standard deviation, or 0 if the value was given."""

    @property
    def learnt(self) -> float:
        """The weight of the report in a fitted value. The rest is the prior's."""
        return 1 - (self.sd / PRIOR_SD) ** 2

    def payoff_factor(self, ratio: Ratio) -> Ratio:
        """Return by how much a payoff is multiplied when its exposure is multiplied by `ratio`."""
        factor: Ratio = ratio**self.value
        return factor

    def rate_factor(self, ratio: Ratio) -> Ratio:
        """Return by how much a mean rate is multiplied when its exposure is, by `ratio`."""
        factor: Ratio = ratio ** (self.value - 1)
        return factor

    def levels(self, history: History) -> Floats:
        """Return what each cell would pay on one unit of exposure, or NaN if it did not run."""
        return np.asarray(history.rates * history.exposures ** (1 - self.value))

    def best_mix(self, history: History, levels: Floats) -> Floats:
        """Return, for each row and placement, the largest Σ a · w^e over shares w, with levels a.

        That is (Σ a^p)^(1/p) for p = 1 / (1 − e), and max a at e = 1.
        """
        best = np.nan_to_num(history.by_placement(levels, np.fmax))
        if self.value < 1:
            ratios = np.fmax(levels, 0) / np.where(best > 0, best, 1)[:, history.placement_of]
            powers = history.by_placement(ratios ** (1 / (1 - self.value)))
            best *= np.maximum(powers, 1) ** (1 - self.value)
        return np.asarray(best)
