"""Where a store is, and how a person opens it."""

import os
import shlex
import tempfile
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from adsel.basics.errors import InputError

DEFAULT_OUT = "adsel-out"
DEFAULT_PORT = 5000
VIEW = "adsel"
"""The name of the saved view that each experiment has in the UI."""


@dataclass(frozen=True)
class Location:
    """A sweep's output folder, and the tracking URI that the user gave, if any."""

    out: Path
    given_uri: str | None

    @classmethod
    def of(cls, out: str | os.PathLike[str], uri: str | None) -> "Location":
        """Check a URI, which defaults to MLFLOW_TRACKING_URI, and return the location."""
        location = cls(Path(out), uri or os.environ.get("MLFLOW_TRACKING_URI") or None)
        given = location.given_uri
        if given and given != "databricks" and ("://" not in given or given.startswith("file:")):
            raise InputError(
                f"the tracking URI {given} is not a server or a database. Give http://HOST:PORT, "
                "sqlite:///FILE or postgresql://…, or none to use the store in the output folder."
            )
        return location

    @cached_property
    def database(self) -> Path | None:
        """The SQLite file, if the store is one."""
        if self.given_uri is None:
            return self.out.resolve() / "mlflow.db"
        if self.given_uri.startswith("sqlite:///"):
            return Path(unquote(self.given_uri[len("sqlite:///") :].partition("?")[0])).resolve()
        return None

    @cached_property
    def uri(self) -> str:
        return str(self.given_uri) if self.database is None else sqlite_uri(self.database)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http:", "https:", "databricks"))

    @property
    def artifacts(self) -> Path:
        """The folder of the artifacts, unless a server takes them."""
        return (self.database.parent if self.database else self.out.resolve()) / "artifacts"

    def __str__(self) -> str:
        """Return the URI without its password."""
        password = urlsplit(self.uri).password
        return self.uri.replace(f":{password}@", "@") if password else self.uri

    def lock_file(self, name: str) -> Path:
        """Return the lock file that this machine's processes share for a store and a name."""
        if self.database:
            return self.database.with_name(".locks") / f"{_hash(name)}.lock"
        user = os.path.expanduser("~")  # noqa: PTH111  # `Path.home` raises for a user with none
        return Path(tempfile.gettempdir(), f"adsel-{_hash(f'{user} {self} {name}')}.lock")

    def ui_command(self) -> str:
        return self.command("ui")

    def command(self, *words: str) -> str:
        """Return an adsel command on this store, for the user to type."""
        options = [] if self.out == Path(DEFAULT_OUT) else ["--out", str(self.out)]
        options += ["--tracking-uri", str(self)] if self.given_uri else []
        return shlex.join(["adsel", *words, *options])

    def link(self, experiment_id: str, port: int = DEFAULT_PORT) -> str:
        """Return the URL of an experiment's table of runs, best first."""
        host = str(self).rstrip("/") if self.is_server else f"http://127.0.0.1:{port}"
        query = f"workflowType=machine_learning&viewStateShareKey={VIEW}"
        return f"{host}/#/experiments/{experiment_id}/runs?{query}"


def sqlite_uri(database: Path) -> str:
    """Return SQLAlchemy's URI for a database file, whose path may hold % or ?."""
    path = database.as_posix()
    if "%" not in path and "?" not in path:
        return f"sqlite:///{path}"
    import sqlalchemy

    if sqlalchemy.__version__.startswith("2.0."):  # it reads no escapes in a path
        if "?" in path:
            raise InputError(f"SQLAlchemy 2.0 cannot open {path}. Use a folder with no ? in it.")
        return f"sqlite:///{path}"
    return f"sqlite:///{path.replace('%', quote('%')).replace('?', quote('?'))}"


def _hash(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]
