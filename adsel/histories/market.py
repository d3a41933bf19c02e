"""A seeded synthetic market of correlated ads, with optional drift and bursts."""

from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator

from adsel.basics.arrays import Floats

_PERSISTENCE = 0.97  # of drift from one day to the next: a half-life of 23 days
_BURST_DAYS = 20  # as long as the paper's "best phones" burst
_BURST_HEIGHT = 3.0


class Market(BaseModel):
    """payoff = level · (1 + spread · offset + drift · AR(1) + noise · shock + bursts), at least 0.

    Offsets, drift and shocks are standard normal, and each has the ads' correlation.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    ads: Annotated[int, Field(ge=2, le=5000)] = 9
    days: Annotated[int, Field(ge=3, le=10_000)] = 225
    level: PositiveFloat = 20.0
    spread: NonNegativeFloat = 0.1
    noise: NonNegativeFloat = 0.15
    drift: NonNegativeFloat = 0.0
    bursts: Annotated[int, Field(ge=0, le=10_000)] = 0
    correlation: Annotated[float, Field(ge=0, le=1)] = 0.7
    """Ads alternate between two themes: this within a theme, minus half of it between them."""
    matrix: list[list[float]] | None = None
    """The whole correlation matrix, in place of `correlation`."""
    seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _matrix_is_a_correlation(self) -> Self:
        if self.matrix is None:
            return self
        if [len(row) for row in self.matrix] != [self.ads] * self.ads:
            raise ValueError(f"matrix must be {self.ads} × {self.ads}, to match ads")
        matrix = np.array(self.matrix)
        shaped = np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)
        if not shaped or np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise ValueError("matrix must be symmetric, positive semi-definite, 1 on the diagonal")
        return self

    def table(self) -> pd.DataFrame:
        rng = np.random.default_rng(self.seed)
        root = np.linalg.cholesky(self._correlations() + 1e-8 * np.eye(self.ads))
        offset = root @ rng.standard_normal(self.ads)
        shocks, wander = rng.standard_normal((2, self.days, self.ads)) @ root.T
        for day in range(1, self.days):
            wander[day] = (
                _PERSISTENCE * wander[day - 1] + (1 - _PERSISTENCE**2) ** 0.5 * wander[day]
            )
        relative = 1 + self.spread * offset + self.drift * wander + self.noise * shocks
        for burst in range(self.bursts):
            start = int(self.days * (burst + 1) / (self.bursts + 1))
            relative[start : start + _BURST_DAYS, rng.integers(self.ads)] += _BURST_HEIGHT
        return pd.DataFrame(
            self.level * relative.clip(min=0).round(4),
            index=pd.date_range("2012-01-01", periods=self.days, name="date"),
            columns=[f"ad-{ad + 1:0{len(str(self.ads))}}" for ad in range(self.ads)],
        )

    def _correlations(self) -> Floats:
        if self.matrix is not None:
            return np.array(self.matrix)
        theme = np.arange(self.ads) % 2
        matrix = self.correlation * np.where(theme[:, None] == theme, 1.0, -0.5)
        np.fill_diagonal(matrix, 1.0)
        return matrix
