"""The question about the next day, with or without exposures."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Self

from adsel.basics.arrays import Bools, after_last
from adsel.basics.errors import InputError, check_whole
from adsel.histories.metadata import AdMetadata

_MOST_LAG, _MOST_TOTAL, _MOST_AMOUNT = 365, 10**9, 10**13


@dataclass(frozen=True)
class Question:
    """The options of `adsel next`."""

    days_left: int = 365
    offer: list[str] | None = None
    new: list[str] = field(default_factory=list)
    ended: list[str] = field(default_factory=list)
    hold: list[str] = field(default_factory=list)
    train_days: int | None = None
    seed: Sequence[int] = (0,)
    lag: float | None = None
    budget: float | None = None
    break_even: float | None = None
    total: int | None = None

    def __post_init__(self) -> None:
        check_whole("days_left", self.days_left, 1)
        if self.total is not None:
            check_whole("total", self.total, 1)
        if self.total is not None and self.budget is not None:
            raise InputError("give a budget for amounts of money or a total for weights, not both.")
        for name, value, most in (
            ("lag", self.lag or None, _MOST_LAG),
            ("budget", self.budget, _MOST_AMOUNT),
            ("break-even", self.break_even, _MOST_AMOUNT),
            ("total", self.total, _MOST_TOTAL),
        ):
            if value is not None and not (isinstance(value, Real) and 0 < value < math.inf):
                raise InputError(f"{name} must be a number above 0, not {value!r}")
            if value is not None and value > most:
                raise InputError(f"{name} must be at most {most:,}, not {value:,}")

    def about(self, ads: Collection[str], metadata: AdMetadata) -> Self:
        """With each name, id or path replaced by the name under which the history shows that ad."""

        def shown(name: str) -> str:
            return metadata.find(name, ads)

        def offered(name: str) -> str:
            if name in self.new and not metadata.matches(name, ads):
                return name
            return metadata.find(name, ads, " If it is new, pass it as new (--new).")

        offer = self.offer and [*map(offered, self.offer)]
        new, ended = [*map(offered, self.new)], [*map(shown, self.ended)]
        hold = [*map(shown, self.hold)]
        for ad in set(ended) & {*(offer or ()), *new, *hold}:
            raise InputError(f"{ad} cannot both have ended and be on offer.")
        return replace(self, offer=offer, new=new, ended=ended, hold=hold)

    def training_days(self, several: Bools, picks_one: bool) -> int:
        """How many days train. `several` marks those on which ads ran side by side."""
        days, last = len(several), after_last(several)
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
