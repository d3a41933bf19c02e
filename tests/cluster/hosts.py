"""Test hosts: each has its own network, processes and disk, on a bridge that leads nowhere else."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

HOME = "/run/home"
WHEELS = "/run/wheels"
PATIENCE = 600  # seconds, for a machine that is busy with other things
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
_UNSHARE = ["setpriv", "--pdeathsig", "KILL", "unshare"]  # so that nothing outlives pytest


def until(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.5)


def _started(command):
    process = subprocess.Popen(
        [*_UNSHARE, *command], stdout=subprocess.PIPE, text=True, env={"PATH": SYSTEM_PATH}
    )
    assert process.stdout.readline() == "ready\n", f"cannot run unshare {command}"
    return process


def _ip(pid, *commands):
    batch = ["nsenter", "--target", str(pid), "--net", "ip", "-batch", "-"]
    subprocess.run(batch, input="\n".join(commands), text=True, check=True)


class Bridge:
    def __init__(self):
        self.process = _started(["--net", "sh", "-c", "echo ready; exec sleep infinity"])
        self.ports = 0
        _ip(self.process.pid, "link add bridge0 type bridge", "link set bridge0 up")

    def plug(self, pid, number):
        self.ports += 1
        port = f"port{self.ports}"
        peer = f"name eth0 address 02:00:00:00:00:{number:02x} netns {pid}"
        _ip(self.process.pid, f"link add {port} type veth peer {peer}")
        _ip(self.process.pid, f"link set {port} master bridge0 up")
        return port

    def unplug(self, port):
        _ip(self.process.pid, f"link delete {port}")

    def close(self):
        self.process.kill()
        self.process.communicate()


class Host:
    def __init__(self, bridge, disk, number, kind, wheels):
        self.bridge, self.number, self.address = bridge, number, f"10.213.0.{number}"
        self.disk, self.home = disk, disk / "home"
        self._boot = ["bash", Path(__file__).with_name("boot.sh"), kind, disk, wheels]
        self.process = None
        self.environment = {"HOME": HOME, "LANG": "C.UTF-8", "PATH": SYSTEM_PATH}
        if kind == "laptop":
            self.environment["PATH"] = f"{Path(sys.executable).parent}:{SYSTEM_PATH}"
            self.environment["TMPDIR"] = self.environment["RAY_TMPDIR"] = "/run/home/tmp"
        for folder in ("home/.ssh", "home/tmp", "tmp"):
            (disk / folder).mkdir(parents=True)

    def start(self):
        spaces = ["--net", "--pid", "--uts", "--ipc", "--mount-proc", "--kill-child"]
        self.process = _started([*spaces, *self._boot])
        [self.first] = psutil.Process(self.process.pid).children()
        self._port = self.bridge.plug(self.first.pid, self.number)
        _ip(self.first.pid, f"address add {self.address}/24 dev eth0", "link set eth0 up")

    def end(self):
        """As a power cut would: the cable goes first, so that no connection is closed politely."""
        if self.process:
            try:
                self.bridge.unplug(self._port)
            finally:
                os.kill(self.first.pid, signal.SIGKILL)
                self.process.communicate()
                self.process = None

    def spawn(self, command):
        enter = ["nsenter", "--target", str(self.first.pid), "--net", "--pid", "--uts", "--ipc"]
        return subprocess.Popen(
            [*enter, "--mount", "bash", "-c", f"cd; {command}"],
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, command, status=0):
        process = self.spawn(command)
        output = process.communicate(timeout=PATIENCE)[0]
        assert status in (None, process.returncode), f"{command}\n{output}"
        return output

    def processes(self, words=""):
        found = []
        for process in self.first.children(recursive=True):
            try:
                if words in " ".join(process.cmdline()):
                    found.append(process)
            except psutil.NoSuchProcess:
                continue
        return found
