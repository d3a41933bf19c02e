import math

import numpy as np
from pydantic import NonNegativeFloat

from adsel.basics.arrays import Floats
from adsel.policies import base
from adsel.policies.count_policy import CountingPolicy


class Ucb1(CountingPolicy):
    """UCB1: each ad once, then the best mean + √(2 ln n / nᵢ), without the training days.

    Its guarantee is for payoffs between 0 and 1. On raw payoffs, their unit sets how far it
    explores.
    """

    class Settings(base.Settings):
        width: NonNegativeFloat = 1.0
        """Multiplies the bonus."""

    def start(self, train: Floats) -> None:
        super().start(train[:0])

    def plays_needed(self) -> int:
        return 1

    def bonus(self, day: base.Day) -> Floats:
        bonus = np.sqrt(2 * math.log(max(self.steps, 1)) / np.maximum(self.plays, 1))
        return np.asarray(self.settings.width * bonus)
