"""How payoffs are supposed to move. For each ad, with noise of variance σ²:

    √payoff = level + swing + weekday[day mod 7] + noise

The level is a random walk, the swing an AR(1) that fades, and the weekday effects are very slow
random walks. A *pace* is one guess at their three variances, as multiples of σ².
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from adsel.basics.arrays import Floats

WEEK = 7
LEVEL, SWING, FIRST_WEEKDAY = 0, 1, 2
PARTS = FIRST_WEEKDAY + WEEK

_WEEKDAY_DRIFT = 0.002  # a weekday effect's daily variance, as a share of its first one


@dataclass(frozen=True)
class Model:
    """The model's constants. They are fields so that benchmarks can measure what each earns."""

    level_vars: tuple[float, ...] = (0.003, 0.04, 0.5)
    """Guesses at the variance of the level's daily step."""
    swing_vars: tuple[float, ...] = (0.1, 1.0, 6.0)
    """Guesses at the swing's stationary variance."""
    weekday_vars: tuple[float, ...] = (0.01, 1.0)
    """Guesses at the variance of the weekday effects."""
    persistence: float = 0.9
    """φ, the share of a swing that is left a day later."""
    root: bool = True
    """Whether the filters follow the payoff's square root, or the payoff itself."""
    pooling: float = 20.0
    """How many of an ad's own days the other ads' noise is worth."""
    tail_days: int = 8
    """The most days that the look-ahead's last level stands for: what is learnt goes stale."""

    @cached_property
    def variances(self) -> Floats:
        """[part, pace]: the level's daily variance, and the other parts' first ones."""
        paces = product(self.level_vars, self.swing_vars, self.weekday_vars)
        return np.array([(level, swing, *[weekday] * WEEK) for level, swing, weekday in paces]).T

    @cached_property
    def decay(self) -> Floats:
        """[part]: the diagonal of the transition matrix F."""
        return np.array([1.0, self.persistence, *[1.0] * WEEK])

    @cached_property
    def process_var(self) -> Floats:
        """[part, pace]: the diagonal of the process noise Q."""
        shares = np.array([1.0, 1 - self.persistence**2, *[_WEEKDAY_DRIFT] * WEEK])
        return np.asarray(self.variances * shares[:, None])

    def to_scale(self, payoffs: Floats) -> Floats:
        """Payoffs as the filters see them. A loss has a negative root."""
        return np.asarray(np.sign(payoffs) * np.sqrt(np.abs(payoffs))) if self.root else payoffs
