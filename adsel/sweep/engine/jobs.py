"""A Ray job runs in a copy of its working directory, which Ray deletes when it needs the room."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from adsel.basics.errors import InputError


def persistent_out(out: Path, say: Callable[[str], None]) -> Path:
    """Return an output folder that outlasts a Ray job.

    That is `out` itself, unless it lies in the job's working directory. It is then the same
    relative path in the home folder.
    """
    asked = Path(os.path.abspath(out))  # noqa: PTH100  # not through an earlier job's link
    if (copy := _job_working_dir(asked)) is None:
        return out
    kept = Path.home() / asked.relative_to(copy)
    say(f"Ray deletes a job's working directory, so the output goes to {kept} on this node.")
    with suppress(OSError):  # for the rest of the job, which may look where it asked
        asked.symlink_to(kept, target_is_directory=True)
    return kept


def check_persistent(database: Path) -> None:
    """Refuse an SQLite store that Ray would delete with a job's working directory."""
    if _job_working_dir(database):
        raise InputError(
            f"{database} is in a job's working directory, which Ray deletes. Give the store an "
            "absolute path."
        )


def _job_working_dir(path: Path) -> Path | None:
    """Return Ray's copy of a job's working directory, if the path lies in one."""
    for folder in (path, *path.parents):
        if folder.parts[-3:-1] == ("runtime_resources", "working_dir_files"):
            return folder
    return None
