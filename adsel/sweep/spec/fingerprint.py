"""A hash of a class as it is in memory, with every function and value that it can reach.

A pickle will not do: it holds line numbers, cell names and random ids, which change when the code
does not. Installed code counts by its name alone.
"""

import builtins
import copyreg
import dis
import os
import random
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from hashlib import sha256
from importlib.util import find_spec, resolve_name
from itertools import takewhile
from types import CellType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from adsel.sweep.spec.origins import is_installed, source_file

_PLAIN = (type(None), bool, int, float, complex, str, type(...))
_OPAQUE = {"eval", "exec", "globals", "input", "__import__"}
# By library, the names that load code which is chosen only as the policy runs.
_IMPORTERS = {"import_module", "__import__", "reload", "exec_module", "load_module"}
_CODE_LOADERS = {
    "importlib": _IMPORTERS,
    "_frozen_importlib": _IMPORTERS,  # where importlib's own classes and functions say they live
    "_frozen_importlib_external": _IMPORTERS,
    "zipimport": _IMPORTERS,
    "runpy": {"run_module", "run_path"},
    "pkgutil": {"resolve_name"},
    "pydoc": {"locate"},
    "sys": {"modules"},
}
_ENVIRONMENT = {"environ", "getenv"}
_IMMUTABLE_TYPE = 1 << 8
_CODE = ("code", "consts", "names", "varnames", "freevars", "cellvars", "exceptiontable")
_SIGNATURE = ("argcount", "posonlyargcount", "kwonlyargcount")
# What Python and pydantic note on a class, which is derived from the rest or changes by itself.
_BOOKKEEPING = (
    *("__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "__annotat"),
    *("_abc_impl", "__pydantic_", "__signature__", "model_fields", "model_computed_fields"),
)


class Fingerprint:
    """A hash of a class's code and of every value that the code reaches, in `hash`."""

    def __init__(self, kind: type) -> None:
        self.modules: set[str] = set()
        """The modules, short of installed ones, that the class reaches."""
        self.unhashable: str | None = None
        """What the class uses that cannot be hashed, if anything."""
        self.functions: list[FunctionType] = []
        """The functions, short of installed ones, that the class reaches."""
        self._kind, self._depth = kind, 0
        self._words: set[str] = set()
        self._ambient = {id(value): name for name, value in _ambient().items()}
        # Hashes by id. Each value is held too, so that its id stays its own.
        self._seen: dict[int, tuple[str, Any]] = {}
        try:
            self.hash = self._hash(kind)
            self._look_for_code_loaders()
            if variables := self._variables():
                self.hash = self._hash([self.hash, variables])
        except Exception as error:  # looking at an object can run any code
            self.hash, self.unhashable = "", f"a value that cannot be examined ({error!r:.80})"

    def _look_for_code_loaders(self) -> None:
        """Give up on a class that mentions both a library and one of its ways of loading code."""
        libraries = {word.partition(".")[0] for word in self._words}
        for library, loaders in _CODE_LOADERS.items():
            if library in libraries and (used := loaders & self._words):
                self._cannot_hash(f"`{min(used)}` from {library}")

    def _variables(self) -> list[tuple[str, str]]:
        """Return the environment variables that the class names, if it reads any as it runs."""
        named = self._words & os.environ.keys() if self._words & _ENVIRONMENT else ()
        return sorted((name, os.environ[name]) for name in named)

    def _hash(self, value: Any) -> str:
        value = self._ambient.get(id(value), value)
        if type(value) is str:
            self._words.add(value)
        if type(value) in _PLAIN:
            return hex(value) if type(value) is int else ascii(value)
        if type(value) in (bytes, bytearray):
            return sha256(value).hexdigest()
        if id(value) not in self._seen:
            self._seen[id(value)] = f"cycle {self._depth}", value
            self._depth += 1
            parts = [self._hash(part) for part in self._parts(value)]
            self._depth -= 1
            parts = sorted(parts) if type(value) in (set, frozenset) else parts
            text = ascii([type(value).__name__, parts])
            self._seen[id(value)] = sha256(text.encode()).hexdigest(), value
        return self._seen[id(value)][0]

    def _parts(self, value: Any) -> list[Any]:
        """Return the values that together identify this one."""
        kind = type(value)
        if kind in (tuple, list):
            return list(value)
        if kind in (set, frozenset):
            return self._in_stable_order(value)
        if kind in (dict, MappingProxyType):
            return list(value.items())
        if kind is CodeType:
            return [getattr(value, f"co_{name}") for name in (*_CODE, *_SIGNATURE)]
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if kind is FunctionType:
            return self._function(value)
        if kind in (classmethod, staticmethod):
            return [value.__func__]
        if kind is property:
            return [value.fget, value.fset]
        if kind is cached_property:
            return [value.func]
        if isinstance(value, FieldInfo):
            return [value.annotation, value.default, value.default_factory, value.metadata]
        if kind.__name__ == "_lru_cache_wrapper" or kind.__module__ == "numba.core.registry":
            return [value.__wrapped__, getattr(value, "targetoptions", None)]
        return self._object(value)

    def _in_stable_order(self, members: Iterable[Any]) -> list[Any]:
        """Order a set's members in the same way in every process.

        Members that refer to each other, as those of an enum do, get hashes that depend on which
        of them is met first.
        """

        def hash_if_met_first(member: Any) -> str:
            known = len(self._seen)
            found = self._hash(member)
            while len(self._seen) > known:
                self._seen.popitem()
            return found

        classes = {type(member) for member in members if not _is_written_in_c(type(member))}
        for kind in sorted(classes, key=hash_if_met_first):
            self._hash(kind)  # once, and not again for each member
        return sorted(members, key=hash_if_met_first)

    def _module(self, module: ModuleType) -> list[Any]:
        if module is builtins:
            self._cannot_hash("the module builtins")
        if _is_installed(module.__name__):
            return [module.__name__]
        self.modules.add(module.__name__)
        if not _is_on_disk(module):
            return self._cannot_hash(f"the whole module {module.__name__}")
        return [item for item in vars(module).items() if not item[0].startswith("__")]

    def _class(self, kind: type) -> list[Any]:
        if _is_written_in_c(kind):
            return [kind.__qualname__, isinstance(kind.__module__, str) and kind.__module__]
        if kind is not self._kind and _is_installed(kind.__module__) and _is_importable(kind):
            return [kind.__module__, kind.__qualname__]
        self.modules.add(kind.__module__)
        own = [item for item in vars(kind).items() if not item[0].startswith(_BOOKKEEPING)]
        fields = kind.model_fields if issubclass(kind, BaseModel) else None
        return [kind.__name__, type(kind), kind.__bases__, dict(sorted(own)), fields]

    def _function(self, function: FunctionType) -> list[Any]:
        home = function.__globals__.get("__name__", "")
        cells = [_content(cell) for cell in function.__closure__ or ()]
        given = [function.__defaults__, function.__kwdefaults__, cells, vars(function)]
        if _is_installed(home):  # but a decorator's wrapper holds the user's function
            is_plain = _is_installed(function.__module__) and _is_importable(function)
            return [home, function.__qualname__, *([] if is_plain else given)]
        self.modules.add(home)
        self.functions.append(function)
        used: dict[str, Any] = {}
        for operation, name, attributes in _names(function.__code__):
            if operation == "IMPORT_NAME":
                used |= self._imported(resolve_name(name, function.__globals__.get("__package__")))
            elif name in function.__globals__:
                used |= self._reached(name, function.__globals__[name], attributes)
            elif name in _OPAQUE or (name == "open" and not _is_on_disk(sys.modules.get(home))):
                self._cannot_hash(f"`{name}`")
        return [function.__code__, used, *given]

    def _reached(self, name: str, value: Any, attributes: list[str]) -> dict[str, Any]:
        """Follow a dotted name, so that `limits.MOST` reaches that value and not its module."""
        is_users = isinstance(value, ModuleType) and not _is_installed(value.__name__)
        if not (is_users and _is_on_disk(value) and attributes and attributes[0] in vars(value)):
            return {name: value}
        self.modules.add(value.__name__)
        first, *rest = attributes
        return self._reached(f"{name}.{first}", vars(value)[first], rest)

    def _imported(self, name: str) -> dict[str, Any]:
        if _is_installed(name.partition(".")[0]):
            return {}
        module = sys.modules.get(name)
        if module is None or hasattr(module, "__path__"):  # a package may have more to load
            self._cannot_hash(f"`import {name}` inside a function")
        return {f"import {name}": module}

    def _object(self, value: Any) -> list[Any]:
        """Return what pickle would save of an object."""
        try:
            reduce = copyreg.dispatch_table.get(type(value))
            parts = reduce(value) if reduce else value.__reduce_ex__(4)
            if isinstance(parts, str):  # a name in a module, as of a built-in function
                home = getattr(value, "__module__", None)
                if home == "builtins" and parts in _OPAQUE:  # under another name
                    self._cannot_hash(f"`{parts}`")
                return [type(value), home, parts, getattr(value, "__wrapped__", None)]
            return [list(part) if isinstance(part, Iterator) else part for part in parts]
        except Exception:  # pickling runs the object's own code
            return self._cannot_hash(f"a value of the type {type(value).__name__}")

    def _cannot_hash(self, what: str) -> list[Any]:
        self.unhashable = self.unhashable or what
        return []


def _ambient() -> dict[str, Any]:
    """Return the objects that differ in every process, and so count by their names."""
    return {
        "environ": os.environ,
        "stdout": sys.stdout,
        "stderr": sys.stderr,
        "random": getattr(random.random, "__self__", ...),
        "numpy.random": getattr(np.random.random, "__self__", ...),  # SciPy's distributions hold it
    }


def _names(code: CodeType) -> Iterator[tuple[str, str, list[str]]]:
    """Yield the modules that code imports, and the globals that it reads with their attributes."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for after, step in enumerate(steps, 1):
        if step.opname == "IMPORT_NAME":
            leading_dots = steps[after - 3].argval  # it is loaded before the list of names
            yield step.opname, "." * leading_dots + step.argval, []
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            dots = takewhile(
                lambda later: later.opname in ("LOAD_ATTR", "LOAD_METHOD"), steps[after:]
            )
            yield step.opname, step.argval, [dot.argval for dot in dots]
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _content(cell: CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # not yet filled
        return ...


def _is_written_in_c(kind: type) -> bool:
    return bool(kind.__flags__ & _IMMUTABLE_TYPE)


def _is_on_disk(module: ModuleType | None) -> bool:
    return hasattr(module, "__path__") or source_file(module) is not None


def _is_installed(name: object) -> bool:
    if not isinstance(name, str) or not name or name == "__main__":
        return False
    if name in sys.modules:
        spec = getattr(sys.modules[name], "__spec__", None)
    else:
        spec = None if "." in name else find_spec(name)
    folders = list(spec.submodule_search_locations or []) if spec else []
    return spec is not None and is_installed(name, spec.origin or next(iter(folders), None))


def _is_importable(value: Any) -> bool:
    """Return whether a value is found under its own name, unlike one that a library made."""
    found: Any = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is value
