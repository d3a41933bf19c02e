"""What every split policy is, and the limits that a user may put on its shares."""

from abc import abstractmethod
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import Field, field_validator, model_validator

from adsel.basics.arrays import Floats
from adsel.basics.validation import validated
from adsel.histories.history import History
from adsel.policies.base import AnyPolicy, Day, Settings

AUTO: Final = "auto"
"""The `max_growth` of the commands: steady steps, within what each ad has shown it can carry."""
LIMITS_VERSION = 3
"""Raise it when `max_growth` comes to give other shares: it is in the key of runs that have one."""
UNLIMITED = 1e12  # JSON, in which settings are recorded, has no infinity
NEEDS_EXPOSURES = (
    "needs exposures. Export the report with impressions or cost, or name their column with --per."
)


class Limits(Settings):
    """The limits on a split's shares. docs/policies.md has their rules."""

    min_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The least share of each ad on offer."""
    max_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The largest share of any ad."""
    max_growth: Annotated[float, Field(ge=1)] | Literal["auto"] | None = None
    """The largest multiple of its recent share that an ad may get, or `auto`."""

    @staticmethod
    def of(settings: object, **changes: Any) -> "Limits":
        """Return the limits among a policy's settings, with any changes."""
        own = dict(settings) if isinstance(settings, Limits) else {}
        return validated(
            Limits, {k: v for k, v in own.items() if k in Limits.model_fields} | changes
        )

    def by_default(self) -> Self:
        """Return the limits as the commands have them: `auto`, unless they set `max_growth`."""
        return self.model_copy(update={"max_growth": self.max_growth or AUTO})

    @property
    def growth(self) -> float | None:
        """The factor of `max_growth`, or None if that is not a finite number."""
        growth = self.max_growth
        return growth if isinstance(growth, float) and growth < UNLIMITED else None

    @property
    def has_steps(self) -> bool:
        """Whether shares move in limited steps."""
        return self.max_growth == AUTO or self.growth is not None

    @property
    def bind(self) -> bool:
        """Whether any limit can change a split."""
        return self.min_share > 0 or self.max_share < 1 or self.has_steps

    @field_validator("max_growth", mode="before")
    @classmethod
    def _a_finite_number(cls, growth: Any) -> Any:
        if growth in (None, AUTO):
            return growth
        with suppress(TypeError, ValueError):
            if not isinstance(growth, bool) and float(growth) >= 1:
                return min(float(growth), UNLIMITED)
        raise ValueError(f"max_growth is {growth}: it should be 1 or more, inf or auto.")

    @model_validator(mode="after")
    def _least_below_largest(self) -> Self:
        if self.min_share > self.max_share:
            raise ValueError(f"min_share {self.min_share:g} is above max_share {self.max_share:g}")
        return self


class SplitPolicy(AnyPolicy):
    """Divides each day's exposure among the ads, and sees only what those shares paid.

    Only `start`, `observe` and `wait` may change what it knows.

    Args:
        settings: An instance of its `Settings`, which by default hold the limits on shares.

    Example:
        >>> import adsel
        >>> class Even(adsel.SplitPolicy):
        ...     def start(self, train): ...
        ...     def observe(self, payoffs, exposures, events): ...
        ...     def split(self, day):
        ...         return day.offered / day.offered.sum()
        >>> history = adsel.History([[1, 3], [1, 3]], [[100, 100], [100, 100]])
        >>> adsel.replay(Even(), history[:1], history[1:]).shares.tolist()
        [[0.5, 0.5]]
    """

    Settings: ClassVar[type[Settings]] = Limits
    joint: ClassVar[bool] = False
    """Whether it plays all placements at once. Otherwise each placement gets a copy of it."""

    @abstractmethod
    def start(self, train: History) -> None:
        """Forget everything, then learn from `train`."""

    @abstractmethod
    def split(self, day: Day) -> Floats:
        """Return a share for each ad. They sum to 1 over `day.offered`, within each placement."""

    @abstractmethod
    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        """Learn what one day's shares paid: one value for each ad, and 0 where it had none."""
