"""A seeded synthetic market of correlated ads, with optional drift, bursts and traffic."""

from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import check_elasticity
from adsel.histories.history import History
from adsel.histories.measure import Measure

_PERSISTENCE = 0.97  # of drift from one day to the next: a half-life of 23 days
_BURST_DAYS = 20  # as long as the paper's "best phones" burst
_BURST_HEIGHT = 3.0
_CLICK_RATE = 0.01  # of a typical ad in the first placement
_MOST_CELLS = 50_000_000
_TRAFFIC_KEYS = {"placements", "position_bias", "link", "lifetime", "skew", "elasticity"}
_SPEND_ELASTICITY, _SPEND_NOISE = 0.7, 0.2  # the latter of the logarithm of an ad's daily spend


class Market(BaseModel):
    """A synthetic market, in which  payoff = level · (1 + move + bursts),  at least 0, and move =
    spread · offset + drift · AR(1) + noise · shock.

    Offsets, drift and shocks are standard normal, with the ads' correlation.

    With `impressions`, revenue per 1,000 of them is level · exp(move) · (1 + bursts) in the first
    placement, and comes from clicks that are drawn at random. With `spend`, that is the
    value per unit spent, and comes from sales. Both hold at an even split, and an ad's payoff goes
    with its exposure to the power `elasticity`.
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

    impressions: Annotated[int, Field(ge=1, le=10**12)] | None = None
    """Each placement's impressions on a typical day."""
    spend: Annotated[float, Field(ge=1, le=10**12)] | None = None
    """Each placement's spend on a typical day, in place of impressions."""
    sales: Annotated[float, Field(gt=0, le=10**9)] = 50.0
    """How many sales the first placement's spend brings on a typical day."""
    elasticity: Annotated[float, BeforeValidator(check_elasticity)] | None = None
    """The response curve's elasticity: by default 0.7 for spend, and 1 for impressions."""
    placements: Annotated[int, Field(ge=1, le=1000)] = 1
    position_bias: Annotated[float, Field(gt=0, le=1)] = 0.6
    """Each placement's rates, as a multiple of those of the one before."""
    link: Annotated[float, Field(ge=0, le=1)] = 0.8
    """The correlation of an ad's moves between two placements."""
    lifetime: Annotated[int, Field(ge=1)] | None = None
    """The mean number of days for which an ad runs. The first two run all the time."""
    skew: Annotated[float, Field(ge=0, le=10)] = 1.0
    """How unequal the logged split is: the standard deviation of the logarithm of its weights."""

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

    @model_validator(mode="after")
    def _traffic_needs_impressions(self) -> Self:
        if self.impressions and self.spend:
            raise ValueError("give impressions or spend, not both")
        needs = {} if self.spend else {"sales": "spend"}
        if not (self.impressions or self.spend):
            needs |= dict.fromkeys(sorted(_TRAFFIC_KEYS), "impressions or spend")
        for key, need in needs.items():
            if getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} needs {need}")
        if self.days * self.ads * self.placements > _MOST_CELLS:
            raise ValueError(f"days × ads × placements must be at most {_MOST_CELLS:,}")
        return self

    def table(self) -> pd.DataFrame:
        """Return the payoffs of a market without exposures."""
        rng = np.random.default_rng(self.seed)
        offset, wander, shocks = self._normals(rng)
        relative = 1 + self.spread * offset + self.drift * wander + self.noise * shocks
        return pd.DataFrame(
            self.level * (relative + self._bursts(rng)).clip(min=0).round(4),
            index=pd.date_range("2012-01-01", periods=self.days, name="date"),
            columns=_names("ad", self.ads),
        )

    def history(self) -> History:
        """Return the report of a market with impressions or spend."""
        rng = np.random.default_rng([self.seed, 1])
        weights = rng.lognormal(0, self.skew, (self.placements, self.ads))
        weights = weights * self._running(rng)[:, None]
        totals = self._total * rng.lognormal(0, 0.1, (self.days, self.placements, 1))
        if self.spend:
            weights *= rng.lognormal(0, _SPEND_NOISE, weights.shape)
        exposures = (totals * weights / weights.sum(axis=2, keepdims=True)).reshape(self.days, -1)
        exposures = exposures.round(2 if self.spend else 0)
        chances = self.true_rates() * self._saturation(exposures) / self._price
        if self.spend:
            events = rng.poisson(exposures * chances)
        else:
            events = rng.binomial(exposures.astype(np.int64), chances.clip(max=1))
        slots = np.repeat(_names("slot", self.placements), self.ads).tolist()
        return History.of(
            payoffs=events * self._price,
            exposures=exposures,
            events=events.astype(float),
            ads=_names("ad", self.ads) * self.placements,
            placements=slots if self.placements > 1 else None,
            dates=np.datetime64("2012-01-01") + np.arange(self.days),
            measure=self._measure,
        )

    def true_payoffs(self, exposures: Floats) -> Floats:
        """Return what those exposures, one for each cell of `history`, are expected to earn."""
        return exposures * self.true_rates() * self._saturation(exposures)

    @property
    def _total(self) -> float:
        return self.spend or self.impressions or 0

    def _saturation(self, exposures: Floats) -> Floats:
        elasticity = self.elasticity or (_SPEND_ELASTICITY if self.spend else 1.0)
        ratio = np.where(exposures > 0, exposures * self.ads / self._total, 1.0)
        return np.asarray(ratio ** (elasticity - 1))

    def true_rates(self) -> Floats:
        """Return the expected payoff of a unit of exposure at an even split, for each cell."""
        rng = np.random.default_rng(self.seed)

        def move() -> Floats:
            offset, wander, shocks = self._normals(rng)
            return self.spread * offset + self.drift * wander + self.noise * shocks

        shared = self.link**0.5 * move()
        level = self.level / self._measure.scale * (1 + self._bursts(rng))
        rates = [
            level * self.position_bias**slot * np.exp(shared + (1 - self.link) ** 0.5 * move())
            for slot in range(self.placements)
        ]
        return np.hstack(rates).clip(max=np.inf if self.spend else self._price)

    @property
    def _price(self) -> float:
        """The payoff of one click, or of one sale."""
        return (
            self.level * self.spend / self.sales if self.spend else self.level / 1000 / _CLICK_RATE
        )

    @property
    def _measure(self) -> Measure:
        return Measure("value", "cost") if self.spend else Measure("revenue")

    def _normals(self, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        root = np.linalg.cholesky(self._correlations() + 1e-8 * np.eye(self.ads))
        offset = root @ rng.standard_normal(self.ads)
        shocks, wander = rng.standard_normal((2, self.days, self.ads)) @ root.T
        for day in range(1, self.days):
            wander[day] = (
                _PERSISTENCE * wander[day - 1] + (1 - _PERSISTENCE**2) ** 0.5 * wander[day]
            )
        return offset, wander, shocks

    def _bursts(self, rng: np.random.Generator) -> Floats:
        bursts = np.zeros((self.days, self.ads))
        for burst in range(self.bursts):
            start = int(self.days * (burst + 1) / (self.bursts + 1))
            bursts[start : start + _BURST_DAYS, rng.integers(self.ads)] += _BURST_HEIGHT
        return bursts

    def _running(self, rng: np.random.Generator) -> Bools:
        """Return whether each ad runs on each day."""
        if self.lifetime is None:
            return np.ones((self.days, self.ads), bool)
        middle = rng.uniform(0, self.days, self.ads)
        reach = np.maximum(self.lifetime * rng.uniform(0.25, 0.75, self.ads), 1)
        reach[:2] = np.inf
        return np.asarray(np.abs(np.arange(self.days)[:, None] - middle) <= reach)

    def _correlations(self) -> Floats:
        if self.matrix is not None:
            return np.array(self.matrix)
        theme = np.arange(self.ads) % 2
        matrix = self.correlation * np.where(theme[:, None] == theme, 1.0, -0.5)
        np.fill_diagonal(matrix, 1.0)
        return matrix


def _names(kind: str, count: int) -> list[str]:
    return [f"{kind}-{number + 1:0{len(str(count))}}" for number in range(count)]
