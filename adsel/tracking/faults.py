"""What can go wrong with a store, and which faults are worth a second try."""

import re
import sqlite3
import textwrap

from mlflow.exceptions import MlflowException
from sqlalchemy.exc import SQLAlchemyError

from adsel.basics.errors import InputError

FAULTS = (MlflowException, OSError, SQLAlchemyError, sqlite3.Error)

_REFUSALS = {"UNAUTHENTICATED", "CUSTOMER_UNAUTHORIZED", "PERMISSION_DENIED"}
_PERMANENT = {"INVALID_PARAMETER_VALUE", "INVALID_STATE", "RESOURCE_DOES_NOT_EXIST"}
_DATABASE_REFUSAL = re.compile("authentication failed|access denied|login failed", re.IGNORECASE)


class RefusedError(InputError):
    """The store does not know this user, or does not let them do that."""


def is_refusal(error: BaseException) -> bool:
    """Return whether a fault is one of credentials or rights."""
    code = getattr(error, "error_code", None)
    return code in _REFUSALS or bool(_DATABASE_REFUSAL.search(cause(error)))


def is_permanent(error: BaseException) -> bool:
    """Return whether trying again would meet the same fault."""
    return getattr(error, "error_code", None) in _PERMANENT


def cause(error: BaseException) -> str:
    """Describe the first fault in a chain, which a person can act on, without passwords."""
    while (earlier := error.__cause__ or error.__context__) is not None:
        if isinstance(earlier, TypeError):  # urllib3 1.x provokes one on purpose in each request
            break
        error = earlier
    first, *others = str(error).strip().splitlines() or [type(error).__name__]
    text = " ".join([first, *others[:2]]) if first.endswith(":") else first
    text = re.sub(r"(://[^/:@\s]*):[^/@\s]*@", r"\1@", text)
    return f"{textwrap.shorten(text, 400, placeholder=' …').rstrip('.')}."
