"""An MLflow store: opening it, waiting for it, and finding a sweep's experiment in it."""

import logging
import socket
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.store.entities import PagedList

from adsel.basics.errors import InputError, suggestion
from adsel.tracking import sqlite
from adsel.tracking.faults import FAULTS, RefusedError, cause, is_permanent, is_refusal
from adsel.tracking.location import Location
from adsel.tracking.pacing import FIRST_TIMEOUT, LATER_TIMEOUT, TIMEOUT_VARIABLE, Pacer, pacing

Value = TypeVar("Value")

FORMAT = 3
"""The version of what a store holds, as docs/record.md lists them. All earlier ones are read."""
FORMAT_TAG = "adsel.format"
STARTED_TAG = "adsel.started"
PAGE = 500

_LOCAL_ATTEMPTS, _REMOTE_ATTEMPTS = 5, 8  # 3 and 25 seconds in all
_BRIEF_ATTEMPTS = 2
_TALKATIVE = ("alembic.runtime.migration", "mlflow.tracking._tracking_service.client")
_DATABASE_PORTS = {"postgresql": 5432, "mysql": 3306, "mssql": 1433}


class Store:
    """An MLflow client, with the retries and the pacing that its location needs."""

    client: MlflowClient

    def __init__(self, location: Location, say: Callable[[str], None]) -> None:
        self.location, self.say = location, say
        self.giving_up = threading.Event()
        """Once set, nothing more is asked of the store."""
        self.pacer = Pacer(location, say, self.giving_up)
        self._brief = False
        self._watching = threading.Lock()  # one thread watches an outage, and the others queue

    def connect(self, create: bool) -> None:
        _get_ready(self.location, create)
        stray = None if Path("mlruns").exists() else Path("mlruns")
        self.client = self._once(partial(MlflowClient, self.location.uri))
        if stray:
            with suppress(OSError):
                stray.rmdir()  # older versions make it as they open a database, and leave it empty
        self._once(self._ping)
        self.pacer.patient, self.pacer.timeout = True, LATER_TIMEOUT

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """Try each call twice and wait out no outage, for what a sweep can do without."""
        self._brief, self.pacer.patient = True, False
        try:
            yield
        finally:
            self._brief, self.pacer.patient = False, True

    def with_retries(self, action: Callable[[], Value]) -> Value:
        """Do `action` again after any outage, however long, and a few times after other faults."""
        faults, most = 0, _LOCAL_ATTEMPTS if self.location.database else _REMOTE_ATTEMPTS
        most = _BRIEF_ATTEMPTS if self._brief else most
        while not self.giving_up.is_set():
            try:
                return self._once(action)
            except FAULTS as error:
                with self._watching:
                    faults = 0 if not self._brief and self._waited_out_an_outage() else faults + 1
                if faults == most or (faults and is_permanent(error)):
                    raise InputError(
                        f"the MLflow store at {self.location} fails: {cause(error)} What it has "
                        "recorded is kept; mend that and run the same command again."
                    ) from error
                self.giving_up.wait(0.1 * 2**faults)
        raise InputError(f"stopped before the MLflow store at {self.location} had answered.")

    def paged(self, search: Callable[..., PagedList[Value]]) -> Iterator[Value]:
        """Yield all that one of the client's searches finds, from every page."""
        token = None
        while True:
            page = self.with_retries(partial(search, max_results=PAGE, page_token=token))
            yield from page
            if not (token := page.token):
                return

    def _once(self, action: Callable[[], Value]) -> Value:
        """Make one attempt, and turn a refusal of access into a `RefusedError`."""
        earlier = len(self.pacer.refusals)
        try:
            with pacing(self.pacer) if self.location.is_server else nullcontext():
                return action()
        except FAULTS as error:
            refusals = self.pacer.refusals[earlier:]
            if not refusals and not is_refusal(error):
                raise
            credentials = "your credentials"
            if self.location.is_server:
                credentials += " (MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and _PASSWORD)"
            raise RefusedError(
                f"the MLflow store at {self.location} refuses access: "
                f"{refusals[0] if refusals else cause(error)} What it has recorded is kept. Check "
                f"{credentials} and your rights to the experiment, and run the same command again."
            ) from None

    def _ping(self) -> None:
        self.client.search_experiments(max_results=1)

    def _waited_out_an_outage(self) -> bool:
        """Wait while a remote database is away, and return whether it was.

        The pacer has already waited for a server, unless it is that server's database that is away.
        """
        away = False
        while self.location.database is None and not self.giving_up.is_set():
            try:
                self._once(self._ping)
                break
            except FAULTS as error:
                if not away:
                    self.say(f"Waiting for {self.location}, which is away: {cause(error)}")
                away = True
                self.giving_up.wait(1)
        return away

    def experiment_for(self, name: str) -> Experiment:
        """Return the experiment of that name, making it if there is none."""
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
        """Return adsel's experiments, the latest first."""
        tagged = f"tags.`{FORMAT_TAG}` LIKE '%'"
        ours = self.paged(partial(self.client.search_experiments, filter_string=tagged))
        return sorted(
            ours, key=lambda sweep: (int(sweep.tags.get(STARTED_TAG, 0)), sweep.name), reverse=True
        )

    def recorded(self, name: str | None) -> Experiment:
        """Return the named sweep's experiment, or the latest sweep's."""
        if name is None:
            experiment = next(iter(self.sweeps()), None)
        else:
            experiment = self.with_retries(lambda: self.client.get_experiment_by_name(name))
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
    """Open a store, or raise InputError within seconds. Any thread may open or close it."""
    with suppress(ImportError):  # older versions have no telemetry
        from mlflow.telemetry import set_telemetry_client

        set_telemetry_client()  # off, even if a sweep script imported MLflow before adsel
    logging.getLogger("mlflow.store.db.utils").setLevel(logging.CRITICAL)
    for name in _TALKATIVE:  # a filter, since making a store can reset the loggers' levels
        logging.getLogger(name).addFilter(_is_warning)
    store = Store(location, say)
    with closing(store.pacer):
        try:
            store.connect(create)
        except InputError:
            raise
        except (*FAULTS, ImportError, ValueError) as error:
            message = f"cannot open the MLflow store at {location}: {cause(error)}"
            if location.is_server and "timed out" in message:
                message += f" If it is only slow, give it more seconds in {TIMEOUT_VARIABLE}."
            raise InputError(message) from None
        try:
            yield store
        except BaseException:
            store.giving_up.set()  # or a thread that waits out an outage would keep us from exiting
            raise


def _is_warning(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.WARNING


def _get_ready(location: Location, create: bool) -> None:
    """Check that a database answers and has this MLflow's schema. Make or relocate SQLite's."""
    address, database = urlsplit(location.uri), location.database
    default_port = _DATABASE_PORTS.get(address.scheme.partition("+")[0])
    if default_port and address.hostname:
        peer = address.hostname, address.port or default_port
        socket.create_connection(peer, FIRST_TIMEOUT).close()
    if database and not database.exists():
        if not create:
            raise InputError(
                f"there is no store at {database}. Run a sweep first, or pass its --out."
            )
        with FileLock(location.lock_file("")):
            if not database.exists():
                sqlite.create(database, location.artifacts)
    if database or default_port:
        from adsel.tracking import schema  # a server's user need not wait for Alembic to load

        schema.check(location, may_be_empty=create)
    if database:
        sqlite.relocate(database, location.artifacts)
