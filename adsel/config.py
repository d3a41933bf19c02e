"""A user's options from all sides: flags or keywords, over those of a config file."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, Self

from adsel.advice.options import WAYS_TO_SET_TOTAL, AdviceOptions
from adsel.basics.errors import InputError, at
from adsel.basics.validation import validated
from adsel.reading import ReadOptions


class _AllOptions(ReadOptions, AdviceOptions):
    """Every key that `adsel data`, `next` and `review` take, so that one file serves all three."""

    policy: str | None = None
    html: Path | None = None
    since: date | None = None


class Options(NamedTuple):
    """The options of one call, checked."""

    reading: ReadOptions
    advice: AdviceOptions
    policy: str | None
    html: Path | None
    since: date | None

    @classmethod
    def of(cls, given: Mapping[str, Any], role: str = "a known option") -> Self:
        """Check `given`, in which None means not given, and add those of its `config` file."""
        values = {name: value for name, value in given.items() if value is not None}
        path = values.pop("config", None)
        checked = _stated(validated(_AllOptions, values, role=role))
        if path is not None:
            checked = _overridden(_read_config(path), checked)
        merged = validated(_AllOptions, checked)
        reading, advice = (
            model(**{name: checked[name] for name in checked.keys() & model.model_fields.keys()})
            for model in (ReadOptions, AdviceOptions)
        )
        assert isinstance(reading, ReadOptions) and isinstance(advice, AdviceOptions)
        return cls(reading, advice, merged.policy, merged.html, merged.since)


def _read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    from adsel.sweep.spec.yaml_text import read_yaml

    with at(str(path)):
        values = read_yaml(Path(path).expanduser()) or {}
        if not isinstance(values, dict):
            raise InputError("a config file holds options by name, such as `budget: 500`.")
        values = {str(name): value for name, value in values.items() if value is not None}
        return _stated(validated(_AllOptions, values, role="an option"))


def _overridden(config: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Let what is `given` win: for each ad's bounds, and over any other way to set the total."""
    if given.keys() & set(WAYS_TO_SET_TOTAL):
        config = {name: value for name, value in config.items() if name not in WAYS_TO_SET_TOTAL}
    merged = config | given
    if "bounds" in config and given.get("bounds"):
        merged["bounds"] = config["bounds"] | given["bounds"]
    return merged


def _stated(options: _AllOptions) -> dict[str, Any]:
    return {name: getattr(options, name) for name in options.model_fields_set}
