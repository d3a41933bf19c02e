"""A table of payoffs, with the account of how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from adsel.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Reading:
    table: pd.DataFrame
    categories: dict[str, str]
    source: str

    def summary(self) -> str:
        days, ads = self.table.shape
        return printable(f"{self.source}: {counted(days, 'day')} × {counted(ads, 'ad')}")
