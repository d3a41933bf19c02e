"""SIGTERM, which is how SLURM, Kubernetes and Ray Jobs stop a job."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_RESEND_SECONDS = 0.05  # by when a finalizer has returned


class Terminated(SystemExit):
    """The exit after SIGTERM, with the status that a shell would give."""

    def __init__(self) -> None:
        super().__init__(128 + signal.SIGTERM)


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Unwind as for Ctrl-C, and then raise `Terminated`. A caller's own handler is left alone."""
    if not _in_main_thread() or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    received, usual_hook = False, sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal received
        if not received:  # a wrapper may pass on a signal that the whole group got
            received = True
            raise KeyboardInterrupt  # which, unlike any other exception, Ray's waits let through

    def resend_if_lost(unraisable: "sys.UnraisableHookArgs") -> None:
        """Interrupt again if Python drops the exception, as it does inside a finalizer."""
        nonlocal received
        if received and unraisable.exc_type is KeyboardInterrupt:
            threading.Timer(_RESEND_SECONDS, _thread.interrupt_main, [signal.SIGTERM]).start()
            received = False
        else:
            usual_hook(unraisable)

    with sigterm_kept():
        sys.unraisablehook = resend_if_lost
        signal.signal(signal.SIGTERM, interrupt)
        try:
            yield
        except BaseException as error:
            by_rays_handler = isinstance(error, SystemExit) and error.code == signal.SIGTERM
            if received or by_rays_handler:
                raise Terminated from None
            raise
        finally:
            sys.unraisablehook = usual_hook


@contextmanager
def sigterm_kept() -> Iterator[None]:
    """Restore the SIGTERM handler after the block. Ray replaces it in `init` and `shutdown`."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        yield
    finally:
        if _in_main_thread() and handler is not None:
            signal.signal(signal.SIGTERM, handler)


def block_sigterm() -> None:
    """Keep SIGTERM from this thread, and from the threads and processes that it starts."""
    if hasattr(signal, "pthread_sigmask"):  # Windows has no signal masks
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})


def restore_default_sigterm() -> None:
    """Let SIGTERM end this process at once, even if it was blocked or had a handler."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
