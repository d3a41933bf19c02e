"""Which Ray a sweep runs on: the caller's own, one at an address, or an embedded one."""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import grpc
import ray
from ray._private.services import canonicalize_bootstrap_address

from adsel.basics.errors import InputError
from adsel.sweep.engine.embedded import embedded_ray

_PATIENCE = 4  # seconds; Ray itself would go on trying for minutes


def check_address(address: str | None) -> None:
    """Refuse quickly an address at which no Ray answers."""
    if address in (None, "local") or ray.is_initialized():
        return
    advice = "Give the head's HOST:PORT, or no --address and no RAY_ADDRESS to run on this machine."
    if "://" in address:
        raise InputError(
            f"the Ray address {address} is for jobs or Ray Client, and a sweep must run inside the "
            f"cluster: submit it with cluster/submit.sh. {advice}"
        )
    try:
        target = canonicalize_bootstrap_address(address) if address == "auto" else address
        with grpc.insecure_channel(str(target), [("grpc.enable_http_proxy", 0)]) as channel:
            grpc.channel_ready_future(channel).result(_PATIENCE)
    except (grpc.FutureTimeoutError, ConnectionError):
        raise InputError(f"no Ray cluster answers at {address}. {advice}") from None


@contextmanager
def connected(address: str | None, cpus: int | None) -> Iterator[None]:
    with ExitStack() as stack:
        if ray.is_initialized():
            yield
            return
        if threading.current_thread() is threading.main_thread():  # Ray installs its own handler
            stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
        if address in (None, "local"):
            stack.enter_context(embedded_ray(cpus))
        else:
            stack.callback(ray.shutdown)
            try:
                ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
            except (ConnectionError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
                raise InputError(f"cannot join the Ray cluster at {address}: {error}") from None
        yield
