"""A real `mlflow server` on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time

import psutil
import pytest

import adsel
from adsel.driver import rebuild
from adsel.tracking.location import Location
from adsel.tracking.record import Record
from adsel.tracking.ui import SERVER_SETTINGS, answers
from adsel.tracking.writer import Writer
from tests.sweeping import assert_each_key_finished_once, free_port, wait_until


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.uri = f"http://127.0.0.1:{self.port}"

    def start(self):
        command = f"-m mlflow server --host 127.0.0.1 --port {self.port} --workers 1".split()
        command += [
            "--backend-store-uri",
            "sqlite:///mlflow.db",
            "--artifacts-destination",
            "served",
        ]
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self.folder}
        self.process = psutil.Popen(
            [sys.executable, *command], env=os.environ | SERVER_SETTINGS, **options
        )
        wait_until(lambda: answers(self.port))

    def kill(self):
        for process in [*self.process.children(recursive=True), self.process]:
            process.kill()
        self.process.wait()


@pytest.fixture
def server(out):
    running = Server(out)
    running.start()
    yield running
    running.kill()


def test_a_sweep_waits_out_an_outage_with_bounded_memory(
    sweep, server, tmp_path, monkeypatch, capsys
):
    grid = [{"name": "ucb1", "width": list(range(12))}]
    upload, put, held, held_in_outage = Record._upload, Writer.put, [], []

    def come_back():
        time.sleep(1)
        server.start()
        held_in_outage.append(max(held))

    restart, first = threading.Thread(target=come_back), threading.Lock()

    def upload_after_a_crash(self, run, files):
        if "picks.csv" in files and first.acquire(blocking=False):  # in the middle of a run
            server.kill()
            restart.start()
        upload(self, run, files)

    def counting_put(self, ended):
        held.append(len(self._waiting) + 1)
        put(self, ended)

    monkeypatch.setattr("adsel.tracking.writer.MOST_WAITING", 3)
    monkeypatch.setattr(Record, "_upload", upload_after_a_crash)
    monkeypatch.setattr(Writer, "put", counting_put)
    laptop = tmp_path / "laptop"
    results = sweep(out=laptop, tracking_uri=server.uri, policies=grid)
    restart.join()

    assert held_in_outage == [4]
    assert capsys.readouterr().err.count("Waiting for") == 1
    assert_each_key_finished_once(server.uri, 12)
    assert len(list(server.folder.glob("served/*/*/artifacts/outcome.json"))) == 12
    assert [path.name for path in laptop.iterdir()] == ["small"]
    assert rebuild(Location.of(tmp_path / "elsewhere", server.uri), None).frame.equals(results)
    assert sweep(out=tmp_path / "local", policies=grid).equals(results)


@pytest.mark.parametrize("scheme", ["http://", "postgresql://me:secret@"])
def test_a_store_that_is_not_there_is_refused_before_any_work(sweep, scheme, monkeypatch):
    monkeypatch.delattr("adsel.driver._compute")
    with pytest.raises(adsel.InputError, match=r"cannot open the MLflow store.*refused") as caught:
        sweep(tracking_uri=f"{scheme}127.0.0.1:{free_port()}")
    assert "secret" not in str(caught.value)


def test_a_server_that_never_answers_is_refused_too(sweep, monkeypatch):
    monkeypatch.setattr("adsel.tracking.store._FIRST_PATIENCE", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(adsel.InputError, match="timed out"):
            sweep(tracking_uri=uri)


def test_a_file_that_is_no_database_is_refused_and_kept(sweep, out):
    (out / "mlflow.db").write_text("my notes " * 100)
    with pytest.raises(adsel.InputError, match="not a database"):
        sweep()
    assert (out / "mlflow.db").read_text() == "my notes " * 100
