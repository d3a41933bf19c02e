import gc
import shutil

import pytest
from hypothesis import settings

import adsel.tracking  # turns MLflow's telemetry off before any test imports it

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # as the command does, or the libraries' objects are walked over and over


def pytest_sessionfinish():
    gc.freeze()  # collecting at exit takes seconds


@pytest.fixture(autouse=True)
def _no_outside_services(monkeypatch):
    for name in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture(autouse=True)
def _keep_compiling(monkeypatch):
    """`adsel next` may turn compiling off for its whole process."""
    monkeypatch.setattr("adsel.basics.compiling.interpret", lambda: None)


@pytest.fixture(scope="session")
def shared_ray():
    """One real Ray for every sweep that runs inside the test process."""
    from adsel.sweep.engine import connected

    with connected(None, 2):
        yield


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    from adsel.tracking import sqlite

    folder = tmp_path_factory.mktemp("empty-store")
    sqlite.create(folder / "mlflow.db", folder / "artifacts")
    return folder / "mlflow.db"


@pytest.fixture
def out(tmp_path, empty_store):
    """An output folder with a real, empty store, which is quicker to copy than to make."""
    (tmp_path / "out").mkdir()
    shutil.copy(empty_store, tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture(scope="session")
def recorded_store(shared_ray, tmp_path_factory, empty_store):
    from tests.sweeping import spec

    folder = tmp_path_factory.mktemp("recorded-store")
    shutil.copy(empty_store, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("adsel.report.figures.draw", lambda *_: {})
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        patch.delenv("RAY_ADDRESS", raising=False)
        return folder, adsel.run_sweep(spec(), folder)


@pytest.fixture
def first(recorded_store, out):
    """The results of the small spec, with `out` as its sweep left it. No actor need start."""
    from adsel.tracking import sqlite

    folder, results = recorded_store
    shutil.copytree(folder, out, dirs_exist_ok=True)
    sqlite.relocate(out / "mlflow.db", out / "artifacts")
    return results.copy()


@pytest.fixture
def sweep(shared_ray, out, monkeypatch):
    """`run_sweep` on a small spec with some keys replaced. It draws no figures, to save time."""
    from tests.sweeping import spec

    monkeypatch.setattr("adsel.report.figures.draw", lambda *_: {})

    def run(out=out, cpus=None, tracking_uri=None, **keys):
        return adsel.run_sweep(spec(**keys), out, cpus=cpus, tracking_uri=tracking_uri)

    return run


@pytest.fixture(autouse=True)
def no_terminal_width(monkeypatch):
    """Tables fit `COLUMNS`, which a test process can inherit."""
    monkeypatch.delenv("COLUMNS", raising=False)
