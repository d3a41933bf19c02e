"""A sweep as one folder that runs anywhere: its spec, payoff files and policy modules."""

from pathlib import Path

import yaml

from adsel.sweep.spec.preparing import Prepared
from adsel.sweep.spec.user_code import own_modules

SPEC = "submitted.yaml"


def pack(prepared: Prepared, folder: Path) -> None:
    """Fill `folder` with the spec and with links to the files that it needs, and no others."""
    spec = prepared.spec.model_dump(mode="json", exclude_unset=True)
    files: dict[Path, Path] = {}
    for number, dataset in enumerate(spec["datasets"]):
        if dataset.get("path"):
            source = place = Path(dataset["path"])
            # A path that can stay as it is keeps the report's `adsel next` command valid here.
            if source.is_absolute() or ".." in source.parts:
                place = Path("submitted-data", str(number), source.name)
            files[place], dataset["path"] = source, place.as_posix()
    for kind in prepared.classes.values():
        for module in own_modules(kind):
            source = Path(str(module.__file__))
            depth = module.__name__.count(".") + (source.name == "__init__.py")
            files[source.relative_to(source.parents[depth])] = source

    (folder / SPEC).write_text(yaml.safe_dump(spec, sort_keys=False))
    for place, source in files.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        (folder / place).symlink_to(source.resolve())
