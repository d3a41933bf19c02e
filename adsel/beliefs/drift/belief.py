"""The drifting belief: the filters, the evidence for each, and the ads' correlation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError
from adsel.beliefs.drift.evidence import Evidence
from adsel.beliefs.drift.filters import Filters
from adsel.beliefs.drift.forecast import Blend, Forecast, forecast, shared_doubt
from adsel.beliefs.drift.model import LEVEL, Model
from adsel.beliefs.outlook import Outlook


@dataclass(frozen=True, eq=False)
class DriftBelief:
    """An immutable belief over true payoffs that move. `drift_prior` makes the first one."""

    model: Model
    filters: Filters
    evidence: Evidence
    correlation: Floats
    """[ad, ad]: of the ads' drift."""
    losses: bool = False
    """Whether any payoff has been negative."""

    @property
    def mean(self) -> Floats:
        """Each ad's expected payoff on the coming day."""
        return self._today.mean[:, 0].copy()

    @property
    def sd(self) -> Floats:
        """The standard deviation of each ad's true payoff on the coming day."""
        return self._today.factor[:, 0, 0].copy()

    def update(self, ad: int, payoff: float) -> Self:
        """The belief one day later, after `ad` has paid `payoff`."""
        seen = np.arange(len(self.correlation)) == ad
        if not (isinstance(ad, int | np.integer) and seen.any() and math.isfinite(payoff)):
            raise InputError(
                f"update needs a column index from 0 to {len(seen) - 1} and a finite payoff, "
                f"not {ad} and {payoff}"
            )
        evidence, error, variance, noise = self._errors(seen, seen * float(payoff))
        # Another ad's signal has covariance ρ · min(doubts) with this one's; see `shared_doubt`.
        doubt = variance - 1
        reach = self.correlation[ad] * np.minimum(doubt[:, ad, None] / doubt, 1.0)
        gain = reach / variance[:, ad, None]
        step = gain * error[:, ad, None] * np.sqrt(noise / noise[:, ad, None])
        return self._tomorrow(self.filters.corrected(step, gain * reach), evidence, payoff < 0)

    def update_all(self, payoffs: Floats) -> tuple[Self, Floats]:
        """The belief after a training day, in which each ad learns from its own payoff alone,
        and the day's standardised errors: [pace, ad], NaN where nothing could be foreseen."""
        seen = ~np.isnan(payoffs)
        evidence, error, variance, _ = self._errors(seen, np.where(seen, payoffs, 0.0))
        filters = self.filters.corrected(seen * error / variance, seen / variance)
        surprise = np.where(seen & self.evidence.known, error / np.sqrt(variance), np.nan)
        return self._tomorrow(filters, evidence, (payoffs < 0).any()), surprise

    def wait(self) -> Self:
        """The belief one day later, with nothing seen."""
        return self._tomorrow(self.filters, self.evidence, False)

    def draw(self, rng: np.random.Generator) -> Floats:
        """One joint sample of the coming day's true payoffs."""
        root = np.linalg.cholesky(self.correlation * shared_doubt(self._today.doubt))
        return self.mean + self.sd * (root @ rng.standard_normal(len(root)))

    def outlook(self, horizon: int, days_left: int | None) -> Outlook:
        """The next `horizon` days; with `days_left`, the last stands for a tail of days."""
        tail = 1
        if days_left is not None and horizon > 1:
            tail = min(days_left - horizon + 1, self.model.tail_days)
        mean, factor, noise_var, doubt = self._forecast(horizon, tail)
        cov = factor.transpose(1, 0, 2)[:, None] @ factor.transpose(1, 2, 0)
        cov *= self.correlation * shared_doubt(doubt)
        return Outlook(mean.T, cov, noise_var, float(tail))

    def _errors(self, seen: Bools, payoffs: Floats) -> tuple[Evidence, Floats, Floats, Floats]:
        """The new evidence, and for each pace and ad: the error e, its variance v, and σ²."""
        filters, values = self.filters, self.model.to_scale(payoffs)
        error = values - filters.today(filters.state)
        variance = filters.today(filters.today(filters.cov)) + 1
        evidence = self.evidence.sized(seen, values)
        noise = evidence.noise(self.model.pooling)
        evidence = evidence.scored(seen & self.evidence.known, error, variance, noise)
        return evidence, error, variance, noise

    def _tomorrow(self, filters: Filters, evidence: Evidence, loss: bool | np.bool_) -> Self:
        filters, losses = filters.tomorrow(self.model), self.losses or bool(loss)
        return replace(self, filters=filters, evidence=evidence, losses=losses)

    @cached_property
    def _today(self) -> Forecast:
        return self._forecast(1, 1)

    def _forecast(self, levels: int, tail: int) -> Forecast:
        return forecast(self.model, self._blend, self.filters.day, levels, tail, self.losses)

    @cached_property
    def _blend(self) -> Blend:
        evidence, weights = self.evidence, self.evidence.weights()
        state, cov = (weights @ self.filters.state).T, (weights @ self.filters.cov).T
        noise = weights @ evidence.noise(self.model.pooling)
        if not evidence.known.all():  # a new ad is a typical one, give or take its whole size
            new = ~evidence.known
            state[new, LEVEL] = state[:, LEVEL].sum() / max(evidence.known.sum(), 1)
            cov[new, LEVEL, LEVEL] = evidence.typical_size() / noise[new]
        scatter = weights @ evidence.squares / np.maximum(evidence.errors, 1)
        return Blend(state, cov, self.model.process_var @ weights, noise, scatter)
