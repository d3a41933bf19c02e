"""SSH to a cluster's head.

`ray exec` would do, but for the `local` provider it finds the head through a file in /tmp, and so
loses a running cluster when the user's machine restarts.
"""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import yaml

from adsel.basics.errors import InputError


@dataclass(frozen=True)
class Head:
    """The SSH login of a cluster's head, and the command that reaches it."""

    login: str
    ssh: list[str]

    @classmethod
    def of(cls, path: Path) -> Self:
        """Return the head of the cluster that a `ray up` config describes."""
        try:
            config = yaml.safe_load(path.read_text())
            provider, auth = config["provider"], config["auth"]
            user, address = auth["ssh_user"], provider.get("head_ip")
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}.") from None
        except (yaml.YAMLError, KeyError, TypeError):
            raise InputError(f"{path} is not a config for `ray up` with auth.ssh_user.") from None
        if address == "HEAD_IP":
            raise InputError(f"{path} has no head_ip yet. Fill it in, and run `ray up`.")
        ssh = ["ssh", "-o", "StrictHostKeyChecking=accept-new", "-o", "ServerAliveInterval=15"]
        ssh += ["-o", "ConnectTimeout=30"]
        if key := auth.get("ssh_private_key"):
            ssh += ["-i", str(Path(key).expanduser()), "-o", "IdentitiesOnly=yes"]
        if proxy := auth.get("ssh_proxy_command"):
            ssh += ["-o", f"ProxyCommand={proxy}"]
        return cls(f"{user}@{provider.get('external_head_ip') or address or _ask_ray(path)}", ssh)

    def run(self, command: str) -> None:
        _call([*self.ssh, self.login, f"export PATH=~/adsel-node/bin:$PATH; {command}"])

    def forward(self, ports: dict[int, int]) -> None:
        """Lead each port here to its port on the head's loopback, until interrupted."""
        tunnels = [f"-L127.0.0.1:{here}:127.0.0.1:{there}" for here, there in ports.items()]
        _call([*self.ssh, "-N", "-o", "ExitOnForwardFailure=yes", *tunnels, self.login])

    def mirror(self, folder: Path, remote: str) -> None:
        self._rsync("--copy-links", "--delete", f"{folder.resolve()}/", f"{self.login}:{remote}/")

    def fetch(self, remote: str, folder: Path) -> None:
        self._rsync(f"{self.login}:{remote}/", f"{folder.resolve()}/")

    def _rsync(self, *arguments: str) -> None:
        options = ["--recursive", "--checksum", "--compress", "--rsh", shlex.join(self.ssh)]
        _call(["rsync", *options, *arguments])


def _ask_ray(path: Path) -> str:
    """Return the address of a cloud's head, which has none until it is launched."""
    ray = Path(sys.executable).with_name("ray")
    answer = subprocess.run([ray, "get-head-ip", path], stdout=subprocess.PIPE, text=True)
    if answer.returncode:
        raise InputError(f"the cluster of {path} has no head. Run `ray up {path}`.")
    return answer.stdout.split()[-1]


def _call(command: list[str]) -> None:
    """Run a command, and exit as it did if it fails, since it has said why."""
    try:
        status = subprocess.call(command)
    except FileNotFoundError:
        raise InputError(f"{command[0]} is not installed on this machine. Install it.") from None
    if status:
        raise SystemExit(status)
