"""What every split policy is, and the limits that a user may put on its shares."""

import math
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from adsel.basics.arrays import Floats
from adsel.histories.history import History
from adsel.policies.base import AnyPolicy, Day, Settings

SPEND_GROWTH = 2.0
"""The default `max_growth` of the commands, where the exposure is money."""
_UNLIMITED = 1e12
NEEDS_EXPOSURES = (
    "needs exposures. Export the report with impressions or cost, or name their column with --per."
)


class Limits(Settings):
    min_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The least share of each ad on offer."""
    max_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The largest share of any ad."""
    max_growth: Annotated[float, Field(ge=1)] | None = None
    """The largest multiple of its recent share that an ad may get."""

    @field_validator("max_growth", mode="before")
    @classmethod
    def _infinite_as_a_number(cls, growth: Any) -> Any:
        """JSON, in which settings are recorded, has no infinity."""
        return _UNLIMITED if growth in (math.inf, "inf") else growth

    @model_validator(mode="after")
    def _least_below_largest(self) -> Self:
        if self.min_share > self.max_share:
            raise ValueError(f"min_share {self.min_share:g} is above max_share {self.max_share:g}")
        return self


class SplitPolicy(AnyPolicy):
    """Divides each day's exposure among the ads, and sees only what those shares paid.

    Only `start`, `observe` and `wait` may change what it knows.
    """

    Settings: ClassVar[type[Settings]] = Limits
    joint: ClassVar[bool] = False
    """Whether it plays all placements at once. Otherwise each placement gets a copy of it."""

    @abstractmethod
    def start(self, train: History) -> None:
        """Forget everything, then learn from `train`."""

    @abstractmethod
    def split(self, day: Day) -> Floats:
        """A share for each ad. They sum to 1 over `day.offered`, within each placement."""

    @abstractmethod
    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        """Learn what one day's shares paid: one value for each ad, and 0 where it had none."""
