"""The policy settings that a spec names."""

import itertools
import json
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

from adsel.basics.errors import InputError, at, check_whole
from adsel.basics.validation import validated
from adsel.policies import POLICIES, policy_class
from adsel.policies.belief_policy import belief_version
from adsel.policies.split_policy import LIMITS_VERSION, Limits
from adsel.sweep.runs import Setting
from adsel.sweep.spec import user_code
from adsel.sweep.spec.axes import axis
from adsel.sweep.spec.model import PolicySpec
from adsel.sweep.spec.sampling import SAMPLE, spread

MOST_RUNS = 1_000_000
_TRIES_A_SAMPLE = 1000  # points of a grid that cannot differ count as one


def expand(policies: list[PolicySpec], datasets: int) -> list[Setting]:
    """Return each policy's combinations of values, or a sample of them.

    Combinations that cannot play differently count once.
    """
    grids = [_Grid(policy, f"policies[{index}]") for index, policy in enumerate(policies)]
    runs = datasets * sum(min(grid.size, grid.sample or grid.size) for grid in grids)
    if runs > MOST_RUNS:
        raise InputError(
            f"the grid has {runs:,} runs; the limit is {MOST_RUNS:,}. Split it up, or give a "
            f"policy `{SAMPLE}: N`."
        )
    sampled = [grid for grid in grids if grid.sample]
    if sampled and all(grid.size == 1 for grid in sampled):
        has_samples = "samples" in sampled[0].kind.Settings.model_fields
        hint = " Did you mean samples?" if has_samples else ""
        raise InputError(f"{sampled[0].place}.{SAMPLE} has no list or range to draw from.{hint}")

    digest = cache(user_code.digest)
    settings: dict[str, Setting] = {}
    for grid in grids:
        code = [] if grid.name in POLICIES else [digest(grid.kind)]
        for setting in grid.settings([grid.kind.version, *code]):
            settings.setdefault(setting.identity, setting)
    return list(settings.values())


class _Grid:
    """One entry of a spec's policies."""

    def __init__(self, policy: PolicySpec, place: str) -> None:
        self.name, self.place = policy.name, place
        with at(place):
            self.kind = policy_class(self.name)
            fields = self.kind.Settings.model_fields
            for reserved in {"name", "dataset", "policy"} & fields.keys():
                raise InputError(f"{self.name} has a setting called {reserved}. Rename it.")
        given = dict(policy.model_extra or {})
        self.sample = None if SAMPLE in fields else given.pop(SAMPLE, None)
        if self.sample is not None:
            count = str(self.sample).lower() if isinstance(self.sample, bool) else self.sample
            check_whole(f"{place}.{SAMPLE}", count, 1)
        self._axes = {
            key: axis(values, fields[key].annotation if key in fields else Any, f"{place}.{key}")
            for key, values in given.items()
        }
        self.size = math.prod(map(len, self._axes.values()))

    def settings(self, version: list[Any]) -> Iterator[Setting]:
        """Yield the grid's settings, or as many distinct ones as its sample asks for."""
        if self.sample is None or self.sample >= self.size:
            for values in itertools.product(*self._axes.values()):
                yield self._setting(dict(zip(self._axes, values, strict=True)), version)
            return
        found = set()
        points = spread({key: len(values) for key, values in self._axes.items()})
        for point in itertools.islice(points, _TRIES_A_SAMPLE * self.sample):
            given = {key: self._axes[key][index] for key, index in point.items()}
            yield (setting := self._setting(given, version))
            found.add(setting.identity)
            if len(found) == self.sample:
                return

    def _setting(self, given: dict[str, Any], version: list[Any]) -> Setting:
        checked = validated(self.kind.Settings, given, self.place, f"a setting of {self.name}")
        unused = checked.unused()
        params = checked.model_dump(mode="json", exclude=unused)
        changed = checked.model_dump(mode="json", exclude=unused, exclude_defaults=True)
        params = {
            key: value for key, value in params.items() if value is not None or key in changed
        }
        version = version + belief_version(checked)
        if isinstance(checked, Limits) and checked.has_steps:
            version.append(f"limits {LIMITS_VERSION}")
        return Setting(
            policy=self.name,
            params=params,
            named=[key for key in params if key in given],
            identity=json.dumps([self.name, version, changed], sort_keys=True),
        )
