"""Whether a database has the tables of the installed MLflow.

MLflow migrates a database that it finds tables missing in, which locks out everyone on an older
MLflow. So this is asked first, and changes nothing.
"""

import shlex
from pathlib import Path

import mlflow
import sqlalchemy
from alembic.script import ScriptDirectory

from adsel.basics.errors import InputError
from adsel.tracking.location import Location


def check(location: Location, may_be_empty: bool) -> None:
    """Refuse a database of another MLflow version, or an empty one unless it `may_be_empty`."""
    found = _revision(location.uri)
    if found is None:
        if may_be_empty:
            return
        raise InputError(f"{location} holds no MLflow store. Run a sweep first.")
    migrations = ScriptDirectory(str(Path(mlflow.__file__).parent / "store" / "db_migrations"))
    if found in migrations.get_heads():
        return
    if found and found not in {script.revision for script in migrations.walk_revisions()}:
        raise InputError(
            f"{location} was made by a newer MLflow than this one, {mlflow.__version__}. It is "
            "unchanged. Upgrade MLflow, or use a server in front of it."
        )
    command = shlex.join(["mlflow", "db", "upgrade", str(location)])
    password = ", with its password" if str(location) != location.uri else ""
    raise InputError(
        f"{location} was made by an older MLflow than this one, {mlflow.__version__}. It is "
        f"unchanged. Back it up and run `{command}`{password}; older versions cannot open it after "
        "that. If others share it, install their version of MLflow instead."
    )


def _revision(uri: str) -> str | None:
    """Return a database's Alembic revision.

    That is None if MLflow has made no tables there, and empty if it has but left no revision.
    """
    engine = sqlalchemy.create_engine(uri)
    try:
        with engine.connect() as connection:
            tables = sqlalchemy.inspect(connection).get_table_names()
            if "experiments" not in tables:
                return None
            query = sqlalchemy.text("SELECT version_num FROM alembic_version")
            return ("alembic_version" in tables and connection.scalar(query)) or ""
    finally:
        engine.dispose()
