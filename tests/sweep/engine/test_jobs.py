"""Sweeps on a head that is already there: as a Ray job, through Ray Client, and by its address."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml

from adsel import InputError, run_sweep
from adsel.sweep.engine.embedded import end_all, quiet_settings
from adsel.sweep.engine.jobs import persistent_out
from tests.sweeping import (
    ROOT,
    TRIAL,
    adsel,
    assert_each_key_finished_once,
    free_port,
    spec,
    start,
    wait_until,
)
from tests.trial_policies import pids

RAY = Path(sys.executable).with_name("ray")
OWN_POLICY = (
    "from adsel.policies.random import Random\nclass Own(Random):\n"
    "    def start(self, train):\n        print('mine')\n        super().start(train)\n"
)
NODES_ON_CUE = """
import sys
from ray.cluster_utils import Cluster

options = {"resources": {"TPU": 0}, "object_store_memory": 2**27}
cluster = Cluster(True, head_node_args={"num_cpus": 0, "include_dashboard": False, **options})
nodes = []
for line in sys.stdin:
    while len(nodes) < int(line):
        nodes.append(cluster.add_node(num_cpus=1, **options))
    while len(nodes) > int(line):
        cluster.remove_node(nodes.pop())
    print("at", cluster.address, flush=True)
"""


@contextmanager
def quiet_home():
    home = Path(tempfile.mkdtemp(prefix="ray-", dir="/tmp"))
    env = {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_TRACKING"))}
    env |= quiet_settings(home) | {"NO_PROXY": "127.0.0.1", "PYTHONPATH": str(ROOT)}
    env["PATH"] = f"{RAY.parent}{os.pathsep}{env['PATH']}"
    try:
        yield home, env
    finally:
        shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(scope="module")
def quiet():
    with quiet_home() as both:
        yield both


@pytest.fixture(scope="module")
def head(quiet):
    home, env = quiet
    gcs, dashboard, client, agent = (free_port() for _ in range(4))
    options = (
        f"--head --block --num-cpus=2 --temp-dir={home} --object-store-memory={2**27} "
        f'--resources={{"TPU":0}} --disable-usage-stats --port={gcs} --dashboard-port={dashboard} '
        f"--ray-client-server-port={client} --dashboard-agent-listen-port={agent} "
        "--min-worker-port=0 --max-worker-port=0"
    )
    with (home / "log").open("w") as log:
        started = start([RAY, "start", *options.split()], env=env, stdout=log, stderr=log)
    process = psutil.Process(started.pid)
    try:
        wait_until(lambda: started.poll() is not None or "--block" in (home / "log").read_text())
        assert started.poll() is None, (home / "log").read_text()
        yield SimpleNamespace(home=home, env=env, gcs=gcs, dashboard=dashboard, client=client)
    finally:
        end_all(lambda: [process, *process.children(recursive=True)])
        started.wait()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "own.py").write_text(OWN_POLICY)
    sweep = spec(policies=["vi-cor", "own:Own"], branches="remote", timeout=600)
    (folder / "sweep.yaml").write_text(yaml.safe_dump(sweep))
    return folder


@pytest.fixture(scope="module")
def expected(project, tmp_path_factory):
    out = tmp_path_factory.mktemp("embedded")
    assert adsel("sweep", project / "sweep.yaml", "--out", out).returncode == 0
    return (out / "small/results.csv").read_text()


@pytest.mark.jobs
def test_a_job_leaves_its_output_where_the_next_sweep_and_report_find_it(head, project, expected):
    def submit(*words):
        command = [RAY, "job", "submit", f"--address=http://127.0.0.1:{head.dashboard}", *words]
        done = subprocess.run(
            command, cwd=project, env=head.env, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    results = head.home / "adsel-out/small/results.csv"
    log = submit("--working-dir", ".", "--", "adsel", "sweep", "sweep.yaml")
    assert f"Results  {results}" in log
    assert "Actors ran on 127.0.0.1" in log
    assert expected in submit("--", "cat", results)
    (project / "notes.txt").write_text("Now Ray makes another copy of the folder.")
    assert "2 already recorded" in submit(
        "--working-dir", ".", "--", "adsel", "sweep", "sweep.yaml"
    )

    shutil.rmtree(results.parent)
    (project / "notes.txt").write_text("And a third copy, for the report.")
    assert f"Results  {results}" in submit("--working-dir", ".", "--", "adsel", "report")
    assert results.read_text() == expected
    assert "own:Own" in results.with_name("report.html").read_text()


@pytest.mark.jobs
@pytest.mark.parametrize("address", ["ray://127.0.0.1:{0.client}", "127.0.0.1:{0.gcs}"])
def test_a_sweep_at_an_address_gives_the_same_results(head, project, expected, out, address):
    options = ["--out", out, "--address", address.format(head)]
    done = adsel("sweep", project / "sweep.yaml", *options, env=head.env)
    assert done.returncode == 0, done.stderr
    assert "Actors ran on 127.0.0.1" in done.stderr
    assert "(own:Own) mine" in done.stderr
    assert (out / "small/results.csv").read_text() == expected


@pytest.fixture
def elastic():
    """A cluster whose head has no CPU. `resize` sets its workers, and gives its address."""

    def resize(workers):
        print(workers, file=nodes.stdin, flush=True)
        return next(line for line in nodes.stdout if line.startswith("at ")).split()[1]

    with quiet_home() as (home, env):
        env["RAY_TMPDIR"] = str(home)
        command = [sys.executable, "-c", NODES_ON_CUE]
        nodes = start(command, env=env, stdin=subprocess.PIPE, stderr=None)
        process = psutil.Process(nodes.pid)
        try:
            yield SimpleNamespace(env=env, resize=resize)
        finally:
            end_all(lambda: [process, *process.children(recursive=True)])
            nodes.wait()


@pytest.mark.jobs
def test_a_cluster_that_shrinks_even_to_nothing_loses_no_run(elastic, out, tmp_path):
    (cue := tmp_path / "cue").touch()
    log, notes, path = tmp_path / "log", tmp_path / "notes", tmp_path / "sweep.yaml"
    cued = {"name": f"{TRIAL}:Cued", "log": str(log), "waits_while": str(cue)}
    path.write_text(yaml.safe_dump(spec(policies=[{**cued, "noise_var": [1, 2, 3]}])))
    hasty = "import adsel.cli, adsel.sweep.engine.stall as s; s.PATIENCE = 2; adsel.cli.main()"
    command = [sys.executable, "-c", hasty, "sweep", path, "--out", out]
    with notes.open("w") as stderr:
        driver = start([*command, "--address", elastic.resize(2)], env=elastic.env, stderr=stderr)
    try:
        wait_until(lambda: len(set(pids(log, "actor"))) == 2)
        elastic.resize(1)
        said = len(notes.read_text())
        elastic.resize(0)
        wait_until(lambda: "for a free CPU" in notes.read_text()[said:])
        cue.unlink()
        elastic.resize(1)
        assert driver.wait(timeout=120) == 0, notes.read_text()
    finally:
        driver.kill()
    assert len(set(pids(log, "actor"))) == 3
    assert_each_key_finished_once(out, 3)
    assert adsel("sweep", path, "--out", tmp_path / "steady").returncode == 0
    results = (folder / "small/results.csv" for folder in (out, tmp_path / "steady"))
    assert len(set(map(Path.read_bytes, results))) == 1


def test_only_what_lies_in_a_jobs_copy_is_moved(tmp_path, monkeypatch):
    copy = tmp_path / "session_1/runtime_resources/working_dir_files/_ray_pkg_1"
    copy.mkdir(parents=True)
    monkeypatch.chdir(copy)
    monkeypatch.setenv("HOME", str(tmp_path))
    for _ in range(2):
        assert persistent_out(Path("out"), print) == tmp_path / "out"
    assert (copy / "out").resolve() == tmp_path / "out"
    assert persistent_out(tmp_path / "given", print) == tmp_path / "given"
    with pytest.raises(InputError, match="Give the store an absolute path"):
        run_sweep(spec(), tracking_uri="sqlite:///mlflow.db")
