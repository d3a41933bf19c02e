"""The advice for the next day."""

from dataclasses import dataclass, field

import pandas as pd

from adsel.advice.estimates import Estimates
from adsel.advice.forecast import Forecast
from adsel.advice.notes import Note
from adsel.histories.measure import Measure
from adsel.histories.metadata import AdMetadata


@dataclass(frozen=True, eq=False)
class Advice:
    """What `next_ad` returns: the ad to show, or the split of the traffic or the budget.

    Attributes:
        ad: The ad to show, or the one with the largest share before any limit.
        ads: For each ad on offer, the figures of `adsel next --json`. docs/cli.md lists them.
        train_days: The days on which the policy trained.
        idle: The ads that are left out because they no longer run.
        notes: What to know before acting, in a sentence each.
        measure: What the payoff and the exposure are. It is None for daily totals.
        date: The day advised, or the first day of its week or month.
        elasticity: The power of an ad's exposure with which its payoff is taken to grow.
        forecast: On spend, the `payoff` to expect, the `present_payoff` without the move, and a 90%
            range from `gain_low` to `gain_high`. It is None where there is nothing to go by.

    Example:
        >>> import adsel
        >>> advice = adsel.next_ad("sweeps/synthetic_budget.csv", budget=1000)
        >>> round(float(advice.ads["amount"].sum()))
        1000
        >>> advice.forecast.gain_low < advice.forecast.gain_high
        True
    """

    ad: str
    ads: pd.DataFrame
    train_days: int
    idle: list[str]
    notes: list[str]
    measure: Measure | None = None
    date: str | None = None
    elasticity: float = 1.0
    forecast: Forecast | None = None

    # The rest is for printing the advice, and is not public.
    coded_notes: list[Note] = field(default_factory=list, repr=False)
    metadata: AdMetadata = field(default_factory=AdMetadata, repr=False)
    estimates: Estimates | None = field(default=None, repr=False)

    @property
    def is_budget(self) -> bool:
        """Whether what is divided is money."""
        return self.measure is not None and self.measure.is_spend
