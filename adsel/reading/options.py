"""What a user can say about a payoff file. The same names serve Python, specs and the CLI."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

AUTO_LEVEL = "auto"
"""The `level` that means the finest one that can hold a budget, if the ads share spend."""


class ReadOptions(BaseModel):
    """The options for reading a report. Each settles something that it may leave ambiguous.

    Args:
        date: The column of dates.
        ad: The column that names the ads. Rows with the same name are summed.
        level: The level whose rows are the ads, such as `campaign`. Finer rows are summed, and
            namesakes stay apart. `auto` takes, on spend, the finest that can hold a budget.
        payoff: The column of payoffs, or a kind of metric such as `clicks`.
        per: The column of exposures, a kind of metric, or `day` for daily totals.
        events: The column of the clicks or conversions that the payoff comes from, or `none`.
        placement: The column of placements, or `none` to sum over them.
        missing: In daily totals, whether an ad without a payoff was `absent` or earned `zero`.
        date_order: `dmy`, `mdy` or `ymd`, for dates such as 01/02/2025.
        decimal: `point` or `comma`, for numbers such as 1,234.
        encoding: The code page of a text file, such as `cp1251`.
        sheet: The sheet of a workbook.

    Example:
        >>> from adsel.reading import ReadOptions
        >>> ReadOptions(per="day", decimal="comma").is_daily
        True
    """

    # YAML reads `sheet: 2025` as a number, yet it is a name.
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    date: str | None = None
    ad: str | None = None
    level: str | None = None
    payoff: str | None = None
    per: str | None = None
    events: str | None = None
    placement: str | None = None
    missing: Literal["absent", "zero"] = "absent"
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def is_daily(self) -> bool:
        """Whether the user asks for daily totals, whatever exposure the file has."""
        return (self.per or "").strip().lower() == "day"

    @property
    def is_level_auto(self) -> bool:
        """Whether the reader is to choose the level at which budgets are set."""
        return (self.level or "").strip().lower() == AUTO_LEVEL


def passing(option: str, *values: str) -> str:
    """Return the end of a message that asks for an option, on the command line or elsewhere."""
    flags = " or ".join(f"--{option.replace('_', '-')} {value}" for value in values)
    return f"pass {flags} ({option} in a spec or in Python)"
