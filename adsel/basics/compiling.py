"""Numba compilation, cached on disk wherever there is a place to write."""

import os
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from adsel.basics.arrays import Floats, Ints

Function = TypeVar("Function", bound=Callable[..., Any])


# Counting references to array arguments (`_nrt`) would take longer than the arithmetic, so these
# functions cannot allocate. There is no `fastmath`, which would let each CPU reorder sums.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


_interpreted = False
_as_numpy = ContextVar("as_numpy", default=False)
_unknown_to_numba: list[tuple[Callable[..., Any], Callable[..., Any]]] = []


def interpret() -> None:
    """Leave the kernel as plain Python, if it has not been loaded yet.

    For one small decision that is quicker than loading Numba, and the values are the same.
    """
    global _interpreted
    _interpreted = True


def inlined(function: Function) -> Function:
    """Compile a function into each of its callers."""
    return _jit(function, forceinline=True, no_cpython_wrapper=True)


def compiled(function: Function) -> Function:
    """Compile a function once, and load it from the disk after that."""
    return _cached(function)


@contextmanager
def as_numpy() -> Iterator[None]:
    """Run `vectorised` functions uncompiled for a while: one pass is quicker than loading Numba."""
    token = _as_numpy.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _as_numpy.reset(token)


def vectorised(function: Function) -> Function:
    """Compile NumPy array code on its first call outside `as_numpy`. It may allocate.

    Such a function can call only others with this decorator. Its last bits can differ between the
    two modes, as NumPy has its own `exp` and sums.
    """

    @cache
    def load() -> Function:
        from numba.extending import overload

        while _unknown_to_numba:
            wrapper, plain = _unknown_to_numba.pop()
            options = _OPTIONS | {"_nrt": True}
            overload(wrapper, options, strict=False)(lambda *_, plain=plain: plain)
        return _cached(function, _nrt=True)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return (function if _interpreted or _as_numpy.get() else load())(*arguments)

    _unknown_to_numba.append((call, function))
    return cast(Function, call)


def each(first: int, stop: int) -> Iterable[Any]:
    """Iterate as `range` does in compiled code, and give one slice in NumPy.

    A loop of scalars thus becomes array code when it is not compiled. Such loops compile far faster
    than array expressions do.
    """
    return [slice(first, stop)]


def sum_by(groups: Ints, values: Floats, size: int) -> Floats:
    """Sum the values in each group, as `np.bincount` does, which is slow to compile."""
    return cast(Floats, np.bincount(groups, values, size))


def _sum_by(groups: Ints, values: Floats, size: int) -> Floats:
    sums = np.zeros(size)
    for i in range(len(groups)):
        sums[groups[i]] += values[i]
    return sums


_unknown_to_numba += [(each, lambda first, stop: range(first, stop)), (sum_by, _sum_by)]


def _cached(function: Function, **options: bool) -> Function:
    try:
        return _jit(function, cache=True, **options)
    except RuntimeError:  # neither the installation nor the home folder can be written
        import numba

        numba.config.CACHE_DIR = str(private_folder())
        return _jit(function, cache=True, **options)


def _jit(function: Function, **options: bool) -> Function:
    if _interpreted:
        return np.errstate(all="ignore")(function) if "cache" in options else function
    import numba

    return cast(Function, numba.njit(**(_OPTIONS | options))(function))


def has_file_owners() -> bool:
    """Return whether this system tells who owns a file. Windows does not."""
    return hasattr(os, "getuid")


def private_folder() -> Path:
    """Return a folder that no other user can write to, since Numba runs what is in its cache.

    It is the same folder every time if that one is known to be this user's, and otherwise new.
    """
    if has_file_owners():
        # The user's number, since in many containers the user has no name.
        folder = Path(tempfile.gettempdir(), f"adsel-numba-{os.getuid()}")
        with suppress(FileExistsError):
            folder.mkdir(mode=0o700)
        found = folder.lstat()
        others_may_write = found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not others_may_write:
            return folder
    return Path(tempfile.mkdtemp(prefix="adsel-numba-"))


def lock_folder() -> Path:
    """Return the folder in which this user's processes agree on who compiles what."""
    if has_file_owners():
        return private_folder()
    return Path(tempfile.gettempdir(), "adsel-locks")  # on Windows, each user has their own
