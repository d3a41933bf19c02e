"""A private Ray on this machine that listens on loopback, calls nobody and leaves nothing."""

import logging
import os
import secrets
import shutil
import site
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from adsel.basics.environment import environment

_OBJECT_STORE_BYTES = 2 * 2**30  # reserved, not used: room for the largest table that can be read


def quiet_settings(home: Path) -> dict[str, str]:
    """The environment of Ray's processes, with `home` made ready to be their HOME.

    Even with usage statistics off, Ray's head asks cloud metadata addresses who hosts it, unless
    it finds this file in its HOME. The user's own home is not ours to write to.
    """
    (home / "ray_bootstrap_config.yaml").write_text("provider:\n  type: local\n")
    token = home / ".ray" / "auth_token"  # Ray would make one too, but tell the user about it
    token.parent.mkdir(0o700)
    token.touch(0o600)
    token.write_text(secrets.token_hex(32))
    return {
        "HOME": str(home),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # the node's address is loopback
        # What the workers would have found through the real HOME:
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")),  # noqa: PTH111
    }


@contextmanager
def embedded_ray(cpus: int | None) -> Iterator[None]:
    with ExitStack() as stack:
        home = Path(tempfile.mkdtemp(prefix="adsel-"))
        stack.callback(shutil.rmtree, home, ignore_errors=True)
        # Ray reads its variable for this on import, which a sweep script may have done already.
        stack.callback(
            setattr, ray_constants, "ENABLE_RAY_CLUSTER", ray_constants.ENABLE_RAY_CLUSTER
        )
        ray_constants.ENABLE_RAY_CLUSTER = False
        # Ray remembers the first token that it reads, and this one holds for this Ray alone.
        forget_token = AuthenticationTokenLoader.instance().reset_cache
        forget_token()
        stack.callback(forget_token)
        stack.callback(_stop, others=set(psutil.Process().children()))
        with environment(quiet_settings(home)):
            ray.init(
                address="local",
                num_cpus=cpus,
                include_dashboard=False,
                object_store_memory=min(
                    _OBJECT_STORE_BYTES, psutil.virtual_memory().available // 4
                ),
                logging_level=logging.ERROR,
                log_to_driver=False,
            )
        yield


def _stop(others: set[psutil.Process]) -> None:
    """`ray.shutdown` returns while workers still run, so end every process that it started."""
    started = [child for child in psutil.Process().children() if child not in others]
    for child in list(started):
        with suppress(psutil.Error):
            started += child.children(recursive=True)
    try:
        ray.shutdown()
    finally:
        for process in started:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(started, timeout=1)
