"""What a report says about its ads, beside their numbers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from adsel.basics.errors import InputError, suggestion
from adsel.basics.text import some_of

_LISTED = 12


@dataclass(frozen=True)
class AdMetadata:
    """The ids, statuses, budgets and other names of ads, each by the name that a history shows."""

    ids: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The report's own columns that identify an ad: its latest cell under each heading."""
    placement_heading: str | None = None
    paused: Mapping[str, str] = field(default_factory=dict)
    """The ads whose latest status says that they do not run, each with that status."""
    slots: str | None = None
    """The column of ads, if it holds ad units, formats or sites and the user did not choose it.
    Those cannot take each other's traffic."""
    aliases: Mapping[str, Collection[str]] = field(default_factory=dict)
    """What else a user may call an ad: each name that it has had, its id and its path."""
    level: str | None = None
    """The report's own word for its ads, such as `Campaign` or `Ad set`, if it has one."""
    holds_budgets: bool = True
    """Whether a platform takes a budget at that level, as it does not for keywords or ads."""
    budgets: Mapping[str, float] = field(default_factory=dict)
    """Each ad's latest daily budget, as the report has it. It may be stale, or in cents."""
    budget_heading: str | None = None
    """The heading of the column that holds those budgets."""
    objectives: Mapping[str, str] = field(default_factory=dict)
    """Each ad's latest campaign objective, in lower case, where the report gives one."""
    english_headings: Mapping[str, str] = field(default_factory=dict)
    """For each heading in `cells` that is in another language, the English one."""

    def matches(self, name: str, ads: Collection[str]) -> list[str]:
        """Return those of `ads` that a user may mean by `name`."""
        if name in ads:
            return [name]
        return [ad for ad in self._ads_by_alias.get(_evenly_spaced(name), []) if ad in ads]

    def find(self, name: str, ads: Collection[str], hint: str = "") -> str:
        """Return the one ad that `name` means. `hint` ends the error if there is none."""
        found = self.matches(name, ads)
        if not found:
            raise InputError(f"{name} is not in the history. {suggestion(name, ads)}{hint}")
        if len(found) > 1:
            shown = some_of(found, _LISTED)
            raise InputError(f"{name} could be any of {len(found):,} ads. Name one of: {shown}.")
        return found[0]

    def of(self, ads: Collection[str]) -> Self:
        """Return the metadata of these ads alone."""
        kept: dict[str, Any] = {}
        for name in ("ids", "cells", "paused", "aliases", "budgets", "objectives"):
            by_ad = getattr(self, name)
            kept[name] = {ad: by_ad[ad] for ad in ads if ad in by_ad}
        return replace(self, **kept)

    @cached_property
    def _ads_by_alias(self) -> dict[str, list[str]]:
        ads: dict[str, list[str]] = {}
        for ad, aliases in sorted(self.aliases.items()):
            for alias in set(map(_evenly_spaced, [ad, *aliases])):
                ads.setdefault(alias, []).append(ad)
        return ads


def _evenly_spaced(path: str) -> str:
    return ">".join(step.strip() for step in path.split(">"))
