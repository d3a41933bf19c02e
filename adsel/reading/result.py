"""A table of payoffs, with the account of how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from adsel.basics.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd

    from adsel.histories.history import History, ReaderFindings
    from adsel.histories.measure import Measure
    from adsel.histories.metadata import AdMetadata


@dataclass(frozen=True, eq=False)
class Reading:
    """A report as it was read: its figures, the columns taken, and what was assumed or skipped."""

    table: pd.DataFrame  # sorted dates × ads, NaN where absent
    history: History | None  # None without an exposure column, or with `per: day`
    categories: dict[str, str]  # by ad; empty without a category column
    source: str
    files: tuple[str, ...]  # the source of each download
    form: str  # the container and its encoding, in words
    unit: str  # "line" or "row"
    date: str  # the columns that were taken; a wide table has none for ad and payoff
    ad: str | None
    payoff: str | None
    exposure: str | None
    events: str | None
    placement: str | None
    currency: str | None
    absent: pd.DataFrame  # the cells that the file lacks, even if `missing: zero` filled them
    summed: int  # rows added to an earlier row with the same date and ad
    skipped: pd.DataFrame  # line, reason, text; indexed by file too, if there are several
    notes: tuple[str, ...]  # what was assumed or converted
    warning: str | None  # that what is maximised may not be the user's aim
    metadata: AdMetadata  # also on the history
    findings: ReaderFindings  # also on the history
    measure: Measure  # also on the history
    last_row_days: int | None  # also on the history
    budget_level: str | None  # the column that `level: auto` takes for the ads, on spend

    def to_history(self) -> History:
        """Return the history. Daily totals get an exposure of 1 on each day with a payoff."""
        from adsel.histories.history import History

        if self.history is not None:
            return self.history
        table = self.table.dropna(axis="columns", how="all")
        return History(table, table.notna().astype(float)).replace(
            measure=self.measure,
            metadata=self.metadata,
            findings=self.findings,
            last_row_days=self.last_row_days,
        )

    @property
    def period(self) -> Literal["day", "week", "month"]:
        """The time that a row of the table stands for."""
        from adsel.histories.calendar import period_of

        return period_of(self.table.index.to_numpy())

    def columns(self) -> str:
        """Say which column was taken for each role."""
        date = f'date "{self.date}"' if self.date else "dates from the unnamed column"
        if self.ad is None:
            return f"{date}, one column for each ad"
        roles = ("ad", "placement", "payoff", "exposure", "events")
        taken = {role: name for role in roles if (name := getattr(self, role)) is not None}
        if self.events == self.payoff:
            del taken["events"]
        return ", ".join([date, *(f'{role} "{name}"' for role, name in taken.items())])

    def goal(self) -> str:
        """Say what is maximised, per what, and which options change that."""
        if self.history is not None:
            options = "--payoff and --per (--per day goes by daily totals)"
            return f"{self.history.measure.rate}; change with {options}"
        totals = f"per {self.period}, showing one ad a {self.period}"
        if self.ad is None:
            return f"each column's payoff {totals}; --payoff and --per need a column of ads"
        return f"{self.payoff} {totals}; change with --payoff and --per"

    def summary(self) -> str:
        """Return a line each on what was taken, what was changed or left, and what is maximised."""
        days, ads = self.table.shape
        size = f"{counted(days, self.period)} × {counted(ads, 'ad')}"
        size = size if self.history is None else self.history.size.replace("day", self.period, 1)
        remarks = []
        if self.summed:
            remarks.append(f"{counted(self.summed, 'repeated row')} summed")
        if len(self.skipped):
            counts = self.skipped["reason"].value_counts(sort=False).items()
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in counts)
            remarks.append(f"{counted(len(self.skipped), 'row')} skipped ({reasons})")
        lines = [f"{self.source}: {size}; {self.columns()}", "; ".join([*remarks, *self.notes])]
        lines += [f"Maximising {self.goal()}", f"Warning: {self.warning}" if self.warning else ""]
        return "\n  ".join(printable(line) for line in lines if line)
