"""What a user can say about a payoff file. The same names serve Python, specs and the CLI."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

AUTO_LEVEL = "auto"
"""The `level` that means the finest one that can hold a budget, if the ads share spend."""


class ReadOptions(BaseModel):
    """Each option settles something that a file may leave in doubt."""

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
    """The end of a message that asks for an option, wherever the user sets options."""
    flags = " or ".join(f"--{option.replace('_', '-')} {value}" for value in values)
    return f"pass {flags} ({option} in a spec or in Python)"
