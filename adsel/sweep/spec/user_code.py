"""A user's own policy: which modules make it up, and whether they have changed."""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from types import FunctionType, ModuleType


def own_modules(kind: type) -> list[ModuleType]:
    """The class's module and those that it imports, short of installed packages and adsel."""
    found: dict[str, ModuleType] = {}
    names = [kind.__module__]
    while names:
        name = names.pop()
        if name not in found and name in sys.modules and _is_users(sys.modules[name]):
            found[name] = sys.modules[name]
            names += _imports(found[name])
    return [found[name] for name in sorted(found)]


@cache  # an edit does not change a class that is already loaded
def digest(kind: type) -> str:
    """A hash of the code, so that runs of an earlier draft are not taken for finished work."""
    modules = own_modules(kind) or [sys.modules[kind.__module__]]
    parts = [file.read_bytes() for module in modules if (file := _file(module))]
    if not parts:  # typed into a notebook
        codes = [one.__code__ for one in vars(kind).values() if isinstance(one, FunctionType)]
        parts = [repr((code.co_code, code.co_consts, code.co_names)).encode() for code in codes]
    return sha256(b"\0".join(parts)).hexdigest()


def _file(module: ModuleType) -> Path | None:
    file = Path(getattr(module, "__file__", None) or "")
    return file if file.suffix == ".py" and file.is_file() else None


def _is_users(module: ModuleType) -> bool:
    if (file := _file(module)) is None or module.__name__.partition(".")[0] == "adsel":
        return False
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    return not installed and not file.is_relative_to(sysconfig.get_path("stdlib"))


def _imports(module: ModuleType) -> Iterator[str]:
    for node in ast.walk(ast.parse(Path(str(module.__file__)).read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (module.__package__ or not node.level):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from [source, *(f"{source}.{alias.name}" for alias in node.names)]
