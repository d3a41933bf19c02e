"""Compiling is shared out, and announced once."""

import numba
import pytest
from filelock import FileLock

from adsel import planner
from adsel.sweep.engine import warming
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import spec


def compile_something():
    numba.njit(lambda: None)()


@pytest.fixture
def taken(tmp_path, monkeypatch):
    """The lock of a warm-up called `first`, as if another process were compiling it."""
    monkeypatch.setattr(warming, "lock_folder", lambda: tmp_path)
    with FileLock(tmp_path / f"{__name__}.first.lock") as lock:
        yield lock


def test_what_another_process_is_compiling_is_put_off(taken):
    done = []

    def first():
        compile_something()
        done.append("first")

    def second():
        compile_something()
        done.append("second")
        taken.release()

    warming.share_out([first, second])
    assert done == ["second", "first"]


def test_loading_waits_for_nobody(taken):
    done = []

    def first():
        done.append("first")

    warming.share_out([first, lambda: done.append("second")])
    assert done == ["first", "second"]


@pytest.mark.parametrize(("policy", "wanted"), [("random", []), ("vi-cor", [planner.warm_up])])
def test_only_the_kernels_of_the_sweeps_policies_are_needed(policy, wanted):
    prepared = prepare(spec(policies=[policy]), print)
    assert warming.needed(prepared.sweep.runs, prepared.classes) == wanted


@pytest.mark.parametrize(("warm_ups", "notes"), [([compile_something], 1), ([], 0)])
def test_a_sweep_says_once_that_it_compiles(sweep, capsys, monkeypatch, warm_ups, notes):
    monkeypatch.setattr(warming, "needed", lambda *_: warm_ups)
    sweep()
    assert capsys.readouterr().err.count("Compiling") == notes
