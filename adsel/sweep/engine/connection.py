"""Which Ray a sweep runs on: the caller's own, one at an address, or an embedded one."""

import logging
import os
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Self
from urllib.parse import urlsplit

from adsel.basics.environment import environment
from adsel.basics.errors import InputError
from adsel.basics.signals import sigterm_kept
from adsel.sweep.engine.embedded import Head
from adsel.sweep.engine.stall import PATIENCE, Stall

_PING_SECONDS = 4  # Ray itself would go on trying for minutes
_CLIENT, _CLIENT_PORT = "ray://", 10001

# Imported in a notebook, Ray asks for ipywidgets, for displays that a sweep never shows.
logging.getLogger("ray.widgets.util").setLevel(logging.WARNING)


class Cluster:
    """The Ray that a sweep runs on.

    Entering it sets an embedded Ray starting, if one is needed. Only `joined` waits for that.
    """

    def __init__(self, address: str | None, cpus: int | None, say: Callable[[str], None]) -> None:
        self.address, self.cpus, self._say = address, cpus, say
        self._head: Head | None = None
        self.keep_logs = False
        """Whether the embedded Ray's folder is to outlast it."""

    def __enter__(self) -> Self:
        if self.address in (None, "local") and not _caller_runs_ray():
            self._head = Head(self.cpus, self._say)
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """End the embedded Ray, if there is one. If this is interrupted, the next call goes on."""
        if self._head:
            self._head.stop(self.keep_logs)
            if self.keep_logs:
                self._say(f"Ray's logs are kept in {self._head.folder}.")
            self._head = None

    @contextmanager
    def joined(self) -> Iterator[None]:
        """Wait for Ray, and stay connected to it as a driver inside the block."""
        try:
            with ExitStack() as stack:
                if self._head:
                    stack.enter_context(_attached_to_embedded(self._head))
                elif not _caller_runs_ray():
                    # A new node holds its first driver back until its workers are up.
                    note = threading.Timer(PATIENCE, Stall(None, self._say).explain_no_worker)
                    note.start()
                    try:
                        stack.enter_context(_attached(str(self.address)))
                    finally:
                        note.cancel()
                yield
        except Exception:
            self.keep_logs = True
            raise


@contextmanager
def connected(address: str | None, cpus: int | None) -> Iterator[None]:
    """Start Ray if need be, and wait for it."""
    from adsel.basics.progress import say

    with Cluster(address, cpus, say) as cluster, cluster.joined():
        yield


def check_address(address: str | None) -> None:
    """Refuse quickly an address at which no Ray answers."""
    if address is None or address == "local" or _caller_runs_ray():
        return
    advice = (
        "Give the head's HOST:PORT or ray://HOST:PORT, or no --address and no RAY_ADDRESS to run "
        "on this machine."
    )
    if "://" in address and not address.startswith(_CLIENT):
        raise InputError(
            f"the Ray address {address} takes only jobs, as in `ray job submit --working-dir . -- "
            f"adsel sweep SPEC`. {advice}"
        )
    try:
        with suppress(ImportError):  # of a private name: Ray then finds `auto` itself, slowly
            _ping(_host_and_port(address))
    except (OSError, ValueError):
        raise InputError(f"no Ray cluster answers at {address}. {advice}") from None


def _host_and_port(address: str) -> str:
    if address == "auto":
        from ray._private.services import canonicalize_bootstrap_address

        return str(canonicalize_bootstrap_address(address))
    if not address.startswith(_CLIENT):
        return address
    parts = urlsplit(address)
    return parts.netloc if parts.port else f"{parts.netloc}:{_CLIENT_PORT}"


def _ping(target: str) -> None:
    if os.environ.get("RAY_USE_TLS", "").lower() in ("1", "true"):  # Ray has the certificates
        parts = urlsplit(f"//{target}")
        socket.create_connection((parts.hostname, parts.port or 0), _PING_SECONDS).close()
        return
    import grpc

    with grpc.insecure_channel(target, [("grpc.enable_http_proxy", 0)]) as channel:
        try:
            grpc.channel_ready_future(channel).result(_PING_SECONDS)
        except grpc.FutureTimeoutError:
            raise TimeoutError from None


def _caller_runs_ray() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def _attached_to_embedded(head: Head) -> Iterator[None]:
    with ExitStack() as stack:
        # Under `uv run`, Ray would start each worker in a new environment.
        stack.enter_context(
            _ray_constants(ENABLE_RAY_CLUSTER=False, RAY_ENABLE_UV_RUN_RUNTIME_ENV=False)
        )
        # Ray remembers the first token that it reads, and this one holds for this Ray alone.
        _forget_the_token()
        stack.callback(_forget_the_token)
        address = head.address()
        with environment(head.driver_settings):
            stack.enter_context(_attached(address))
        yield


def _forget_the_token() -> None:
    with suppress(ImportError, AttributeError):  # a private name, from Ray 2.52
        from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

        AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _attached(address: str) -> Iterator[None]:
    import ray

    try:
        try:
            with sigterm_kept(), _ray_constants(RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True):
                ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
        except (ConnectionError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
            raise InputError(f"cannot join the Ray cluster at {address}: {error}") from None
        yield
    finally:
        with sigterm_kept():
            ray.shutdown()


@contextmanager
def _ray_constants(**values: bool) -> Iterator[None]:
    """Override constants of Ray's inside a block.

    Ray reads them from the environment on import, which a script may have done already. They are
    private, so they are set in whichever of Ray's modules has them.
    """
    import_module("ray")
    modules = sys.modules.copy().items()
    homes = [vars(module) for name, module in modules if module and name.startswith("ray.")]
    before = [(home, name, home[name]) for home in homes for name in values if name in home]
    for home, name, _ in before:
        home[name] = values[name]
    try:
        yield
    finally:
        for home, name, value in before:
            home[name] = value
