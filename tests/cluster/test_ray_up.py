"""The path of docs/cluster.md, on test hosts. The tests share one cluster, and run in order."""

import json
import os

import pytest

from tests.cluster.hosts import Bridge, until
from tests.cluster.lab import PAYOFFS, RUNS, Lab

pytestmark = pytest.mark.cluster

FINISHED_RUNS = """cluster/head.sh tunnel >/dev/null &
api=http://127.0.0.1:5000/api/2.0/mlflow
curl --silent --retry 20 --retry-connrefused --retry-delay 1 $api/runs/search \
    --json '{"experiment_ids": ["1", "2"], "filter": "tags.`adsel.key` != \\"\\""}'
pkill --parent $!
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    assert os.geteuid() == 0, "making namespaces needs root"
    bridge = Bridge()
    made = Lab(bridge, tmp_path_factory.mktemp("hosts"))
    try:
        for host in (made.laptop, *made.nodes):
            host.start()
        made.do("ray up --yes --disable-usage-stats ray_config.yaml")
        made.wait_for_worker()
        yield made
    finally:
        for host in (made.laptop, *made.nodes):
            host.end()
        bridge.close()


@pytest.fixture(scope="module")
def on_one_machine(lab):
    lab.do("python -m adsel sweep mine/spec.yaml --set branches=local --out alone --cpus 1")
    return (lab.checkout / "alone/spec/results.csv").read_bytes()


def test_both_hosts_run_actors_and_the_results_are_one_machines(lab, on_one_machine):
    lab.submit("both", head=0, worker=0)
    lab.laptop.end()
    for node in lab.nodes:
        lab.wait_until_started("both", node)
    lab.laptop.start()
    log, results = lab.finish("both")

    [placement] = [line for line in log.splitlines() if line.startswith("Actors ran on")]
    assert all(f"{node.address} (" in placement for node in lab.nodes)
    assert results == on_one_machine
    assert (lab.checkout / "adsel-out/both/report.html").exists()


def test_a_worker_gets_adsel_but_no_data_and_nothing_private(lab):
    assert list(lab.head.home.rglob(PAYOFFS))
    assert not list(lab.worker.home.rglob(PAYOFFS))
    assert not [file for node in lab.nodes for file in node.home.rglob("laptop-only")]


def test_only_ray_and_ssh_are_open_and_ray_wants_its_token(lab):
    head = lab.head.address
    listening = lab.head.run("ss --listening --tcp --numeric --no-header").split()
    ends = {word for word in listening if word.endswith((":5000", ":8265"))}
    assert ends == {"127.0.0.1:5000", "127.0.0.1:8265"}
    status = f"~/adsel-node/bin/ray status --address {head}:6379"
    assert "CPU" in lab.worker.run(status)
    refusal = lab.worker.run(f"RAY_AUTH_MODE=token RAY_AUTH_TOKEN=wrong {status}", None)
    assert "CPU" not in refusal
    assert "token" in refusal.lower()


def test_the_results_are_the_same_when_the_worker_dies(lab, on_one_machine):
    lab.submit("cut", head=0, worker=1)
    lab.wait_until_started("cut", lab.worker, chunks=2)
    lab.worker.end()
    assert lab.finish("cut")[1] == on_one_machine


def test_mlflow_is_reached_through_ssh_and_has_each_run_once(lab):
    runs = json.loads(lab.do(FINISHED_RUNS))["runs"]
    assert [run["info"]["status"] for run in runs] == ["FINISHED"] * 2 * RUNS


def test_a_worker_that_comes_back_joins_a_running_sweep(lab, on_one_machine):
    lab.submit("grown", head=0)
    lab.wait_until_started("grown", lab.head)
    lab.worker.start()
    lab.wait_until_started("grown", lab.worker)
    assert lab.finish("grown")[1] == on_one_machine


def test_ray_down_leaves_no_process(lab):
    lab.do("ray down --yes ray_config.yaml")

    def idle(node):
        return not node.processes("adsel-node") + node.processes("ray::")

    until(lambda: idle(lab.head), "the head's Ray and MLflow to end", seconds=60)
    # `ray down` stops only the head. A worker ends when it has tried long enough to reach it.
    until(lambda: idle(lab.worker), "the worker's Ray to end", seconds=150)
    assert (lab.head.home / "adsel-node/mlflow/mlflow.db").exists()
