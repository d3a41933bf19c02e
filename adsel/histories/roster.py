"""What a report says about its ads, beside their numbers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from adsel.basics.errors import InputError, suggestion


@dataclass(frozen=True)
class Roster:
    """Each mapping goes by the name under which a history shows the ad."""

    ids: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The report's own columns that identify an ad: its latest cell under each heading."""
    placement_heading: str | None = None
    paused: Mapping[str, str] = field(default_factory=dict)
    """The ads whose latest status says that they do not run, each with that status."""
    slots: str | None = None
    """The column of ads, if it holds ad units, formats or sites and the user did not choose it.
    Those cannot take each other's traffic."""

    def find(self, name: str, ads: Collection[str]) -> str:
        """The one of `ads` that a user means by `name`."""
        if name not in ads:
            raise InputError(f"{name} is not in the history. {suggestion(name, ads)}")
        return name
