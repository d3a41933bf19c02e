"""The policy settings that a spec names."""

import itertools
import json
import math
from typing import Any

from adsel.basics.errors import InputError, at
from adsel.basics.validation import validated
from adsel.policies import POLICIES, policy_class
from adsel.sweep.runs import Setting
from adsel.sweep.spec import user_code
from adsel.sweep.spec.model import PolicySpec

MOST_RUNS = 1_000_000


def expand(policies: list[PolicySpec], datasets: int) -> list[Setting]:
    """Every combination of each policy's listed values, but one of those that cannot differ."""
    grids = [_axes(policy, f"policies[{index}]") for index, policy in enumerate(policies)]
    runs = datasets * sum(math.prod(map(len, axes.values())) for axes in grids)
    if runs > MOST_RUNS:
        raise InputError(f"the grid has {runs:,} runs; the limit is {MOST_RUNS:,}. Split it up.")

    settings: dict[tuple[str, str], Setting] = {}
    for index, (policy, axes) in enumerate(zip(policies, grids, strict=True)):
        place, name = f"policies[{index}]", policy.name
        with at(place):
            kind = policy_class(name)
            version = [kind.version] if name in POLICIES else [kind.version, user_code.digest(kind)]
            for reserved in {"name", "dataset", "policy"} & kind.Settings.model_fields.keys():
                raise InputError(f"{name} has a setting called {reserved}. Rename it.")
        for values in itertools.product(*axes.values()):
            given = dict(zip(axes, values, strict=True))
            checked = validated(kind.Settings, given, place, f"a setting of {name}")
            unused = checked.unused()
            params = checked.model_dump(mode="json", exclude=unused)
            changed = checked.model_dump(mode="json", exclude=unused, exclude_defaults=True)
            params = {key: one for key, one in params.items() if one is not None or key in changed}
            setting = Setting(
                policy=name,
                params=params,
                named=[key for key in params if key in given],
                identity=json.dumps([name, version, changed], sort_keys=True),
            )
            settings.setdefault((name, setting.identity), setting)
    return list(settings.values())


def _axes(policy: PolicySpec, place: str) -> dict[str, list[Any]]:
    axes = {}
    for key, values in (policy.model_extra or {}).items():
        axes[key] = values if isinstance(values, list) else [values]
        if not axes[key]:
            raise InputError(f"{place}.{key} is an empty list. Give it a value, or remove it.")
    return axes
