"""The drifting belief: the filters, and the ads' correlation."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError
from adsel.beliefs.drift.filters import ALL, Filters, update_filters
from adsel.beliefs.drift.forecast import Blend, blend, calendar, totals
from adsel.beliefs.drift.model import WEEK, Model
from adsel.beliefs.outlook import Outlook

_REACH = 1.645  # standard deviations on either side that hold 90% of a Gaussian


@dataclass(frozen=True, eq=False)
class DriftBelief:
    """An immutable belief over true payoffs that move. `drift_prior` makes the first one."""

    model: Model
    filters: Filters
    correlation: Floats
    """[ad, ad]: of the ads' drift."""
    today: int
    """The coming day's weekday, counted from the first training day's."""
    losses: bool
    """Whether any payoff has been negative."""

    @property
    def mean(self) -> Floats:
        """Each ad's expected payoff on the coming day."""
        return np.array(self._blend.payoff[self.today])

    @property
    def sd(self) -> Floats:
        """The standard deviation of each ad's true payoff on the coming day."""
        root, variance = self._blend.root[self.today], self._root_var * self._blend.noise_var
        return np.asarray(np.sqrt(variance * (4 * root**2 + 2 * variance)))

    def interval(self) -> tuple[Floats, Floats]:
        """Return a 90% interval for what each ad will pay on the coming day, noise included."""
        reach = _REACH * np.sqrt((self._root_var + 1) * self._blend.noise_var)
        roots = self._blend.root[self.today] + np.array([-reach, reach])
        low, high = roots * np.abs(roots)
        return (low, high) if self.losses else (np.maximum(low, 0.0), np.maximum(high, self.mean))

    def update(self, ad: int, payoff: float) -> Self:
        """Return the belief one day later, after `ad` has paid `payoff`."""
        ads = len(self.correlation)
        if not (isinstance(ad, (int, np.integer)) and 0 <= ad < ads and math.isfinite(payoff)):
            raise InputError(
                f"update needs a column index from 0 to {ads - 1} and a finite payoff, "
                f"not {ad} and {payoff}"
            )
        payoffs, others = np.empty(ads), self.correlation[ad].copy()
        payoffs[ad], others[ad] = payoff, 0.0
        return self._tomorrow(payoffs, int(ad), others, self.losses or bool(payoff < 0))

    def wait(self) -> Self:
        """Return the belief one day later, with nothing seen."""
        gap = np.full(len(self.correlation), np.nan)
        return self._tomorrow(gap, ALL, gap, self.losses)

    def draw(self, rng: np.random.Generator) -> Floats:
        """Return one joint sample of the coming day's true payoffs."""
        ratio = np.sqrt(self._root_var[:, None] / self._root_var)
        factor = np.linalg.cholesky(self.correlation * np.minimum(ratio, ratio.T))
        return self.mean + self.sd * (factor @ rng.standard_normal(len(factor)))

    def outlook(self, horizon: int, days_left: int | None, offered: Bools | None = None) -> Outlook:
        """Return the next `horizon` days. With `days_left`, the later levels share a tail of days.

        An ad has to overtake only the `offered` ones, which are all by default.
        """
        ads = len(self.correlation)
        if offered is None or not self.model.secant:
            offered = np.full(ads, self.model.secant)
        days, walk = calendar(self.today, self.model.spans(horizon, days_left))
        mean, cov = totals(self._blend, self.today, days, walk, self.correlation, offered)
        return Outlook(mean, cov, np.zeros(ads), 1.0)

    def _tomorrow(self, payoffs: Floats, shown: int, others: Floats, losses: bool) -> Self:
        filters, model = self.filters.copy(), self.model
        errors = np.empty(filters.squares.shape)
        update_filters(
            filters, self.today, payoffs, shown, others, model.pooling, model.outlier, errors
        )
        return type(self)(model, filters, self.correlation, (self.today + 1) % WEEK, losses)

    @cached_property
    def _blend(self) -> Blend:
        return blend(self.filters, self.model.own_fit, self.losses)

    @property
    def _root_var(self) -> Floats:
        """The variance of each ad's true root on the coming day, as a multiple of σ²."""
        return np.asarray(self._blend.cov[self.today, self.today])
