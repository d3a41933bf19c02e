"""What the filters' errors say: how noisy each ad is, and which pace fits."""

from typing import NamedTuple, Self

import numpy as np

from adsel.basics.arrays import Bools, Floats

_NOISE_MEMORY = 0.96  # per day on which the ad is seen
_PACE_MEMORY = 0.995  # per day on which any ad is seen
_DEGREES = 10  # of Student's t, so that one spike does not choose the pace
_LARGEST_SURPRISE = 25.0  # five standard deviations, so that one spike does not set σ²
_FIRST_NOISE = 0.02  # σ² over the mean square, before any error is known
_SIZE_FLOOR = 0.2  # of the mean size: an ad that pays nothing now may yet start to


class Evidence(NamedTuple):
    """Sums that forget, over errors e with variance vσ²."""

    log_likelihood: Floats
    """[pace]"""
    squares: Floats
    """[pace, ad]: Σ e² / v."""
    errors: Floats
    """[ad]: how many terms that sum has."""
    size: Floats
    """[ad]: the mean square of what was seen."""
    sightings: Floats
    """[ad]: on how many days it has been seen."""

    @classmethod
    def none(cls, paces: int, ads: int) -> Self:
        nothing = np.zeros(ads)
        return cls(np.zeros(paces), np.zeros((paces, ads)), nothing, nothing, nothing)

    @property
    def known(self) -> Bools:
        return self.sightings > 0

    def weights(self) -> Floats:
        """[pace]: its posterior probability."""
        odds = np.exp(self.log_likelihood - self.log_likelihood.max())
        return np.asarray(odds / odds.sum())

    def typical_size(self) -> float:
        """The known ads' mean size. Until something is paid there is no unit, and 1 will do."""
        return float(self.size.sum() / max(np.count_nonzero(self.sightings), 1)) or 1.0

    def noise(self, pooling: float) -> Floats:
        """σ²[pace, ad]: the ad's own mean of e² / v, shrunk towards all ads' mean.

        The pooled part grows as √size, halfway between counts and proportional noise.
        """
        typical = self.typical_size()
        share = np.sqrt(self.size / typical + _SIZE_FLOOR)
        pooled = (self.squares @ (1 / share) + _FIRST_NOISE * typical) / (self.errors.sum() + 1)
        return np.asarray(
            (self.squares + pooled[:, None] * (pooling * share)) / (self.errors + pooling)
        )

    def sized(self, seen: Bools, values: Floats) -> Self:
        """With today's values in the sizes. This comes first, as they may be what sets the unit."""
        size = self.size + seen * (values**2 - self.size) / (self.sightings + 1)
        return self._replace(size=size, sightings=self.sightings + seen)

    def scored(self, judged: Bools, error: Floats, variance: Floats, noise: Floats) -> Self:
        """With today's errors of the `judged` ads in the sums."""
        surprise = error**2 / (variance * noise)
        misfit = np.log(variance * noise) + (_DEGREES + 1) * np.log1p(surprise / _DEGREES)
        memory = np.where(judged, _NOISE_MEMORY, 1.0)
        square = np.minimum(surprise, _LARGEST_SURPRISE) * noise
        return self._replace(
            log_likelihood=_PACE_MEMORY * self.log_likelihood - misfit @ (judged / 2),
            squares=memory * self.squares + judged * square,
            errors=memory * self.errors + judged,
        )
