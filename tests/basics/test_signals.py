"""SIGTERM, at moments when it is easily lost or taken twice."""

import signal
import sys
import time

import pytest

from adsel.basics.signals import Terminated, sigterm_as_ctrl_c


@pytest.fixture(autouse=True)
def default_handler():
    """A Ray that an earlier test started has left a handler of its own."""
    before = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGTERM, before)


class SignalledWhenDropped:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)


def test_a_sigterm_during_a_finalizer_is_not_lost():
    def work():
        with sigterm_as_ctrl_c():
            SignalledWhenDropped()
            for _ in range(500):
                time.sleep(0.01)

    hook = sys.unraisablehook
    with pytest.raises(Terminated):
        work()
    assert sys.unraisablehook is hook


def test_a_second_sigterm_does_not_cut_the_clean_up_short():
    cleaned = []

    def work():
        with sigterm_as_ctrl_c():
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                signal.raise_signal(signal.SIGTERM)
                cleaned.append(True)

    with pytest.raises(Terminated):
        work()
    assert cleaned
