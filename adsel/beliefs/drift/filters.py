"""One Kalman filter for each pace and ad, all stepped at once."""

from typing import NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.drift.model import FIRST_WEEKDAY, LEVEL, PARTS, SWING, WEEK, Model

_DIFFUSE = 1e6  # so wide that an ad's first payoff sets its level, whatever the unit


class Filters(NamedTuple):
    """Variances are multiples of the ad's σ², so that the gains do not depend on it."""

    state: Floats
    """z[part, pace, ad]."""
    cov: Floats
    """P[part, part, pace, ad]."""
    day: int

    @classmethod
    def diffuse(cls, model: Model, ads: int) -> Self:
        cov = np.zeros((PARTS, *model.variances.shape, ads))
        _diagonal(cov)[:] = model.variances[..., None]
        cov[LEVEL, LEVEL] = _DIFFUSE
        return cls(np.zeros(cov.shape[1:]), cov, 0)

    def today(self, parts: Floats) -> Floats:
        """hᵀ · parts: the sum of the level, the swing and today's weekday effect."""
        return np.asarray(parts[LEVEL] + parts[SWING] + parts[FIRST_WEEKDAY + self.day % WEEK])

    def corrected(self, step: Floats, precision: Floats) -> Self:
        """z' = z + Ph · step      P' = P − Ph (Ph)ᵀ · precision

        For an ad seen with error e of variance v, step = e / v and precision = 1 / v.
        """
        link = self.today(self.cov)
        root = link * np.sqrt(precision)
        cov = root[:, None] * root
        np.subtract(self.cov, cov, out=cov)
        return type(self)(self.state + link * step, cov, self.day)

    def tomorrow(self, model: Model) -> Self:
        """z' = Fz      P' = FPFᵀ + Q"""
        state, cov = self.state.copy(), self.cov.copy()
        for swing in state[SWING], cov[SWING], cov[:, SWING]:
            swing *= model.persistence
        _diagonal(cov)[:] += model.process_var[..., None]
        return type(self)(state, cov, self.day + 1)


def _diagonal(cov: Floats) -> Floats:
    """Each part's variance, as a view that can be written to."""
    return cov.reshape(PARTS * PARTS, *cov.shape[2:])[:: PARTS + 1]
