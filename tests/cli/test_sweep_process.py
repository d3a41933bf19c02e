"""`adsel sweep` as a process of its own, with its own embedded Ray."""

import ipaddress
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml

from tests.sweeping import (
    ADSEL,
    TRIAL,
    adsel,
    assert_each_key_finished_once,
    keyed_runs,
    spec,
    start,
    wait_until,
)
from tests.trial_policies import pids

KILLED_AT_A_STATEMENT = """
import os, sys, sqlalchemy
from adsel.cli import main

statement, left = sys.argv.pop(1), int(sys.argv.pop(1))

@sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
def die(connection, cursor, sql, *_):
    global left
    left -= sql.strip().startswith(statement)
    if not left:
        os.kill(os.getpid(), 9)

main()
"""


def written(path, **keys):
    path.write_text(yaml.safe_dump(spec(**keys)))
    return path


def marked_processes(mark):
    """The live processes that inherited `mark`, whoever their parent is now."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("ADSEL_TEST_MARK") == str(mark):
                found.append(process)
    return found


def test_the_embedded_ray_is_private_and_ctrl_c_keeps_what_has_finished(tmp_path, out):
    (cue := tmp_path / "cue").touch()
    (home := tmp_path / "home").mkdir()
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "waits_while": str(cue)}
    path = written(tmp_path / "s.yaml", branches="remote", policies=["vi-cor", "ucb1", cued])
    bare = {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_", "DO_NOT"))}
    env = bare | {"HOME": str(home), "ADSEL_TEST_MARK": str(tmp_path)}
    driver = start([*ADSEL, "sweep", path, "--out", out, "--cpus", 1], env=env, process_group=0)
    try:
        wait_until(lambda: pids(tmp_path / "log", "actor"))
        processes = psutil.Process(driver.pid).children(recursive=True)
        heads = [one for one in processes if "dashboard.py" in " ".join(one.cmdline())]
        assert len(heads) == 1
        settings = heads[0].environ()
        assert Path(settings["HOME"], "ray_bootstrap_config.yaml").exists()
        assert settings["RAY_USAGE_STATS_ENABLED"] == "0"
        assert settings["RAY_USAGE_STATS_REPORT_URL"].startswith("http://127.0.0.1:")
        assert settings["MLFLOW_DISABLE_TELEMETRY"] == "true"
        assert settings.get("RAY_AUTH_MODE") != "disabled"
        ours = {driver.pid, *(process.pid for process in processes)}
        sockets = [one for one in psutil.net_connections() if one.pid in ours]
        hosts = {end.ip for one in sockets for end in (one.laddr, one.raddr) if end}
        assert hosts
        assert all(ipaddress.ip_address(h.removeprefix("::ffff:")).is_loopback for h in hosts)

        os.killpg(driver.pid, signal.SIGINT)
        stderr = driver.communicate(timeout=30)[1]
    finally:
        driver.kill()
    assert driver.returncode == 130
    assert "run the same command again" in stderr
    assert "Traceback" not in stderr
    assert [one for one in processes if one.is_running() and one.status() != "zombie"] == []
    assert not (home / "ray_bootstrap_config.yaml").exists()
    assert_each_key_finished_once(out, 2)


def test_a_script_can_run_one_sweep_after_another(out):
    sweeps = [spec(name=name, policies=["ucb1"]) for name in ("first", "second")]
    script = f"""
import adsel, adsel.report.figures
adsel.report.figures.draw = lambda *_: {{}}
print([len(adsel.run_sweep(one, {str(out)!r}, cpus=1)) for one in {sweeps}])
"""
    stdout, stderr = start([sys.executable, "-c", script]).communicate(timeout=300)
    assert stdout == "[3, 3]\n", stderr
    assert "token" not in stderr


def test_kills_in_the_middle_of_writes_lose_and_repeat_nothing(tmp_path, sweep, out):
    path, killed = written(tmp_path / "s.yaml"), tmp_path / "killed"
    env = os.environ | {"ADSEL_TEST_MARK": str(tmp_path)}
    # While the store is made; inside a run's batch; and as a run is about to count as FINISHED.
    for statement, count in [("CREATE TABLE", 12), ("INSERT INTO metrics", 2), ("UPDATE runs", 3)]:
        script = [sys.executable, "-c", KILLED_AT_A_STATEMENT, statement, count]
        driver = start([*script, "sweep", path, "--out", killed, "--cpus", 1], env=env)
        assert driver.wait(timeout=300) == -signal.SIGKILL
    wait_until(lambda: not marked_processes(tmp_path))
    assert {run.info.status for run in keyed_runs(killed)} == {"FINISHED", "RUNNING"}

    sweep(out=killed)
    sweep()
    assert (killed / "small/results.csv").read_bytes() == (out / "small/results.csv").read_bytes()
    assert_each_key_finished_once(killed, 3)


def test_sweeps_at_once_on_a_new_store_all_finish_without_duplicates(tmp_path):
    failing = written(tmp_path / "b.yaml", name="other", policies=["ucb1", f"{TRIAL}:Homeless"])
    specs, out = [written(tmp_path / "a.yaml")] * 2 + [failing], tmp_path / "new"
    env = os.environ | {"ADSEL_TEST_MARK": str(tmp_path)}
    drivers = [start([*ADSEL, "sweep", one, "--out", out, "--cpus", 1], env=env) for one in specs]
    stdouts, stderrs = zip(*(driver.communicate(timeout=600) for driver in drivers), strict=True)

    assert [driver.returncode for driver in drivers] == [0, 0, 1], stderrs
    assert marked_processes(tmp_path) == []
    assert_each_key_finished_once(out, 3)
    assert sum("3 already recorded" in stderr for stderr in stderrs) == 1
    assert "SystemExit: in the constructor" in stderrs[2]
    for expected in ("myopic", "Use ", "synthetic", "results.csv", f"adsel ui --out {out}"):
        assert expected in stdouts[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--address", "127.0.0.1:9"], "no Ray cluster answers at 127.0.0.1:9"),
        (["--out", "README.md/out"], "cannot write to README.md/out/synthetic"),
    ],
)
def test_a_wrong_address_or_folder_is_refused_before_any_work(tmp_path, options, message):
    done = adsel("sweep", "--out", tmp_path / "out", *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()
