"""How rates are supposed to move. For an ad in a placement, on one day:

    log rate = the placement's level + its daily shock + the ad's effect + its weekday + noise

The level is a random walk, and the effect an AR(1) around the placement's other ads. The payoff on
exposure n is a count of events with mean n · rate / c, times their value c.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats


class Model(NamedTuple):
    """The model's constants. They are fields so that benchmarks can measure what each earns."""

    steps: tuple[float, ...] = (0.0003, 0.005, 0.03)
    """Guesses at the variance of an effect's daily step."""
    noises: tuple[float, ...] = (0.001, 0.04)
    """Guesses at the variance of the daily noise that no exposure averages away."""
    spread: float = 0.5
    """The variance of the ads' effects, before any is known."""
    shock: float = 0.01
    """The variance of a placement's daily shock, before any is known."""
    weekday: float = 0.002
    """The variance of an ad's weekday effects."""
    test_days: float = 7.0
    """For how many days the planner supposes that a share is kept. One day of it shows little."""
    tail_days: float = 21.0
    """For how many days after those it counts what the share teaches."""
    floor: float = 0.002
    """The share that is spread evenly, in case the model is wrong."""

    def variances(self) -> Floats:
        """Return the step and noise variances of each filter: one for each pair of guesses."""
        return np.array(list(product(self.steps, self.noises))).T.copy()


ON_A_CURVE = Model(steps=(0.0003, 0.003), noises=(0.03, 0.2))
"""Under diminishing returns a noisy rate moves real money, so memory is longer."""
