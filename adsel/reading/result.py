"""A table of payoffs, with the account of how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from adsel.basics.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd

    from adsel.histories.history import History


@dataclass(frozen=True, eq=False)
class Reading:
    table: pd.DataFrame  # sorted dates × ads, NaN where absent
    history: History | None  # None without an exposure column, or with `per: day`
    categories: dict[str, str]  # by ad; empty without a category column
    source: str
    form: str  # the container and its encoding, in words
    unit: str  # "line" or "row"
    date: str  # the columns that were taken; a wide table has none for ad and payoff
    ad: str | None
    payoff: str | None
    currency: str | None
    absent: pd.DataFrame  # the cells that the file lacks, even if `missing: zero` filled them
    summed: int  # rows added to an earlier row with the same date and ad
    skipped: pd.DataFrame  # line, reason, text
    notes: tuple[str, ...]  # what was assumed or converted

    @property
    def period(self) -> Literal["day", "week", "month"]:
        """The time that a row of the table stands for."""
        steps = self.table.index.to_series().diff().dt.days.dropna()
        if steps.empty:
            return "day"
        if steps.between(28, 31).mean() > 0.5 and (steps != 28).any():
            return "month"
        return "week" if (steps % 7 == 0).all() and steps.min() == 7 else "day"

    def columns(self) -> str:
        date = f'date "{self.date}"' if self.date else "dates from the unnamed column"
        if self.ad is None:
            return f"{date}, one column for each ad"
        return f'{date}, ad "{self.ad}", payoff "{self.payoff}"'

    def summary(self) -> str:
        """One line on what was taken, and one on what was changed or left, if anything was."""
        days, ads = self.table.shape
        size = f"{counted(days, self.period)} × {counted(ads, 'ad')}"
        remarks = []
        if self.summed:
            remarks.append(f"{counted(self.summed, 'repeated row')} summed")
        if len(self.skipped):
            counts = self.skipped["reason"].value_counts(sort=False).items()
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in counts)
            remarks.append(f"{counted(len(self.skipped), 'row')} skipped ({reasons})")
        lines = [f"{self.source}: {size}; {self.columns()}", "; ".join([*remarks, *self.notes])]
        return "\n  ".join(printable(line) for line in lines if line)
