"""The options of the advice. This one model serves the flags, the keywords and a config file."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from adsel.basics.errors import InputError, check_whole

WAYS_TO_SET_TOTAL = ("budget", "total", "target_roas", "target_cpa")
"""The options of which only one may be given."""
_MOST_LAG, _MOST_TOTAL, _MOST_AMOUNT = 365, 10**9, 10**13


@dataclass(frozen=True)
class Flag:
    """How the command line offers an option."""

    metavar: str | None
    help: str
    kind: Any = str
    """The type into which the command line parses it."""


def _as_names(ads: Any) -> list[str]:
    """Take one name or several, each once. Ids may be given as numbers."""
    is_several = isinstance(ads, Iterable) and not isinstance(ads, str)
    return list(dict.fromkeys(map(str, ads if is_several else [ads])))


def _as_bounds(bounds: Any) -> dict[str, tuple[float | None, float | None]]:
    """Take a mapping of pairs, or texts of the form AD=LOW:HIGH."""
    if not isinstance(bounds, Mapping):
        bounds = dict(text.rpartition("=")[::2] for text in _as_names(bounds))
    return {str(ad): _as_range(str(ad), sides) for ad, sides in bounds.items()}


def _as_range(ad: str, sides: Any) -> tuple[float | None, float | None]:
    try:
        low, high = (
            None if side in (None, "", math.inf) else float(side)
            for side in (sides.split(":") if isinstance(sides, str) else sides)
        )
    except (TypeError, ValueError):
        low = high = math.nan
    if not ad or not all(0 <= side < math.inf for side in (low, high) if side is not None):
        raise InputError(
            f"{ad or 'an ad'} has {sides!r}, which is not a low and a high of 0 or more. Write "
            "'AD=LOW:HIGH', or {AD: [LOW, HIGH]}. Either side may be left empty."
        )
    if low is not None and high is not None and low > high:
        raise InputError(f"{ad} has a low of {low:g}, above its high of {high:g}.")
    return low, high


Names = Annotated[list[str], BeforeValidator(_as_names)]
AdBounds = Annotated[dict[str, tuple[float | None, float | None]], BeforeValidator(_as_bounds)]


class AdviceOptions(BaseModel):
    """What a user can tell the advice. docs/cli.md describes each option."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    budget: Annotated[
        float | None,
        Flag("AMOUNT", "Tomorrow's total spend. [default: the recent daily spend]", float),
    ] = None
    target_roas: Annotated[
        float | None, Flag("R", "Choose the largest total whose ROAS is at least this.", float)
    ] = None
    target_cpa: Annotated[
        float | None, Flag("C", "Choose the largest total whose CPA is at most this.", float)
    ] = None
    break_even: Annotated[
        float | None, Flag("RATE", "The ROAS below which spend loses money. [default: 1]", float)
    ] = None
    total: Annotated[
        int | None, Flag("N", "Give whole weights that sum to N in each placement.", int)
    ] = None
    offer: Annotated[
        Names | None,
        Flag("AD", "An ad to choose among. Repeatable. [default: those that run]", list[str]),
    ] = None
    new: Annotated[
        Names, Flag("AD", "One more ad, with or without a history. Repeatable.", list[str])
    ] = []
    ended: Annotated[
        Names, Flag("AD", "An ad to leave out, though it ran lately. Repeatable.", list[str])
    ] = []
    hold: Annotated[Names, Flag("AD", "An ad to keep as it is. Repeatable.", list[str])] = []
    bounds: Annotated[
        AdBounds,
        Flag("AD=LOW:HIGH", "An ad's least and most: money, or a share. Repeatable.", list[str]),
    ] = {}
    min_share: Annotated[
        float | None, Flag("SHARE", "The least share of each ad, such as 0.05.", float)
    ] = None
    max_share: Annotated[
        float | None, Flag("SHARE", "The largest share of any ad, such as 0.5.", float)
    ] = None
    max_growth: Annotated[
        Any, Flag("FACTOR", "The largest multiple of what an ad gets now, or inf. [default: auto]")
    ] = None
    caps: Annotated[
        bool, Flag(None, "Look for campaigns that cannot spend more. [default: on]", bool)
    ] = True
    elasticity: Annotated[
        Any,
        Flag("E", "Payoff goes with exposure to this power. [default: fitted on spend, else 1]"),
    ] = None
    lag: Annotated[
        float | None, Flag("DAYS", "The mean conversion lag, if sales come in late.", float)
    ] = None
    days_left: Annotated[
        int, Flag("N", "Days to go, the coming one included. [default: 365]", int)
    ] = 365
    train_days: Annotated[
        int | None,
        Flag("N", "Days to train on. [default: up to the last that holds several ads]", int),
    ] = None
    seed: Annotated[Any, Flag("N", "The seed of a random policy. [default: 0]", int)] = 0

    @property
    def has_target(self) -> bool:
        """Whether the advice is to choose the total."""
        return self.target_roas is not None or self.target_cpa is not None

    @property
    def named_ads(self) -> list[str]:
        """Every ad that an option names."""
        return [*(self.offer or ()), *self.new, *self.ended, *self.hold, *self.bounds]

    def flags_among(self, *names: str) -> list[str]:
        """Return the flags of those options that differ from their defaults."""
        fields = type(self).model_fields
        return [flag_of(name) for name in names if getattr(self, name) != fields[name].default]

    @model_validator(mode="before")
    @classmethod
    def _check_numbers(cls, given: dict[str, Any]) -> dict[str, Any]:
        for name, least in (("days_left", 1), ("total", 1), ("train_days", 0)):
            if given.get(name) is not None:
                check_whole(name, given[name], least)
        money = dict.fromkeys(("budget", "break_even", "target_roas", "target_cpa"), _MOST_AMOUNT)
        for name, most in (money | {"lag": _MOST_LAG, "total": _MOST_TOTAL}).items():
            value = given.get(name)
            if value is None or (name == "lag" and value == 0):
                continue
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not (is_number and 0 < value < math.inf):
                raise InputError(f"{name} must be a number above 0, not {value!r}")
            if value > most:
                raise InputError(f"{name} must be at most {most:,}, not {value:,}")
        return given

    @model_validator(mode="after")
    def _one_way_to_set_total(self) -> Self:
        if len(flags := self.flags_among(*WAYS_TO_SET_TOTAL)) > 1:
            raise InputError(
                f"each of these sets the total: give {' or '.join(flags[:2])}, not both."
            )
        return self


def flag_of(option: str) -> str:
    """Return an option's flag, such as `--max-growth`."""
    return f"--{option.replace('_', '-')}"
