"""What a budget's move is expected to bring, with a range that doubts adsel's own curve."""

from typing import NamedTuple

import numpy as np

from adsel.advice.estimates import Estimates
from adsel.basics.arrays import Floats

_ELASTICITY_SD = 0.2  # of a campaign's own, around the account's
_LEAST_ELASTICITY = 0.1
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_VALUES = 200, 2000, 1_000_000


class Forecast(NamedTuple):
    """A period's payoff with the advised amounts, and without the move."""

    payoff: float
    """What the advised amounts are expected to bring."""
    present_payoff: float
    """What the same total is expected to bring in the present split."""
    gain_low: float
    """The lower end of a 90% range for the gain of the one over the other, as a fraction."""
    gain_high: float
    """The upper end of that range."""


def forecast(estimates: Estimates, amounts: Floats, unmoved: Floats) -> Forecast | None:
    """Compare the `amounts` with the same total `unmoved`. Return None if neither would pay.

    Each draw gives each campaign a rate from the belief, an elasticity of its own, and a curve that
    is a power or saturates. All those curves pass through the campaign's present spend.
    """
    payoff, present_payoff = (float(estimates.payoffs(spend).sum()) for spend in (amounts, unmoved))
    if present_payoff <= 0:
        return None
    ads = np.flatnonzero(amounts + unmoved)
    anchor = np.where(estimates.present > 0, estimates.present, np.maximum(amounts, unmoved))
    rng = np.random.default_rng(0)
    shape = int(np.clip(_MOST_VALUES // len(ads), _FEWEST_DRAWS, _MOST_DRAWS)), len(ads)

    log_sd = np.sqrt(estimates.belief.forecast.effect_var[ads])
    levels = estimates.payoffs(anchor)[ads] * rng.lognormal(-(log_sd**2) / 2, log_sd, shape)
    elasticity = rng.normal(estimates.curve.elasticity.value, _ELASTICITY_SD, shape)
    elasticity = elasticity.clip(_LEAST_ELASTICITY, 1)
    saturates = rng.random((shape[0], 1)) < 0.5

    def drawn_payoffs(spend: Floats) -> Floats:
        multiple = spend[ads] / anchor[ads]
        saturating = multiple / (elasticity + (1 - elasticity) * multiple)
        return np.asarray((levels * np.where(saturates, saturating, multiple**elasticity)).sum(1))

    without = drawn_payoffs(unmoved)
    low, high = np.quantile((drawn_payoffs(amounts) - without) / np.abs(without), [0.05, 0.95])
    gain = payoff / present_payoff - 1
    return Forecast(payoff, present_payoff, min(float(low), gain), max(float(high), gain))
