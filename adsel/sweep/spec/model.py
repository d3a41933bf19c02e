"""The sweep spec: its keys, and how a file, `--data` and `--set` combine into one."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, field_validator, model_validator

from adsel.basics.errors import InputError, at
from adsel.basics.validation import validated
from adsel.histories.chunks import Protocol
from adsel.histories.market import Market
from adsel.reading import ReadOptions
from adsel.sweep.spec.overrides import override
from adsel.sweep.spec.yaml_text import read_yaml

Branches = Literal["auto", "remote", "local"]
Name = Annotated[str, Field(min_length=1, max_length=200)]

SAMPLE_DATASET = {"name": "synthetic", "synthetic": {"drift": 0.3, "bursts": 2}}
_TABLE_SUFFIXES = (".csv", ".tsv", ".gz", ".xls", ".xlsx", ".parquet")
_NOISE = [0.1, 1, 10]
WITHOUT_SHARING = {"name": "vi-cor-split", "correlated": False}
DEFAULT_POLICIES: list[dict[str, Any]] = [
    {"name": "random"},
    {"name": "myopic", "noise_scale": _NOISE},
    {"name": "ucb1"},
    {"name": "ucb1-normal"},
    {"name": "ucb1-normal-cor", "noise_scale": _NOISE},
    {"name": "vi-cor", "horizon": [2, 3], "samples": [8, 32], "noise_scale": _NOISE},
    {"name": "vi-cor", "horizon": 2, "noise_scale": _NOISE, "correlated": False},
    {"name": "vi-cor-drift"},
    {"name": "even"},
    {"name": "thompson-split"},
    {"name": "vi-cor-split"},
    WITHOUT_SHARING,
]


class DatasetSpec(ReadOptions):
    """One entry of a spec's datasets: a file and how to read it, or a synthetic market."""

    path: str | None = None
    synthetic: Market | None = None
    name: Name | None = None
    ads: Annotated[list[str], Field(min_length=1)] | None = None
    group_size: Annotated[int, Field(ge=2)] | None = None

    @field_validator("path", mode="before")
    @classmethod
    def _path_as_text(cls, path: Any) -> Any:
        return os.fspath(path) if isinstance(path, os.PathLike) else path

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.synthetic is None):
            raise ValueError("give either path, a payoff file, or synthetic, a market's settings.")
        return self


class PolicySpec(BaseModel):
    """One entry of a spec's policies.

    Its other keys are settings, which the policy's own model checks as the grid expands.
    """

    model_config = ConfigDict(frozen=True, extra="allow")

    name: str


class Spec(BaseModel):
    """A checked sweep spec. docs/spec.md describes its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    name: Name
    datasets: Annotated[list[DatasetSpec], Field(min_length=1)]
    policies: Annotated[list[PolicySpec], Field(min_length=1)]
    protocol: Protocol = Protocol()
    seeds: Annotated[list[NonNegativeInt], Field(min_length=1, max_length=10_000)] = [0]
    branches: Branches = "auto"
    timeout: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    """The most seconds that one run may take."""

    @field_validator("name")
    @classmethod
    def _not_the_stores_own(cls, name: str) -> str:
        if name in ("Default", "mlflow.db") or not name.strip():
            raise ValueError(f"MLflow does not allow {name!r}. Choose another name.")
        return name

    @field_validator("seeds", mode="before")
    @classmethod
    def _one_seed_or_several(cls, seeds: Any) -> Any:
        return [seeds] if isinstance(seeds, int) else seeds

    @field_validator("seeds")
    @classmethod
    def _each_seed_once(cls, seeds: list[int]) -> list[int]:
        return sorted(set(seeds))


def load_spec(
    source: str | os.PathLike[str] | Mapping[str, Any] | None,
    data: Sequence[Path] = (),
    read_options: Mapping[str, str] = {},
    assignments: Sequence[str] = (),
) -> Spec:
    """Return the spec of a file or a mapping, or the default, after the command's options."""
    with at(place_of(source)):
        values = _values(source, data)
        if data:
            shared = _shared_options(values.get("datasets"))
            values["datasets"] = [{**shared, "path": str(path)} for path in data]
        for entry in _entries(values, "datasets"):
            entry.update(read_options)
    for assignment in assignments:
        with at(f"--set {assignment}"):
            override(values, assignment, Spec.model_fields, DatasetSpec.model_fields)
    with at(place_of(source, assignments)):
        return validated(Spec, values)


def place_of(source: object, assignments: Sequence[str] = ()) -> str:
    """Return the name by which an error message refers to the spec."""
    place = os.fspath(source) if isinstance(source, str | os.PathLike) else "spec"
    return f"{place} with --set" if assignments else place


def _values(
    source: str | os.PathLike[str] | Mapping[str, Any] | None, data: Sequence[Path]
) -> dict[str, Any]:
    """Return the unchecked spec, with shorthands spelt out and paths taken from its folder."""
    name, folder = "sweep", Path()
    if source is None:
        name = data[0].name.lstrip(".").partition(".")[0] if data else "synthetic"
        source = {"datasets": [SAMPLE_DATASET], "policies": DEFAULT_POLICIES}
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.is_dir() or path.suffix.lower() in _TABLE_SUFFIXES:
            raise InputError(f"this is a table, not a spec. Pass it as --data {path}.")
        name, folder, source = path.stem, path.parent, read_yaml(path)
    if not isinstance(source, Mapping):
        raise InputError("a spec is a mapping with the keys datasets and policies.")

    values: dict[str, Any] = {"name": name, **_copied(source)}
    for key, shorthand in (("datasets", "path"), ("policies", "name")):
        if isinstance(values.get(key), list):
            values[key] = [
                {shorthand: entry} if isinstance(entry, str | os.PathLike) else entry
                for entry in values[key]
            ]
    for entry in _entries(values, "datasets"):
        if isinstance(entry.get("path"), str):
            entry["path"] = str(folder / os.path.expanduser(entry["path"]))  # noqa: PTH111
    return values


def _copied(value: Any) -> Any:
    """Copy into plain lists and dicts that share no part, so that `--set` changes one place."""
    if isinstance(value, Mapping):
        return {key: _copied(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_copied(inner) for inner in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _entries(values: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = values.get(key)
    if not isinstance(entries, list):
        return []
    return [entry for entry in entries if isinstance(entry, dict)]


def _shared_options(datasets: Any) -> dict[str, Any]:
    """Return the reading options that all of a spec's datasets share, for `--data` to inherit."""
    first, *others = _entries({"datasets": datasets}, "datasets") or [{}]
    return {
        key: first[key]
        for key in first.keys() - {"path", "synthetic", "name", "ads"}
        if all(other.get(key) == first[key] for other in others)
    }
