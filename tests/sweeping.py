"""Small sweeps, and looking at what they left."""

import socket
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
ADSEL = [sys.executable, "-m", "adsel"]
TRIAL = "tests.trial_policies"


def spec(**keys):
    return {
        "name": "small",
        "datasets": [{"synthetic": {"ads": 3, "days": 30, "drift": 0.3}}],
        "protocol": {"chunks": 3},
        "policies": [{"name": "myopic", "noise_scale": [0.1, 1]}, {"name": "random"}],
        **keys,
    }


def client(out):
    from mlflow import MlflowClient

    return MlflowClient(out if isinstance(out, str) else f"sqlite:///{out}/mlflow.db")


def keyed_runs(out, name="small"):
    mlflow = client(out)
    runs = mlflow.search_runs([mlflow.get_experiment_by_name(name).experiment_id])
    return [run for run in runs if "adsel.key" in run.data.tags]


def run_ids(out):
    return {run.info.run_id for run in keyed_runs(out)}


def assert_each_key_finished_once(out, keys, name="small"):
    found = Counter((run.data.tags["adsel.key"], run.info.status) for run in keyed_runs(out, name))
    assert [(status, count) for (_, status), count in found.items()] == [("FINISHED", 1)] * keys


def start(command, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(list(map(str, command)), **{"cwd": ROOT, **pipes, **options})


def adsel(*arguments, **options):
    process = start([*ADSEL, *arguments], **options)
    try:
        stdout, stderr = process.communicate(timeout=300)
    finally:
        process.kill()
    return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
