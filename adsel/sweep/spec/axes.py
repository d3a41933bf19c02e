"""The values that a spec gives one setting: one, a list, or a range."""

import math
from fractions import Fraction
from types import UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator

from adsel.basics.errors import InputError, suggestion
from adsel.basics.validation import validated

MOST_POINTS = 10_000
RANGE_KEYS = ("from", "to", "points", "log")
_DIGITS = 6
_SCALARS = {int, float, bool, str, type(None)}


class _Range(BaseModel):
    """Evenly spaced values, as in `{from: 0.1, to: 10, points: 5, log: true}`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, strict=True)

    start: float = Field(alias="from")
    to: float
    points: int = Field(ge=2, le=MOST_POINTS)
    log: bool = False

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.start == self.to:
            raise ValueError("from and to are equal. Give that one value instead.")
        if self.log and min(self.start, self.to) <= 0:
            raise ValueError("with log, from and to must be above 0.")
        return self

    def values(self, whole: bool) -> list[float]:
        """Return the points, rounded so that each has the same runs as that number in a list."""
        ends = (math.log10(end) if self.log else end for end in (self.start, self.to))
        first, last = (Fraction(repr(end)) for end in ends)
        steps = self.points - 1
        inner = [float(first + (last - first) * step / steps) for step in range(1, steps)]
        inner = [10**exponent for exponent in inner] if self.log else inner
        if whole:
            return list(dict.fromkeys(map(round, [self.start, *inner, self.to])))
        width = abs(self.to - self.start) / max(abs(self.start), abs(self.to))
        digits = _DIGITS + max(0, int(-math.log10(min(width, 1))))
        return [self.start, *(float(f"{point:.{digits}g}") for point in inner), self.to]


def axis(given: Any, annotation: Any, place: str) -> list[Any]:
    """Return the values that a spec gives one setting.

    A mapping is a range only where the setting is a number, since other settings may take one.
    """
    if given == []:
        raise InputError(f"{place} is an empty list. Give it a value, or remove it.")
    kinds, values = _kinds(annotation), []
    for entry in given if isinstance(given, list) else [given]:
        if isinstance(entry, dict) and kinds & {int, float} and kinds <= _SCALARS:
            for key in (key for key in entry if key not in RANGE_KEYS):
                hint = suggestion(str(key), RANGE_KEYS)
                raise InputError(f"{place}.{key} is not a key of a range. {hint}")
            values += validated(_Range, entry, place).values(whole=float not in kinds)
        else:
            values.append(entry)
    return values


def _kinds(annotation: Any) -> set[Any]:
    """Return the types that an annotation allows."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kinds(inner[0])
    if origin in (Union, UnionType):
        return {kind for member in inner for kind in _kinds(member)}
    return set(map(type, inner)) if origin is Literal else {origin or annotation}
