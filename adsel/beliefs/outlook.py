"""What a belief expects of the coming days: all that the planner needs to know."""

from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Bools, Floats


class Outlook(NamedTuple):
    """A joint Gaussian over each ad's true payoff at each level of the look-ahead.

    A level may be the total of several days. Noise that differs by level goes in `cov[t, t]`.
    """

    mean: Floats
    """`mean[t, i]`: ad i at level t."""
    cov: Floats
    """`cov[t, u, i, j]`: ad i at level t with ad j at level u ≥ t. 1 × 1 × N × N if none moves."""
    noise_var: Floats
    """`noise_var[i]`: the variance of ad i's payoff around its true payoff."""
    weight: float
    """How many days the last level stands for."""

    def among(self, offered: Bools) -> "Outlook":
        """Return the outlook for the offered ads alone."""
        if offered.all():
            return self
        ads = np.flatnonzero(offered)
        cov = self.cov[:, :, ads[:, None], ads]
        return Outlook(self.mean[:, ads], cov, self.noise_var[ads], self.weight)
