"""An MLflow store: opening it, waiting for it, and finding a sweep's experiment in it."""

import logging
import socket
import sqlite3
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar
from urllib.parse import urlsplit

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException
from mlflow.telemetry import set_telemetry_client
from sqlalchemy.exc import SQLAlchemyError

from adsel.basics.environment import environment
from adsel.basics.errors import InputError, suggestion
from adsel.tracking import sqlite
from adsel.tracking.location import Location

Value = TypeVar("Value")

FORMAT = 1
FORMAT_TAG = "adsel.format"
STARTED_TAG = "adsel.started"

_FIRST_PATIENCE, _LATER_PATIENCE = 4, 60  # seconds for one request
_ATTEMPTS = 5
_DATABASE_PORTS = {"postgresql": 5432, "mysql": 3306, "mssql": 1433}
_FAULTS = (MlflowException, OSError, SQLAlchemyError, sqlite3.Error)


class Store:
    def __init__(self, location: Location, say: Callable[[str], None]) -> None:
        self.location, self._say = location, say
        self.client = MlflowClient(location.uri)
        self.giving_up = threading.Event()
        """Once set, `with_retries` waits for nothing."""
        self._watching = threading.Lock()  # one thread watches an outage, and the others queue

    def with_retries(self, action: Callable[[], Value]) -> Value:
        """Do `action` again after any outage, however long, and a few times after other faults."""
        faults = 0
        while True:
            try:
                return action()
            except _FAULTS as error:
                with self._watching:
                    faults = 0 if self._waited_out_an_outage() else faults + 1
                if faults == _ATTEMPTS or self.giving_up.wait(0.1 * 2**faults):
                    raise InputError(
                        f"the MLflow store at {self.location} fails: {_cause(error)} What it has "
                        "recorded is kept; mend that and run the same command again."
                    ) from error

    def ping(self) -> None:
        self.client.search_experiments(max_results=1)

    def _waited_out_an_outage(self) -> bool:
        away = False
        while self.location.database is None and not self.giving_up.is_set():
            try:
                self.ping()
                break
            except _FAULTS as error:
                if not away:
                    self._say(f"Waiting for {self.location}, which is away: {_cause(error)}")
                away = True
                self.giving_up.wait(1)
        return away

    def experiment_for(self, name: str) -> Experiment:
        """The experiment of that name, made if there is none."""
        experiment = self.client.get_experiment_by_name(name)
        if experiment and experiment.lifecycle_stage != "active":
            # A deleted experiment keeps its name. It stays deleted, under another one.
            number = experiment.experiment_id
            self.client.restore_experiment(number)
            self.client.rename_experiment(number, f"{name} (deleted, {number})")
            self.client.delete_experiment(number)
            experiment = None
        if experiment is None:
            # The second tag makes the UI open on the table of runs and not on traces.
            tags = {FORMAT_TAG: str(FORMAT), "mlflow.experimentKind": "custom_model_development"}
            root, folder = self.location.artifacts.as_uri(), None
            if not self.location.is_server:
                tags[sqlite.ROOT_TAG], folder = root, f"{root}/{uuid.uuid4().hex[:12]}"
            self.client.create_experiment(name, folder, tags)
        elif FORMAT_TAG not in experiment.tags:
            self.client.set_experiment_tag(experiment.experiment_id, FORMAT_TAG, FORMAT)
        return self.recorded(name)

    def sweeps(self) -> list[Experiment]:
        """adsel's experiments, the latest first."""
        ours = self.client.search_experiments(filter_string=f"tags.`{FORMAT_TAG}` LIKE '%'")
        return sorted(ours, key=lambda one: (int(one.tags.get(STARTED_TAG, 0)), one.name))[::-1]

    def recorded(self, name: str | None) -> Experiment:
        """The named sweep's experiment, or the latest one's."""
        if name is None:
            experiment = next(iter(self.sweeps()), None)
        else:
            experiment = self.client.get_experiment_by_name(name)
        ours = (
            experiment and experiment.lifecycle_stage == "active" and FORMAT_TAG in experiment.tags
        )
        if experiment is None or not ours:
            hint = suggestion(name or "", (sweep.name for sweep in self.sweeps()))
            raise InputError(f"{self.location} holds no sweep{f' {name}' if name else ''}. {hint}")
        if int(experiment.tags[FORMAT_TAG]) > FORMAT:
            raise InputError(f"{experiment.name} was recorded by a newer adsel. Upgrade adsel.")
        return experiment


@contextmanager
def opened(location: Location, say: Callable[[str], None], create: bool = False) -> Iterator[Store]:
    """The store, or an InputError within seconds."""
    set_telemetry_client()  # off, even if a sweep script imported MLflow before adsel
    logging.getLogger("mlflow.store.db.utils").setLevel(logging.CRITICAL)
    # MLflow's own retries take minutes and say nothing; `with_retries` takes their place.
    hasty = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0"}
    try:
        with environment(hasty | {"MLFLOW_HTTP_REQUEST_TIMEOUT": str(_FIRST_PATIENCE)}):
            _get_ready(location, create)
            store = Store(location, say)
            store.ping()
    except InputError:
        raise
    except (*_FAULTS, ImportError, ValueError) as error:
        raise InputError(f"cannot open the MLflow store at {location}: {_cause(error)}") from None
    with environment(hasty | {"MLFLOW_HTTP_REQUEST_TIMEOUT": str(_LATER_PATIENCE)}):
        yield store


def _get_ready(location: Location, create: bool) -> None:
    address = urlsplit(location.uri)
    default_port = _DATABASE_PORTS.get(address.scheme.partition("+")[0])
    if default_port and address.hostname:
        peer = address.hostname, address.port or default_port
        socket.create_connection(peer, _FIRST_PATIENCE).close()
    if (database := location.database) is None:
        return
    if not create and not database.exists():
        raise InputError(f"there is no store at {database}. Run a sweep first, or pass its --out.")
    if not database.exists():
        with FileLock(location.lock_file("")):
            if not database.exists():
                sqlite.create(database, location.artifacts)
    sqlite.relocate(database, location.artifacts)


def _cause(error: BaseException) -> str:
    """The first fault in a chain, which is the one that a person can act on."""
    while (earlier := error.__cause__ or error.__context__) is not None:
        error = earlier
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return f"{lines[0][:300].rstrip('.')}."
