"""The paper's belief: true payoffs μ ~ N(θ, Σ), seen through noise of variance σ₀²."""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.beliefs.outlook import Outlook

# The full test of a covariance costs N³, more than any use of it, so large ones get the N² tests.
_FULL_CHECK_UP_TO = 256


class AnyBelief(Protocol):
    """What policies ask of a belief, static or drifting."""

    @property
    def mean(self) -> Floats: ...
    @property
    def sd(self) -> Floats: ...
    def update(self, ad: int, payoff: float) -> Self: ...
    def wait(self) -> Self: ...
    def draw(self, rng: np.random.Generator) -> Floats: ...
    def outlook(self, horizon: int, days_left: int | None) -> Outlook: ...


@dataclass(frozen=True, eq=False, init=False)
class Belief:
    """An immutable Gaussian belief over the ads' true payoffs, which never move.

    Args:
        mean: θ, each ad's expected payoff.
        cov: Σ, the covariance of the ads' true payoffs.
        noise_var: σ₀², the variance of a day's payoff around an ad's true payoff.

    Example:
        >>> import adsel
        >>> belief = adsel.Belief([1.0, 1.0], [[1.0, 0.5], [0.5, 1.0]], noise_var=1.0)
        >>> belief.update(ad=0, payoff=3.0).mean.tolist()  # the second ad is correlated
        [2.0, 1.5]
    """

    mean: Floats
    cov: Floats
    noise_var: float

    def __init__(self, mean: ArrayLike, cov: ArrayLike, noise_var: float) -> None:
        try:
            fields = np.array(mean, float), np.array(cov, float, order="C"), float(noise_var)
        except (TypeError, ValueError) as error:
            raise InputError(f"mean, cov and noise_var must be numbers: {error}") from None
        _check(*fields)
        self._freeze(*fields)

    def _freeze(self, mean: Floats, cov: Floats, noise_var: float) -> Self:
        mean.flags.writeable = cov.flags.writeable = False
        self.__dict__.update(mean=mean, cov=cov, noise_var=noise_var)
        return self

    def __reduce__(self) -> tuple[type[Self], tuple[Floats, Floats, float]]:
        return type(self), (self.mean, self.cov, self.noise_var)  # copies are frozen too

    @property
    def sd(self) -> Floats:
        """The standard deviation of each ad's true payoff."""
        return np.sqrt(self.cov.diagonal())

    def update(self, ad: int, payoff: float) -> Self:
        """Return the belief after `ad` has paid `payoff` (Eqs. 17 and 18, for the whole matrix).

        v = Σᵢᵢ + σ₀²      θ' = θ + Σᵢ (x − θᵢ) / v      Σ' = Σ − Σᵢ Σᵢᵀ / v
        """
        if not isinstance(ad, int | np.integer) or not 0 <= ad < len(self.mean):
            raise InputError(f"ad must be a column index from 0 to {len(self.mean) - 1}, not {ad}")
        if not math.isfinite(payoff):
            raise InputError(f"payoff must be a finite number, not {payoff}")
        row = self.cov[ad]
        v = row[ad] + self.noise_var
        mean = self.mean + row * ((payoff - self.mean[ad]) / v)
        b = row / math.sqrt(v)
        cov = self.cov - b[:, None] * b
        cov[ad] = cov[:, ad] = row * (self.noise_var / v)  # the same values, with no cancellation
        # With a singular Σ, rounding can leave a correlation above 1, and updates would amplify it.
        sd = np.sqrt(np.maximum(cov.diagonal(), 0.0))
        limit = sd[:, None] * sd
        np.minimum(np.maximum(cov, -limit, out=cov), limit, out=cov)
        return object.__new__(type(self))._freeze(mean, cov, self.noise_var)

    def wait(self) -> Self:
        """Return the belief after a day on which nothing was seen."""
        return self

    def draw(self, rng: np.random.Generator) -> Floats:
        """Return one joint sample of the true payoffs."""
        # The symmetric root is unique, so the sample scales with the unit even if Σ is singular.
        variances, axes = np.linalg.eigh(self.cov)
        variances[variances < 1e-12 * variances[-1]] = 0.0
        normal = rng.standard_normal(len(self.mean))
        return np.asarray(self.mean + axes @ (np.sqrt(variances) * (normal @ axes)))

    def outlook(self, horizon: int, days_left: int | None) -> Outlook:
        """Return the next `horizon` days. With `days_left`, the last stands for all the rest."""
        weight = 1.0 if days_left is None else days_left - horizon + 1.0
        noise_var = np.empty(len(self.mean))
        noise_var.fill(self.noise_var)
        return Outlook(self.mean[None].repeat(horizon, 0), self.cov[None, None], noise_var, weight)


def _check(mean: Floats, cov: Floats, noise_var: float) -> None:
    ads = mean.size
    if mean.ndim != 1 or ads == 0 or cov.shape != (ads, ads):
        raise InputError(f"mean needs shape (N,) and cov (N, N), not {mean.shape} and {cov.shape}")
    if not (np.isfinite(mean).all() and np.isfinite(cov).all()):
        raise InputError("mean and cov must be finite, with no NaN")
    if not 0 < noise_var < math.inf:
        raise InputError(f"noise_var must be positive and finite, not {noise_var}")
    rounding = 1e-6 * cov.diagonal().max()
    if cov.diagonal().min() < 0:
        raise InputError("cov must be positive semi-definite, but has a negative variance")
    if (cov - cov.T).max() > rounding:
        raise InputError("cov must be symmetric")
    if ads <= _FULL_CHECK_UP_TO and np.linalg.eigvalsh(cov)[0] < -ads * rounding:
        raise InputError("cov must be positive semi-definite, but has a negative eigenvalue")
