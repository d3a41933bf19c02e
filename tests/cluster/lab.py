"""A user's laptop with a checkout and a sweep, and two bare machines."""

import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from adsel.histories.market import Market
from tests.cluster.hosts import WHEELS, Host, until

CHECKOUT = Path(__file__).parents[2]
WHEELHOUSE = Path(sys.prefix, "wheelhouse")
PAYOFFS = "laptop-payoffs.csv"
RUNS = 5
SPEC = {
    "datasets": [f"../../data/{PAYOFFS}"],
    "protocol": {"chunks": 4, "chunk_days": 20},
    "seeds": [0, 1],
    "branches": "remote",
    "policies": [
        {"name": "gated:Gated", "memory": [0.5, 0.7, 0.9]},
        {"name": "vi-cor", "horizon": 2, "samples": 4},
        {"name": "thompson"},
    ],
}


class Lab:
    def __init__(self, bridge, folder):
        self.laptop = Host(bridge, folder / "laptop", 1, "laptop", WHEELHOUSE)
        self.head = Host(bridge, folder / "head", 2, "node", WHEELHOUSE)
        self.worker = Host(bridge, folder / "worker", 3, "node", WHEELHOUSE)
        self.nodes = [self.head, self.worker]
        self.checkout = self.laptop.home / "checkout"
        self._copy_checkout()
        self._write_sweep()
        self._prepare_nodes()
        self._edit_config()

    def _copy_checkout(self):
        """Once, so that an edit during the test cannot make two sweeps differ."""
        self.checkout.mkdir()
        no_caches = shutil.ignore_patterns("__pycache__")
        for name in ("adsel", "cluster"):
            shutil.copytree(CHECKOUT / name, self.checkout / name, ignore=no_caches)
        for name in ("constraints.txt", "pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(CHECKOUT / name, self.checkout)
        for name in (".venv", ".git", "adsel-out", "cluster/adsel-out"):
            (self.checkout / name).mkdir()
            (self.checkout / name / "laptop-only").touch()
        (self.checkout / "adsel/retired.py").touch()

    def _write_sweep(self):
        for folder in (self.checkout / "mine", self.laptop.home / "data"):
            folder.mkdir()
        shutil.copy(CHECKOUT / "sweeps/moving_average.py", self.checkout / "mine")
        shutil.copy(Path(__file__).with_name("gated.py"), self.checkout / "mine")
        (self.checkout / "mine/spec.yaml").write_text(yaml.safe_dump(SPEC))
        table = Market().table().iloc[:60, :4].rename_axis(index="date", columns="ad")
        table.stack().rename("payoff").to_csv(self.laptop.home / "data" / PAYOFFS)

    def _prepare_nodes(self):
        key = self.laptop.home / ".ssh/adsel"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        for node in self.nodes:
            shutil.copy(key.with_suffix(".pub"), node.home / ".ssh/authorized_keys")
            # The Python that the wheels are for, and one CPU however many this machine has.
            (node.home / ".bashrc").write_text(
                f"export PATH={sys.base_prefix}/bin:$PATH RAY_OVERRIDE_RESOURCES='{{\"CPU\": 1}}'\n"
            )

    def _edit_config(self):
        text = (CHECKOUT / "ray_config.yaml").read_text()
        install = "bash ~/adsel-node/source/cluster/node/install.sh"
        for shipped, ours in {
            "head_ip: HEAD_IP": f"head_ip: {self.head.address}",
            "WORKER_IP": self.worker.address,
            "SSH_USER": "ray",
            install: f"ADSEL_WHEELS={WHEELS} {install}",
        }.items():
            # A config that is already filled in would point this test at real machines.
            assert shipped in text, f"ray_config.yaml is not as shipped: it lacks {shipped}"
            text = text.replace(shipped, ours)
        (self.checkout / "ray_config.yaml").write_text(text)

    def do(self, command, status=0):
        """What the user types, at the top of the checkout."""
        return self.laptop.run(f"cd checkout; {command}", status)

    def wait_for_worker(self):
        until(lambda: "/2.0 CPU" in self.do("cluster/head.sh run 'ray status'", None), "the worker")

    def submit(self, name, **gates):
        """`head=2` lets the head start two chunks of the user's policy, and holds up the third."""
        for node in self.nodes:
            (node.home / "started").write_text("")
            self.release(node)
            if node.disk.name in gates:
                (node.home / "gate").write_text("." * gates[node.disk.name])
        self.do(f"cluster/submit.sh mine/spec.yaml --set name={name}")

    def wait_until_started(self, name, node, chunks=1):
        folder = self.head.home / "adsel-node/sweeps" / name

        def started():
            assert not (folder / "exit").exists(), (folder / "log").read_text()
            return (node.home / "started").stat().st_size >= chunks

        until(started, f"{chunks} chunks of {name} on the {node.disk.name}")

    def release(self, node):
        (node.home / "gate").unlink(missing_ok=True)

    def finish(self, name):
        """The sweep's log and its results.csv."""
        for node in self.nodes:
            self.release(node)
        log = self.do(f"cluster/head.sh follow {name}")
        self.do(f"cluster/head.sh fetch {name}")
        return log, (self.checkout / "adsel-out" / name / "results.csv").read_bytes()
