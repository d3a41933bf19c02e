"""The question about the next day and its answer, with or without exposures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from adsel.basics.arrays import Bools
from adsel.basics.errors import InputError, check_whole, suggestion
from adsel.histories.history import Measure


class Question(NamedTuple):
    days_left: int
    offer: list[str] | None
    new: list[str]
    ended: list[str]
    train_days: int | None
    seed: Sequence[int]

    def check_offer(self, known: Collection[str]) -> None:
        for ad in (ad for ad in self.offer or () if ad not in known and ad not in self.new):
            raise InputError(
                f"{ad} is not in the history. {suggestion(ad, known)} "
                "If it is new, pass it as new (--new)."
            )
        for ad in self.ended:
            if ad not in known:
                raise InputError(f"{ad} is not in the history. {suggestion(ad, known)}")
            if ad in (*(self.offer or ()), *self.new):
                raise InputError(f"{ad} cannot both have ended and be on offer.")

    def training_days(self, several: Bools, picks_one: bool) -> int:
        """How many days train. `several` marks those on which ads ran side by side."""
        days, last = len(several), int(np.flatnonzero(several)[-1]) + 1 if several.any() else 0
        if self.train_days is None:
            return last or days
        check_whole("train_days", self.train_days, 0)
        if not (least := last * picks_one) <= self.train_days <= days:
            why = ", and a day after training can hold only the ad that was shown" * picks_one
            raise InputError(
                f"train_days must be from {least} to {days}, not {self.train_days}: "
                f"the history has {days} days{why}"
            )
        return self.train_days


@dataclass(frozen=True, eq=False)
class Advice:
    ad: str
    """The ad to show, or the one with the largest share before any limit."""
    ads: pd.DataFrame
    """For each ad on offer: its `expected` payoff or rate, the `uncertainty` of that (a standard
    deviation), the value of `exploration`, its `share`, its `chance_best`, and `low` and `high`, a
    90% interval for what the day will show. NaN where the policy keeps no such figure. With
    exposures, also its `recent_share`, and any `placement`."""
    train_days: int
    idle: list[str]
    """The ads that are left out because they no longer run."""
    notes: list[str]
    measure: Measure | None = None
    """What the rates are; None for daily totals."""
