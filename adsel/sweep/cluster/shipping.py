"""Getting the same code to run on every node."""

import hashlib
import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType

from ray import cloudpickle

import adsel
from adsel.policies import Policy

_DECIDES_PICKS = ("belief.py", "prior.py", "replaying.py", "drift*", "planner", "policies")


@cache
def build() -> str:
    """The version, with a hash of the code that decides picks: two checkouts share a version."""
    digest = hashlib.sha256()
    for pattern in _DECIDES_PICKS:
        for path in sorted(Path(adsel.__file__).parent.glob(pattern)):
            for file in sorted(path.glob("*.py")) if path.is_dir() else [path]:
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{adsel.__version__} ({digest.hexdigest()[:8]})"


def packed(kind: type[Policy]) -> bytes:
    """A policy class for the workers. A user's modules go along, since workers share no disk."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _own_modules(kind) if module.__name__ not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(kind))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _own_modules(kind: type[Policy]) -> list[ModuleType]:
    """The class's module and the loaded modules beside it, unless they are installed ones."""
    if not _is_users(sys.modules[kind.__module__]):
        return []
    file = Path(str(sys.modules[kind.__module__].__file__))
    folder = file.parents[kind.__module__.count(".")]
    return [
        module
        for name, module in list(sys.modules.items())
        if _is_users(module)
        and module.__name__ == name
        and Path(str(module.__file__)).is_relative_to(folder)
    ]


def _is_users(module: ModuleType) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    if not isinstance(file, str) or module.__name__.partition(".")[0] == "adsel":
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not file.startswith(sysconfig.get_path("stdlib"))
