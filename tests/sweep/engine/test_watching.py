"""What the pool does about a policy that is slow, or has something to say."""

import subprocess
import sys
import time

import pytest
import ray

from adsel.sweep.backlog import Backlog
from adsel.sweep.engine import pool, stall
from adsel.sweep.engine.printed import MOST_LINES
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import ROOT, TRIAL, keyed_runs, spec

ONE_CHUNK = {"chunks": 1, "chunk_days": 8}


def slow(**settings):
    return {"name": f"{TRIAL}:Slow", **settings}


def errors(out):
    return [run.data.tags["adsel.error"] for run in keyed_runs(out) if run.info.status == "FAILED"]


def test_a_run_past_its_timeout_fails_alone_and_shows_where_it_was(sweep, out):
    policies = [slow(sleeps=600), slow(sleeps=600, deaf=True), slow(compiles=1.5)]
    with pytest.warns(RuntimeWarning, match="2 runs failed"):
        results = sweep(timeout=1, protocol=ONE_CHUNK, policies=policies)
    [params] = results["params"]
    assert '"compiles": 1.5' in params
    deaf, stopped = sorted(errors(out), key=len)
    assert deaf == "It ran past the timeout of 1 s."
    assert "time.sleep(self.settings.sleeps)" in stopped
    assert stopped.endswith(deaf)


def test_the_timeout_is_for_all_the_pieces_of_a_run_together(sweep, out):
    with pytest.warns(RuntimeWarning, match="1 run failed"):
        sweep(timeout=1, policies=[slow(sleeps=0.4)])
    assert errors(out)[0].endswith("It ran past the timeout of 1 s.")


def test_a_run_far_past_its_estimate_is_named_once(sweep, monkeypatch, capsys):
    monkeypatch.setattr(pool, "_SLOW_SECONDS", 0.3)
    monkeypatch.setattr(pool, "_RESIZE_EVERY", 0.1)
    assert len(sweep(policies=[slow(sleeps=0.8)])) == 3
    [line] = [line for line in capsys.readouterr().err.splitlines() if line.startswith("Slow: ")]
    assert f"{TRIAL}:Slow sleeps=0.8 on " in line
    assert "--set timeout=" in line


def said(capsys):
    lines, prefix = capsys.readouterr().err.splitlines(), f"({TRIAL}:Talking) "
    return [line.removeprefix(prefix) for line in lines if line.startswith(prefix)]


def test_what_a_policy_prints_logs_or_warns_of_is_shown_once(sweep, capsys):
    sweep(policies=[{"name": f"{TRIAL}:Talking", "noise_scale": [1, 2]}])
    printed, logged, warned = said(capsys)
    assert (printed, logged) == ("choosing an ad", "logged")
    assert warned.startswith("trial_policies.py:")
    assert warned.endswith(": UserWarning: a weak prior")


def test_a_policy_that_prints_without_end_is_cut_short(sweep, capsys):
    sweep(policies=[{"name": f"{TRIAL}:Talking", "chatters": True}])
    *shown, last = said(capsys)
    assert (len(shown), max(map(len, shown))) == (MOST_LINES, 500)
    assert "not shown" in last


def waiting(monkeypatch, until):
    """Run a pool until one of its notes has the words `until`."""
    monkeypatch.setattr(stall, "PATIENCE", 0.2)
    monkeypatch.setattr(pool, "_RESIZE_EVERY", 0.1)
    prepared, notes, deadline = prepare(spec(), print), [], time.monotonic() + 60

    def check():
        assert time.monotonic() < deadline, notes
        if any(until in note for note in notes):
            raise InterruptedError

    backlog = Backlog(prepared, prepared.sweep.runs, print)
    with pytest.raises(InterruptedError):
        next(pool.Pool(prepared, backlog, 1, notes.append).results(check))
    return notes


def test_a_pool_says_when_it_waits_for_a_cpu(shared_ray, monkeypatch):
    @ray.remote(num_cpus=2)
    class Hog:
        def ready(self):
            pass

    hog = Hog.remote()
    try:
        ray.get(hog.ready.remote())
        assert "`ray status`" in waiting(monkeypatch, "for a free CPU")[-1]
    finally:
        ray.kill(hog)


def test_an_actor_loads_neither_pandas_nor_mlflow():
    script = "import sys, adsel.sweep.engine.actor; print({'pandas', 'mlflow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"set()\n"
