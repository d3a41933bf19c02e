"""cluster/slurm.sh under a real SLURM, on test hosts. The tests share one cluster."""

import os
import re

import pytest

from tests.cluster.hosts import Bridge, until
from tests.cluster.slurm import Slurm

pytestmark = pytest.mark.slurm

NOISE = re.compile(r"Traceback|Warning|WARN|rror|raylet|\x1b|\.cc:")


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    assert os.geteuid() == 0, "making namespaces needs root"
    bridge = Bridge()
    made = Slurm(bridge, tmp_path_factory.mktemp("slurm"))
    try:
        made.start()
        yield made
    finally:
        for node in made.nodes:
            node.end()
        bridge.close()


@pytest.fixture(scope="module")
def on_one_machine(slurm):
    slurm.do("adsel sweep spec.yaml --out alone --cpus 1")
    return slurm.results("spec", out="alone")


def test_both_nodes_work_and_the_log_is_clean(slurm, on_one_machine):
    job = slurm.submit("both", chunks=0)
    slurm.wait_until_started(job, chunks=1)
    for node in slurm.nodes:
        slurm.release(node)

    assert slurm.finish(job) == "COMPLETED", slurm.log(job)
    log = slurm.log(job)
    [placement] = [line for line in log.splitlines() if line.startswith("Actors ran on")]
    assert all(f"{node.address} (" in placement for node in slurm.nodes)
    assert not NOISE.search(log), log
    assert slurm.results("both") == on_one_machine
    assert not list(slurm.first.home.glob("tmp/tmp.*"))


def test_a_job_that_reaches_its_time_limit_resumes(slurm, on_one_machine):
    job = slurm.submit("timed", chunks=4)
    slurm.wait_until_started(job, chunks=5)
    until(lambda: "2/5 runs recorded" in slurm.log(job), "two runs to be recorded")
    until(lambda: slurm.field(job, "RunTime") > "00:01:00", "SLURM's shortest time limit")
    slurm.do(f"scontrol update job {job} TimeLimit=1")

    assert slurm.finish(job) == "TIMEOUT"
    ours = [line for line in slurm.log(job).splitlines() if not line.startswith("slurmstepd")]
    assert ours[-1] == "Interrupted: run the same command again to resume.", slurm.log(job)
    assert not NOISE.search("\n".join(ours)), slurm.log(job)

    job = slurm.submit("timed")
    assert slurm.finish(job) == "COMPLETED", slurm.log(job)
    assert "5 runs, 2 already recorded, 3 to do" in slurm.log(job)
    assert slurm.results("timed") == on_one_machine


@pytest.mark.parametrize(
    ("how", "seconds"), [("echo no Ray here; exit 1", 1000), ("echo no Ray here; sleep 1000", 2)]
)
def test_a_node_that_does_not_join_fails_the_job(slurm, how, seconds):
    broken = slurm.ray_that_fails_on(slurm.second, how)
    job = slurm.submit("short", settings=f"{broken} ADSEL_JOIN_SECONDS={seconds}")

    assert slurm.finish(job) == "FAILED"
    assert "only 1 of the job's 2 nodes joined Ray" in slurm.log(job)
    assert "no Ray here" in slurm.log(job)
    assert not (slurm.shared / "adsel-out/short").exists()
