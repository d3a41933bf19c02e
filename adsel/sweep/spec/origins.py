"""Whose code a module is: installed, in a user's file, or typed into a notebook."""

import sysconfig
from pathlib import Path
from types import ModuleType


def source_file(module: ModuleType | None) -> Path | None:
    """Return a module's Python file. A notebook has none, even if it has a `__file__`."""
    file = Path(getattr(module, "__file__", None) or "")
    is_notebook = getattr(module, "__name__", "") == "__main__" and hasattr(module, "get_ipython")
    return file if file.suffix == ".py" and file.is_file() and not is_notebook else None


def is_users_file(module: ModuleType) -> bool:
    """Return whether a module comes from a file of the user's own."""
    file = source_file(module)
    return file is not None and not is_installed(module.__name__, str(file))


def is_installed(name: str, origin: str | None) -> bool:
    """Return whether a module from `origin` is part of Python, of a package or of adsel."""
    if name.partition(".")[0] == "adsel" or origin in ("built-in", "frozen"):
        return True
    file = Path(origin or "")
    in_packages = bool({"site-packages", "dist-packages"} & set(file.parts))
    return in_packages or file.is_relative_to(sysconfig.get_path("stdlib"))
