"""What every policy is: settings, and three methods."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from adsel.basics.arrays import Bools, Floats, Ints


class Settings(BaseModel):
    """The base class of a policy's settings: a frozen pydantic model that refuses unknown keys.

    Each field is a keyword of `make_policy`, and can be an axis of a sweep's grid.

    Example:
        >>> import adsel
        >>> class WindowSettings(adsel.Settings):
        ...     days: int = 7
        >>> WindowSettings(days=14).days
        14
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    def unused(self) -> set[str]:
        """Return the settings that cannot change a pick, given the others. A grid drops them."""
        return set()

    @field_validator("*", mode="before")
    @classmethod
    def _no_switch_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and kind in (int, float, float | None):
            raise ValueError(f"expected a number, not {str(value).lower()}")
        return value


@dataclass
class Day:
    """What a policy knows of the day on which it chooses.

    Args:
        offered: Which ads it may pick. At least one is on offer.
        days_left: The days that remain, today included.
        number: The day's number, which is 0 on the first day after training.
        seed: The replay's seed, from which `rng` comes.
        traffic: The exposure that is expected, from past days.
        placement_traffic: The same for each placement, for a policy that plays several at once.

    Example:
        >>> import adsel, numpy as np
        >>> day = adsel.Day(np.array([False, True]), days_left=30, number=0, seed=[0])
        >>> int(day.rng.choice(day.offered.nonzero()[0]))
        1
    """

    offered: Bools
    days_left: int
    number: int
    seed: Sequence[int]
    traffic: float = 1.0
    placement_traffic: Floats | None = None

    def in_placement(self, number: int, ads: Ints) -> "Day":
        """Return the day as one placement, which holds the columns `ads`, sees it."""
        traffic = self.traffic if self.placement_traffic is None else self.placement_traffic[number]
        seed = [*self.seed, number]
        return Day(self.offered[ads], self.days_left, self.number, seed, float(traffic))

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only randomness that a policy may use. It depends on the seed and the day alone."""
        return np.random.default_rng([self.number, *self.seed])

    @property
    def used_rng(self) -> bool:
        return "rng" in self.__dict__


class AnyPolicy(ABC):  # noqa: B024
    """The base class of policies that pick one ad, and of those that split the traffic."""

    Settings: ClassVar[type[Settings]] = Settings
    version: ClassVar[int] = 1
    """Raise it when picks change, so that sweeps do not take old runs for finished work."""

    forced_days = 0
    """On how many days a rule, and not what it had learnt, made the pick."""

    def __init__(self, settings: Any = None) -> None:
        self.settings: Any = self.Settings() if settings is None else settings

    def wait(self) -> None:  # noqa: B027
        """Let a day pass on which nothing is shown."""

    def estimate(self) -> tuple[Floats, Floats] | None:
        """Return each ad's expected payoff and its standard deviation, if the policy keeps them."""
        return None

    def bonus(self, day: Day) -> Floats:
        """Return what exploring each ad is worth to the policy, on top of its expected payoff."""
        return np.zeros(len(day.offered))

    def decision_seconds(self, ads: int) -> float:
        """Return a rough time for one day, to order the work. Raises InputError if out of reach."""
        return 1e-5


class Policy(AnyPolicy):
    """The base class of bandit policies that choose one ad a day.

    A policy sees the training days whole, and then only what its picks paid.
    Only `start`, `observe` and `wait` may change what it knows: `adsel next` rebuilds a policy
    from a history without asking it to choose.

    Args:
        settings: An instance of the class's `Settings`. Without it, they have their defaults.

    Example:
        >>> import adsel, numpy as np
        >>> class LastBest(adsel.Policy):
        ...     def start(self, train):
        ...         self.last = np.nan_to_num(train[-1])
        ...     def choose(self, day):
        ...         return int(np.where(day.offered, self.last, -np.inf).argmax())
        ...     def observe(self, ad, payoff):
        ...         self.last[ad] = payoff
        >>> adsel.replay(LastBest(), [[2, 3]], [[2, 1], [2, 1]]).picks.tolist()
        [1, 0]
    """

    @abstractmethod
    def start(self, train: Floats) -> None:
        """Forget everything, then learn from `train`: days × ads, NaN where not seen."""

    @abstractmethod
    def choose(self, day: Day) -> int:
        """Return the column of the ad to show, among `day.offered`."""

    @abstractmethod
    def observe(self, ad: int, payoff: float) -> None:
        """Learn what the day's ad paid."""
