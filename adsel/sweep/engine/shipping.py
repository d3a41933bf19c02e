"""Getting the same code to run on every node."""

import hashlib
from functools import cache
from pathlib import Path

from ray import cloudpickle

import adsel
from adsel.basics.errors import InputError
from adsel.policies import AnyPolicy
from adsel.sweep.spec.user_code import own_modules

_DECIDES_PICKS = ("histories", "beliefs", "planner", "policies", "playing")


@cache
def build() -> str:
    """Return adsel's version, with a hash of the code that decides picks.

    The version alone would not tell two checkouts apart.
    """
    digest = hashlib.sha256()
    for pattern in _DECIDES_PICKS:
        for path in sorted(Path(adsel.__file__).parent.glob(pattern)):
            for file in sorted(path.rglob("*.py")):
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{adsel.__version__} ({digest.hexdigest()[:8]})"


def packed(kind: type[AnyPolicy]) -> bytes:
    """Pickle a policy class. A user's modules go along, since workers share no disk."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in own_modules(kind) if module.__name__ not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(kind))
    except Exception as error:
        raise InputError(
            f"{kind.__qualname__} cannot be sent to Ray's workers: {error}. Make such an object in "
            "the policy's `start`, and not at the top of its module."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
