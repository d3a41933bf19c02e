"""Pydantic's findings, told as one sentence that names the place and the cause."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from adsel.basics.errors import InputError, suggestion

Model = TypeVar("Model", bound=BaseModel)


def validated(
    model: type[Model], values: Mapping[str, Any], place: str = "", role: str = "a known key"
) -> Model:
    """Return `values` as a `model`. They stand at `place`, and an unknown key is "not `role`"."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key is also reported as a missing one, and the misspelling is the cause.
        found = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in found["loc"]]
    where = (place + "".join(steps)).lstrip(".")
    if found["type"] == "extra_forbidden":
        *outer, key = found["loc"]
        hint = suggestion(str(key), _keys(model, outer))
        raise InputError(f"{where} is not {role}. {hint}")
    if found["type"] == "missing":
        raise InputError(f"{where} is required.")
    if found["type"] == "value_error":
        raise InputError(f"{where}: {found['ctx']['error']}".removeprefix(": "))
    cause = found["msg"].removeprefix("Input ").split(" or instance of")[0]
    raise InputError(f"{where} is {found['input']!r:.80}: {cause}.")


def _keys(model: type[BaseModel], path: list[int | str]) -> list[str]:
    """Return the keys of the model that `path` leads to."""
    kind: Any = model
    for step in path:
        if isinstance(step, str):
            kind = kind.model_fields[step].annotation
        while get_args(kind):  # a list of a model, or a model that may be absent
            kind = get_args(kind)[0]
    return list(getattr(kind, "model_fields", []))
