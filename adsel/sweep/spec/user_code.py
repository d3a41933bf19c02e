"""A user's own policy: which modules make it up, and whether they have changed."""

import ast
import struct
import sys
import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from weakref import WeakKeyDictionary

import psutil

from adsel.sweep.spec.fingerprint import Fingerprint
from adsel.sweep.spec.origins import is_users_file, source_file

_first_seen: WeakKeyDictionary[type, tuple[str, str]] = WeakKeyDictionary()
"""The hashes of each class's files and of the class itself, when it was first swept."""


def own_modules(kind: type) -> list[ModuleType]:
    """The user's files that the class is in or uses, and those that they import."""
    names = [kind.__module__] if _home(kind) else list(Fingerprint(kind).modules)
    found: dict[str, ModuleType] = {}
    while names:
        name = names.pop()
        if name not in found and name in sys.modules and is_users_file(sys.modules[name]):
            found[name] = sys.modules[name]
            names += _imports(found[name])
    return [found[name] for name in sorted(found)]


def digest(kind: type) -> str:
    """A hash of the code, so that runs of an earlier draft are not taken for finished work.

    It is of the class's files while those say what is loaded, and else of the class in memory.
    If that cannot be hashed for sure, it is new each time.
    """
    loaded, home = Fingerprint(kind), _home(kind)
    modules = (own_modules(kind) or [home]) if home else []
    if modules and all(map(_is_loaded_from_disk, loaded.modules)):
        contents = [Path(str(module.__file__)).read_bytes() for module in modules]
        now = sha256(b"\0".join(contents)).hexdigest(), loaded.hash
        edited = any(map(_edited_since_import, modules))
        first = None if edited else _first_seen.setdefault(kind, now)
        if first == now and not any(map(_has_a_constant_changed, modules)):
            return now[0]
        if first is None or (first != now and first[1] == loaded.hash):
            warnings.warn(
                f"the code of {kind.__name__} was edited after it was imported, and the sweep "
                "runs it as it was. Reload its modules, or restart Python.",
                RuntimeWarning,
                2,
            )
    if loaded.doubt is None:
        return loaded.hash
    warnings.warn(
        f"{kind.__name__} is run again in every sweep: it uses {loaded.doubt}, so adsel cannot "
        "tell whether it has changed.",
        RuntimeWarning,
        2,
    )
    return uuid.uuid4().hex


def _home(kind: type) -> ModuleType | None:
    """The file that defines the class. One that a function made on request has none."""
    home = sys.modules.get(kind.__module__)
    holds_it = home and any(value is kind for value in vars(home).values())
    return home if holds_it and source_file(home) else None


def _is_loaded_from_disk(name: str) -> bool:
    """False for a notebook, and for a user's module that a function has yet to import."""
    module = sys.modules.get(name)
    return hasattr(module, "__path__") or source_file(module) is not None


def _has_a_constant_changed(module: ModuleType) -> bool:
    """As after `mine.WINDOW = 3` in a notebook."""
    stated = {
        target.id: node.value
        for node in _parsed(module).body
        if isinstance(node, ast.Assign | ast.AnnAssign)
        for target in (node.targets if isinstance(node, ast.Assign) else [node.target])
        if isinstance(target, ast.Name)
    }
    return any(
        repr(vars(module).get(name, node.value)) != repr(node.value)
        for name, node in stated.items()
        if isinstance(node, ast.Constant) and node.value is not None
    )


def _parsed(module: ModuleType) -> ast.Module:
    return ast.parse(Path(str(module.__file__)).read_bytes())


def _edited_since_import(module: ModuleType) -> bool:
    """An import leaves the source's time and size in the header of its cached bytecode."""
    source = Path(str(module.__file__)).stat()
    with suppress(OSError), Path(getattr(module, "__cached__", None) or "").open("rb") as cached:
        flags, seconds, size = struct.unpack("<4x3I", cached.read(16).ljust(16, b"\xff"))
        differs = not flags and (seconds, size) != (int(source.st_mtime), source.st_size)
        return differs and source.st_mtime > psutil.Process().create_time()
    return False


def _imports(module: ModuleType) -> Iterator[str]:
    for node in ast.walk(_parsed(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (module.__package__ or not node.level):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from [source, *(f"{source}.{alias.name}" for alias in node.names)]
