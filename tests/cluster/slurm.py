"""A SLURM cluster of two test hosts, whose host names are not SLURM's names for them."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from tests.cluster.hosts import Host, until
from tests.cluster.lab import CHECKOUT

SPEC = {
    "datasets": [{"synthetic": {"ads": 4, "days": 60}}],
    "protocol": {"chunks": 4, "chunk_days": 20},
    "policies": [{"name": "gated:Gated", "memory": [0.5, 0.6, 0.7, 0.8, 0.9]}],
}
CONFIG = """
ClusterName=test
SlurmctldHost=first({first.address})
SlurmUser=ray
SlurmdUser=ray
StateSaveLocation=/run/home/slurm
SlurmdSpoolDir=/run/home/slurm/spool
SlurmctldLogFile=/run/home/slurmctld.log
SlurmdLogFile=/run/home/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
NodeName=node1 NodeAddr={first.address} CPUs=1
NodeName=node2 NodeAddr={second.address} CPUs=1
PartitionName=all Nodes=ALL Default=YES State=UP
"""
DAEMONS = {"munged", "slurmctld", "slurmd", "slurmscriptd"}
"""What runs on an idle host, besides its first process and that one's `sleep`."""


class Slurm:
    def __init__(self, bridge, folder):
        self.shared = folder / "shared"
        self.shared.mkdir()
        self.first = Host(bridge, folder / "first", 2, "laptop", self.shared)
        self.second = Host(bridge, folder / "second", 3, "laptop", self.shared)
        self.nodes = [self.first, self.second]
        (self.shared / "slurm.conf").write_text(CONFIG.format(first=self.first, second=self.second))
        (self.shared / "munge.key").write_bytes(os.urandom(128))
        (self.shared / "munge.key").chmod(0o600)
        (self.shared / "spec.yaml").write_text(yaml.safe_dump(SPEC))
        for file in ("cluster/slurm.sh", "sweeps/moving_average.py", "tests/cluster/gated.py"):
            shutil.copy(CHECKOUT / file, self.shared)

    def start(self):
        names = "".join(f"{node.address} {node.disk.name}.cluster.test\n" for node in self.nodes)
        for number, node in enumerate(self.nodes, 1):
            node.environment["SLURM_CONF"] = str(self.shared / "slurm.conf")
            node.start()
            node.run(
                f"set -e; hostname {node.disk.name}.cluster.test; printf '{names}' >>/run/hosts; "
                "mkdir -p /run/munge slurm/spool; "
                f"munged --force --key-file {self.shared}/munge.key --log-file munged.log "
                "--seed-file /run/munge/seed"
            )
            if node is self.first:
                node.run("slurmctld")
            node.run(f"slurmd -N node{number}")
        until(self.is_idle, "both nodes to register", seconds=60)

    def do(self, command):
        """Run what the user types, in the folder that both nodes see."""
        return self.first.run(f"cd {self.shared}; {command}").strip()

    def is_idle(self):
        return self.do("sinfo --noheader --Node --format %T").split() == ["idle", "idle"]

    def submit(self, name, chunks=None, settings=""):
        """Return the job's id. Each node starts that many chunks, and holds up the next."""
        for node in self.nodes:
            (node.home / "started").write_text("")
            self.release(node)
            if chunks is not None:
                (node.home / "gate").write_text("." * chunks)
        return self.do(
            f"{settings} sbatch --parsable --time 30 --nodes 2 --cpus-per-task 1 "
            f"slurm.sh spec.yaml --set name={name}"
        )

    def wait_until_started(self, job, chunks):
        def started():
            assert self.field(job, "JobState") in ("PENDING", "RUNNING"), self.log(job)
            return all((node.home / "started").stat().st_size >= chunks for node in self.nodes)

        until(started, f"{chunks} chunks on each node")

    def release(self, node):
        (node.home / "gate").unlink(missing_ok=True)

    def field(self, job, name):
        words = self.do(f"scontrol show job {job}").split()
        return dict(word.split("=", 1) for word in words if "=" in word)[name]

    def log(self, job):
        return (self.shared / f"slurm-{job}.out").read_text()

    def finish(self, job):
        """Return the job's last state, once it has ended and left no process on either node."""
        until(lambda: not self.do("squeue --noheader"), f"job {job} to end")
        until(lambda: not self.leftovers(), f"the processes of job {job} to end", seconds=15)
        return self.field(job, "JobState")

    def leftovers(self):
        names = []
        for node in self.nodes:
            for process in node.processes():
                with suppress(psutil.NoSuchProcess):
                    if process.cmdline() != ["sleep", "infinity"]:
                        names.append(process.name())
        return set(names) - DAEMONS

    def results(self, name, out="adsel-out"):
        return (self.shared / out / name / "results.csv").read_bytes()

    def ray_that_fails_on(self, node, how):
        """Return settings under which `ray` runs the shell command `how` on that node."""
        wrapper = self.shared / "broken/ray"
        wrapper.parent.mkdir(exist_ok=True)
        real = Path(sys.executable).with_name("ray")
        wrapper.write_text(
            f'#!/bin/sh\n[ "$(hostname -s)" != {node.disk.name} ] || {{ {how}; }}\n'
            f'exec {real} "$@"\n'
        )
        wrapper.chmod(0o755)
        return f"PATH={wrapper.parent}:$PATH"
