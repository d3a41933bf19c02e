"""What an SQLite store needs to survive a kill while it is made, and a move afterwards."""

import logging
import os
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

from sqlalchemy import Engine, event

from adsel.tracking.location import sqlite_uri

ROOT_TAG = "adsel.artifact_root"
"""An experiment's tag for the folder, beside the database, that its artifact paths start with."""


def create(database: Path, artifacts: Path) -> None:
    """Make a new store under another name, and then rename it.

    MLflow builds its tables in many steps, and cannot go on from half-way.
    """
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    for leftover in database.parent.glob(f"{database.name}.draft*"):
        leftover.unlink()
    draft = database.with_name(f"{database.name}.draft-{uuid.uuid4().hex}")
    uri = sqlite_uri(draft)

    def hurry(connection: sqlite3.Connection, _: object) -> None:
        """Turn off syncing, since a draft need not reach the disk at each of its many steps."""
        if connection.execute("PRAGMA database_list").fetchone()[2] == str(draft):
            connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")

    event.listen(Engine, "connect", hurry)
    disabled = logging.root.manager.disable
    logging.disable(max(disabled, logging.INFO))  # older versions tell of each step
    try:
        SqlAlchemyStore(uri, artifacts.as_uri()).engine.dispose()
    finally:
        logging.disable(disabled)
        event.remove(Engine, "connect", hurry)
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(database)


def relocate(database: Path, artifacts: Path) -> None:
    """Point adsel's experiments at `artifacts`, after their folder has moved.

    MLflow stores absolute paths, and has no call to change them.
    """
    new = artifacts.as_uri()
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        if not connection.execute("PRAGMA table_info(experiment_tags)").fetchall():
            return
        moved = "SELECT experiment_id, value FROM experiment_tags WHERE key = ? AND value != ?"
        for experiment, old in connection.execute(moved, (ROOT_TAG, new)).fetchall():
            for table, column, only in (
                ("experiments", "artifact_location", "TRUE"),
                ("runs", "artifact_uri", "TRUE"),
                ("experiment_tags", "value", f"key = '{ROOT_TAG}'"),
            ):
                connection.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE experiment_id = :id AND instr({column}, :old) = 1 AND {only}",
                    {"new": new, "old": old, "id": experiment},
                )
