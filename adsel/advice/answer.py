"""The answer about the next day."""

from dataclasses import dataclass, field

import pandas as pd

from adsel.advice.money import Spending
from adsel.advice.rates import Rates
from adsel.histories.measure import Measure
from adsel.histories.metadata import AdMetadata


@dataclass(frozen=True, eq=False)
class Advice:
    ad: str
    """The ad to show, or the one with the largest share before any limit."""
    ads: pd.DataFrame
    """For each ad on offer, the figures of `adsel next --json`: docs/cli.md lists them."""
    train_days: int
    idle: list[str]
    """The ads that are left out because they no longer run."""
    notes: list[str]
    measure: Measure | None = None
    """What the rates are; None for daily totals."""
    date: str | None = None
    """The day advised, or the first of its week or month."""
    elasticity: float = 1.0

    # The rest is for printing the advice, and is not public.
    metadata: AdMetadata = field(default_factory=AdMetadata, repr=False)
    rates: Rates | None = field(default=None, repr=False)
    spending: Spending | None = field(default=None, repr=False)
