"""`--set KEY=VALUE`: change one thing in a spec that has not been checked yet."""

import re
from collections.abc import Collection
from copy import deepcopy
from typing import Any

from adsel.basics.errors import InputError, suggestion
from adsel.policies import policy_class
from adsel.sweep.spec.sampling import SAMPLE
from adsel.sweep.spec.yaml_text import parse_yaml

_NOISE = {"noise_var": "noise_scale", "noise_scale": "noise_var"}


def split_assignment(assignment: str) -> tuple[str, Any]:
    """Return the key and the parsed value of `KEY=VALUE`."""
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError("expected KEY=VALUE, such as horizon=3.")
    return key.strip(), parse_yaml(text)


def override(
    spec: dict[str, Any], assignment: str, spec_keys: Collection[str], dataset_keys: Collection[str]
) -> None:
    """Apply one `KEY=VALUE` to a spec, in place.

    KEY is a path (`protocol.chunks`, `policies[0].horizon`), a key for every dataset
    (`group_size`), or a setting for every policy that has it (`horizon`, `vi-cor.horizon`).
    """
    key, value = split_assignment(assignment)
    path = re.findall(r"[^.\[\]]+", key) or [key]
    if path[0] in spec_keys:
        _put(spec, path, value)
    elif path[0] in dataset_keys:
        for dataset in _listed(spec, "datasets"):
            _put(dataset, path, value)
    else:
        _set_setting(_listed(spec, "policies"), key, value, [*spec_keys, *dataset_keys])


def _set_setting(policies: list[dict[str, Any]], key: str, value: Any, others: list[str]) -> None:
    name, _, setting = key.rpartition(".")
    names = [str(policy.get("name")) for policy in policies]
    if name and name not in names:
        hint = suggestion(name, dict.fromkeys(names + others))
        raise InputError(f"{name} is neither a key nor a policy of this sweep. {hint}")
    known: list[str] = []
    for policy, own_name in zip(policies, names, strict=True):
        if name in ("", own_name):
            settings = [*policy_class(own_name).Settings.model_fields, SAMPLE]
            known += settings
            if setting in settings:
                policy[setting] = deepcopy(value)
                policy.pop(_NOISE.get(setting, ""), None)  # two ways to give one σ₀²
    if setting not in known:
        hint = suggestion(setting, dict.fromkeys(known if name else known + others))
        raise InputError(f"{setting} is not a setting of {name or 'any policy here'}. {hint}")


def _listed(spec: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = spec.get(key)
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"the spec's {key} must be a list of mappings.")
    return entries


def _put(holder: Any, path: list[str], value: Any) -> None:
    """Set the value at a path of keys and positions, making any mappings that are missing."""
    step, *rest = path
    place: str | int = step
    if isinstance(holder, list):
        if not step.isdecimal() or int(step) >= len(holder):
            raise InputError(f"{step} is not a position from 0 to {len(holder) - 1} in that list.")
        place = int(step)
    elif isinstance(holder, dict):
        holder.setdefault(step, {})
    else:
        raise InputError(f"{holder!r} is one value, with no {step} in it.")
    if rest:
        _put(holder[place], rest, value)
    else:
        holder[place] = value
