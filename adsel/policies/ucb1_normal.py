import math
from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat

from adsel.basics.arrays import Floats
from adsel.policies import base
from adsel.policies.count_policy import CountingPolicy


class Ucb1Normal(CountingPolicy):
    """UCB1-Normal: an ad with nᵢ < ⌈8 ln t⌉, or else the best mean + √(16 s²ᵢ ln(t − 1) / nᵢ)."""

    class Settings(base.Settings):
        forced: NonNegativeFloat = 8.0
        """An ad with fewer than ⌈`forced` · ln t⌉ plays, or than 2, goes first."""
        warm_start: bool = True
        """Whether each training day counts as one play of each ad and one step of t."""
        bonus: Literal["log", "linear"] = "log"
        """`log` has ln(t − 1) in the bonus; `linear` has t − 1, as the paper prints it."""

    def start(self, train: Floats) -> None:
        super().start(train if self.settings.warm_start else train[:0])

    def plays_needed(self) -> int:
        return max(2, math.ceil(float(self.settings.forced) * math.log(self.steps + 1)))

    def bonus(self, day: base.Day) -> Floats:
        growth = math.log(max(self.steps, 1)) if self.settings.bonus == "log" else self.steps
        return np.asarray(np.sqrt(16 * self.variance() * growth / np.maximum(self.plays, 1)))
