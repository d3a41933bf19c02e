"""The paper's protocol: evenly spaced, overlapping chunks of days, each split in two."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from adsel.basics.errors import InputError, check_elasticity
from adsel.basics.text import counted
from adsel.histories.history import History

_FEWEST_DAYS = 3
_MOST_DEFAULT_DAYS = 150
_Traffic = Annotated[float, Field(gt=0, allow_inf_nan=False)]


def check_elasticity_setting(given: Any) -> float | Literal["fitted"]:
    """Return `given` as an elasticity or as the word `fitted`, or refuse it."""
    return "fitted" if isinstance(given, str) and given == "fitted" else check_elasticity(given)


ElasticitySetting = Annotated[float | Literal["fitted"], BeforeValidator(check_elasticity_setting)]


class Chunk(NamedTuple):
    """A window of a table: rows `start` to `split` train, and `split` to `stop` are replayed."""

    start: int
    split: int
    stop: int


class Environment(NamedTuple):
    """How a replay of exposures departs from the log. A policy is not told the elasticity."""

    traffic: float = 1.0
    elasticity: float = 1.0


class Played(NamedTuple):
    """What an actor needs of a dataset."""

    history: History
    environment: Environment | None
    """The replay's traffic and elasticity, or None for daily totals."""
    span: slice
    """The rows from the first replayed one to the last."""


class Protocol(BaseModel):
    """How a sweep cuts each table into chunks, and in which environments it replays them."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    chunks: Annotated[int, Field(ge=1, le=10_000)] = 8
    chunk_days: Annotated[int, Field(ge=_FEWEST_DAYS)] | None = None
    train_share: Annotated[float, Field(gt=0, lt=1)] = 0.2
    traffic: Annotated[list[_Traffic], Field(min_length=1, max_length=100)] = [1.0]
    """The paper's M, as multiples of each day's logged exposure."""
    elasticity: Annotated[list[ElasticitySetting], Field(min_length=1, max_length=100)] | None = (
        None
    )
    """The replay's elasticity. By default it is fitted on spend, and else 1."""

    @field_validator("traffic", "elasticity", mode="before")
    @classmethod
    def _one_or_several(cls, values: Any) -> Any:
        return values if isinstance(values, list | None) else [values]

    def cut(self, days: int) -> tuple[Chunk, ...]:
        """Return the chunks of a table of `days` rows, without any that would repeat another."""
        if days < _FEWEST_DAYS:
            raise InputError(
                f"it has {counted(days, 'day')}; a sweep needs {_FEWEST_DAYS} or more."
            )
        length = self.chunk_days or min(max(2 * days // 3, _FEWEST_DAYS), _MOST_DEFAULT_DAYS)
        if length > days:
            raise InputError(f"it has {days} days, so protocol.chunk_days cannot be {length}.")
        train = min(max(round(self.train_share * length), 1), length - 1)
        starts = {(days - length) * k // max(self.chunks - 1, 1) for k in range(self.chunks)}
        return tuple(Chunk(start, start + train, start + length) for start in sorted(starts))
