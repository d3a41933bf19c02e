"""A user's own policy: which modules make it up, and whether they have changed."""

import ast
import sys
import uuid
import warnings
from collections.abc import Iterator
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import psutil

from adsel.sweep.spec.fingerprint import Fingerprint
from adsel.sweep.spec.origins import is_users_file, source_file


def own_modules(kind: type) -> list[ModuleType]:
    """Return the user's modules that a class is in or uses, and those that they import."""
    return _with_imports(Fingerprint(kind).modules)


def digest(kind: type) -> str:
    """Return a hash of a class's files and of all that it reaches in memory.

    So runs of an earlier draft, or with other values, are not taken for finished work. If the
    class cannot be hashed for sure, this is new each time.
    """
    loaded, home = Fingerprint(kind), sys.modules.get(kind.__module__)
    if loaded.unhashable:
        warnings.warn(
            f"{kind.__name__} is run again in every sweep: it uses {loaded.unhashable}, so adsel "
            "cannot tell whether it has changed.",
            RuntimeWarning,
            2,
        )
        return uuid.uuid4().hex
    modules = _with_imports(loaded.modules)
    if any(_is_behind_its_file(module, loaded.functions) for module in modules):
        warnings.warn(
            f"the code of {kind.__name__} was edited after it was imported, and the sweep "
            "runs it as it is in memory. Reload its modules, or restart Python.",
            RuntimeWarning,
            2,
        )
    files = filter(None, [*map(source_file, modules)] or [source_file(home)])
    return sha256(b"\0".join([*map(Path.read_bytes, files), loaded.hash.encode()])).hexdigest()


def _with_imports(modules: set[str]) -> list[ModuleType]:
    """Return the user's modules among those named, and all of the user's that they import."""
    names = list(modules)
    found: dict[str, ModuleType] = {}
    while names:
        name = names.pop()
        if name not in found and name in sys.modules and is_users_file(sys.modules[name]):
            found[name] = sys.modules[name]
            names += _imports(found[name])
    return [found[name] for name in sorted(found)]


def _is_behind_its_file(module: ModuleType, functions: list[FunctionType]) -> bool:
    """Return whether a module's file has had its functions or constants edited since import."""
    file, loaded = str(module.__file__), vars(module)
    if Path(file).stat().st_mtime < psutil.Process().create_time() + 1:  # known to a second
        return False
    tree = _parsed(module)
    written = set(_with_inner(compile(tree, file, "exec", dont_inherit=True)))
    stated = {
        target.id: node.value
        for node in tree.body
        if isinstance(node, ast.Assign | ast.AnnAssign)
        for target in (node.targets if isinstance(node, ast.Assign) else [node.target])
        if isinstance(target, ast.Name)
    }
    return any(
        function.__code__.co_filename == file and function.__code__ not in written
        for function in functions
    ) or any(
        repr(loaded.get(name)) != repr(node.value)
        for name, node in stated.items()
        if isinstance(node, ast.Constant) and node.value is not None
    )


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _with_inner(inner)


def _parsed(module: ModuleType) -> ast.Module:
    return ast.parse(Path(str(module.__file__)).read_bytes())


def _imports(module: ModuleType) -> Iterator[str]:
    for node in ast.walk(_parsed(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (module.__package__ or not node.level):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from [source, *(f"{source}.{alias.name}" for alias in node.names)]
