"""`adsel sweep` as a process of its own, with its own embedded Ray."""

import ipaddress
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import uv
import yaml

from adsel.planner import warm_up
from adsel.sweep.engine import Cluster
from adsel.sweep.engine.embedded import ADDRESS_FILE
from tests.sweeping import (
    ADSEL,
    ROOT,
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

WITHOUT_FIGURES = """
import adsel.cli, adsel.report.figures

adsel.report.figures.draw = lambda *_: {}
adsel.cli.main()
"""

USES_RAY = """
import sys
import adsel.tracking
from adsel.sweep.engine import Cluster

notes = []
with Cluster(None, 1, notes.append) as cluster, cluster.joined():
    import ray
    from adsel.sweep.engine import pool

    print(ray.get(ray.remote(lambda: "worked").remote()), pool._logs() is not None, *notes)
    sys.stdin.read()
"""

PRIVATE_NAMES_HAVE_MOVED = """
import builtins

def moved(name, globals=None, locals=None, fromlist=(), level=0, usual=builtins.__import__):
    names = [name, *(f"{name}.{one}" for one in fromlist or ())]
    importer = getattr((globals or {}).get("__spec__"), "name", "")
    if importer.startswith("adsel.") and any(one.startswith("ray._") for one in names):
        raise ImportError(f"{name} has moved")
    return usual(name, globals, locals, fromlist, level)

builtins.__import__ = moved
"""

RAY_NEEDS_WHAT_IS_LEFT_OUT = """
import sys

if "adsel.sweep.engine.head" in sys.orig_argv:
    import ray

    def init(usual=ray.init, **options):
        import ray.dashboard.optional_deps
        usual(**options)

    ray.init = init
"""

AGENTS_ARE_STARVED = """
import os, sys, time

os.getloadavg = lambda: (9.0 * os.cpu_count(),) * 3
if any(word.endswith(("agent.py", "agent/main.py")) for word in sys.orig_argv[:3]):
    time.sleep(60)
if "adsel.sweep.engine.head" not in sys.orig_argv and "-c" in sys.orig_argv:
    import adsel.sweep.engine.stall

    adsel.sweep.engine.stall.PATIENCE = 0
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


def running(processes, program):
    return [one for one in processes if program in " ".join(one.cmdline())]


def assert_quiet(processes):
    """The settings of Ray's processes, which must keep it from calling out."""
    for process in running(processes, "dashboard.py") + running(processes, "/gcs_server "):
        settings = process.environ()
        assert Path(settings["HOME"], "ray_bootstrap_config.yaml").exists()
        assert Path(settings["HOME"]).stat().st_mode & 0o077 == 0
        assert settings["RAY_USAGE_STATS_ENABLED"] == "0"
        assert settings["RAY_USAGE_STATS_REPORT_URL"].startswith("http://127.0.0.1:")
        assert settings["MLFLOW_DISABLE_TELEMETRY"] == "true"
        assert settings.get("RAY_AUTH_MODE") != "disabled"
    ours = {process.pid for process in processes}
    sockets = [one for one in psutil.net_connections() if one.pid in ours]
    hosts = {end.ip for one in sockets for end in (one.laddr, one.raddr) if end}
    assert hosts
    assert all(ipaddress.ip_address(h.removeprefix("::ffff:")).is_loopback for h in hosts)
    return settings


def bare_environment():
    return {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_", "DO_NOT"))}


@contextmanager
def joined_ray(tmp_path, prelude):
    """What a driver printed once it had used its Ray, and its processes. Each runs `prelude`."""
    (tmp_path / "sitecustomize.py").write_text(prelude)
    env = bare_environment() | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    with start([sys.executable, "-u", "-c", USES_RAY], env=env, stdin=subprocess.PIPE) as driver:
        printed = driver.stdout.readline()
        assert printed, driver.communicate()[1]
        yield printed, psutil.Process(driver.pid).children(recursive=True)


def test_the_embedded_ray_is_private_and_ctrl_c_keeps_what_has_finished(tmp_path, out):
    (cue := tmp_path / "cue").touch()
    (home := tmp_path / "home").mkdir()
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "waits_while": str(cue)}
    path = written(tmp_path / "s.yaml", branches="remote", policies=["vi-cor", "ucb1", cued])
    env = bare_environment() | {"HOME": str(home), "ADSEL_TEST_MARK": str(tmp_path)}
    driver = start([*ADSEL, "sweep", path, "--out", out, "--cpus", 1], env=env, process_group=0)
    try:
        wait_until(lambda: pids(tmp_path / "log", "actor"))
        processes = psutil.Process(driver.pid).children(recursive=True)
        assert running(processes, "dashboard.py") == []
        settings = assert_quiet([psutil.Process(driver.pid), *processes])

        os.killpg(driver.pid, signal.SIGINT)
        stderr = driver.communicate(timeout=30)[1]
    finally:
        driver.kill()
    assert driver.returncode == 130
    assert "run the same command again" in stderr
    assert "Traceback" not in stderr
    assert [one for one in processes if one.is_running() and one.status() != "zombie"] == []
    assert not (home / "ray_bootstrap_config.yaml").exists()
    assert not Path(settings["HOME"]).exists()
    assert f"`adsel report small --out {out}`" in stderr
    assert_each_key_finished_once(out, 2)


@pytest.mark.parametrize(
    ("prelude", "expected"),
    [
        (PRIVATE_NAMES_HAVE_MOVED, "worked False"),
        (RAY_NEEDS_WHAT_IS_LEFT_OUT, "worked True Ray did not start at the first try"),
    ],
    ids=["moved", "needed"],
)
def test_a_ray_with_other_internals_starts_plainly_and_still_quietly(tmp_path, prelude, expected):
    with joined_ray(tmp_path, prelude) as (printed, processes):
        assert printed.startswith(expected)
        assert running(processes, "dashboard.py")
        assert_quiet(processes)


def test_a_busy_machine_gets_longer_to_start_ray_and_is_told_so(tmp_path):
    with joined_ray(tmp_path, AGENTS_ARE_STARVED) as (printed, processes):
        assert re.match("worked .*Waiting for Ray.* This machine is busy, with a load of", printed)
        assert assert_quiet(processes)["RAY_worker_register_timeout_seconds"] == "300"


def test_a_batch_job_fits_its_limits_and_sigterm_keeps_what_has_finished(tmp_path, out):
    (cue := tmp_path / "cue").touch()
    warm_up()  # compiling would leave the folder of its locks, which lasts
    (scratch := tmp_path / ("long" * 20)).mkdir()
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "waits_while": str(cue)}
    path = written(tmp_path / "s.yaml", policies=["vi-cor", "ucb1", cued])
    limited = ["bash", "-c", 'ulimit -v 4000000 && exec "$@"', "bash"]
    env = os.environ | {"TMPDIR": str(scratch), "ADSEL_TEST_MARK": str(tmp_path)}
    driver = start([*limited, *ADSEL, "sweep", path, "--out", out, "--cpus", 1], env=env)
    try:
        wait_until(lambda: pids(tmp_path / "log", "actor") or driver.poll() is not None)
        # SLURM signals every process, in no set order. The worst order has the driver last.
        for process in psutil.Process(driver.pid).children(recursive=True):
            with suppress(psutil.Error):
                process.terminate()
        # Only the actor obeys. That it is replaced shows that the rest of Ray is still there.
        wait_until(lambda: len(pids(tmp_path / "log", "actor")) > 1 or driver.poll() is not None)
        driver.terminate()
        stderr = driver.communicate(timeout=30)[1]
    finally:
        driver.kill()
    assert driver.returncode == 143, stderr
    assert stderr.splitlines()[-2:] == [
        f"Finished runs are kept, and `adsel report small --out {out}` shows them.",
        "Interrupted: run the same command again to resume.",
    ]
    assert "***" not in stderr
    wait_until(lambda: not marked_processes(tmp_path), 5)
    assert list(scratch.iterdir()) == []
    assert_each_key_finished_once(out, 2)


def test_an_interruption_while_ray_is_being_stopped_leaves_nothing(tmp_path, monkeypatch):
    def kill_and_be_interrupted(process, kill=psutil.Process.kill):
        kill(process)
        monkeypatch.setattr(psutil.Process, "kill", kill)
        raise KeyboardInterrupt

    monkeypatch.setenv("ADSEL_TEST_MARK", str(tmp_path))
    monkeypatch.setattr("adsel.sweep.engine.connection._caller_runs_ray", lambda: False)
    with Cluster(None, 1, print) as cluster:
        folder = cluster._head.folder
        wait_until((folder / ADDRESS_FILE).exists)
        assert len(marked_processes(tmp_path)) > 3
        monkeypatch.setattr(psutil.Process, "kill", kill_and_be_interrupted)
        with pytest.raises(KeyboardInterrupt):
            cluster.stop()
    assert marked_processes(tmp_path) == []
    assert not folder.exists()


@pytest.mark.parametrize(
    ("victim", "prestart", "message"),
    [
        ("engine.head", "1", "Ray did not start"),
        ("default_worker.py", "1", "Ray's workers cannot start"),
        ("default_worker.py", "0", "Ray's workers cannot start"),  # the pool is first to ask
    ],
)
def test_a_ray_that_cannot_start_says_why_and_keeps_its_logs(
    tmp_path, out, victim, prestart, message
):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        f"if any(word.endswith({victim!r}) for word in sys.orig_argv):\n"
        "    print('ImportError: libexample.so is missing', file=sys.stderr, flush=True)\n"
        "    os._exit(1)\n"
    )
    hasty = "import adsel.cli, adsel.sweep.engine.stall as s; s.PATIENCE = 0.5; adsel.cli.main()"
    env = os.environ | {
        "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}",
        "RAY_worker_register_timeout_seconds": "2",
        "RAY_enable_worker_prestart": prestart,
        "RAY_prestart_worker_first_driver": prestart,
    }
    command = [sys.executable, "-c", hasty, "sweep", written(tmp_path / "s.yaml"), "--out", out]
    driver = start([*command, "--cpus", 1], env=env)
    try:
        stderr = driver.communicate(timeout=60)[1]
    finally:
        driver.kill()
    assert driver.returncode == 2, stderr
    assert re.search(f"adsel: {message}.*ImportError: libexample.so is missing", stderr), stderr
    [logs] = re.findall(r"Ray's logs are kept in (.*)\.", stderr)
    assert Path(logs, "head.log").exists()
    shutil.rmtree(logs)


def test_a_ray_that_hangs_as_it_starts_ends_with_a_driver_that_is_killed(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, pathlib, sys\n"
        "if any(word.endswith('default_worker.py') for word in sys.orig_argv):\n"
        f"    pathlib.Path({str(tmp_path / 'tried')!r}).touch()\n"
        "    os._exit(1)\n"
    )
    script = "from adsel.sweep.engine.embedded import Head; h = Head(1, print); print(h.folder)"
    env = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    env["ADSEL_TEST_MARK"] = str(tmp_path)
    driver = start([sys.executable, "-u", "-c", f"{script}; h.address()"], env=env)
    try:
        logs = Path(driver.stdout.readline().strip(), "ray/session_latest/logs")
        wait_until(lambda: (tmp_path / "tried").exists() and any(logs.glob("*core-driver*")))
    finally:
        driver.kill()
    wait_until(lambda: not marked_processes(tmp_path), 20)
    assert not logs.parents[2].exists()


def test_a_sweep_with_nothing_to_do_does_not_need_ray(tmp_path, first, out):
    (tmp_path / "ray.py").write_text("import time; time.sleep(600)")
    env = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    env["ADSEL_TEST_MARK"] = str(tmp_path)
    done = adsel("sweep", written(tmp_path / "s.yaml"), "--out", out, env=env)
    assert (done.returncode, "3 already recorded" in done.stderr) == (0, True)
    assert marked_processes(tmp_path) == []


def test_a_script_under_uv_runs_sweep_after_sweep_and_keeps_its_own_processes(tmp_path, out):
    sweeps = [spec(name=name, policies=["__main__:Telling"]) for name in ("first", "second")]
    (tmp_path / "script.py").write_text(f"""
import signal, subprocess, threading, time
import adsel, adsel.report.figures, ray
from adsel.policies.random import Random

class Telling(Random):
    def start(self, train):
        print("started by", ray.get_runtime_context().runtime_env.get("py_executable", "python"))
        super().start(train)

def start_a_child():
    while not ray.is_initialized():
        time.sleep(0.01)
    children.append(subprocess.Popen(["cat"], stdin=subprocess.PIPE))

adsel.report.figures.draw, children = lambda *_: {{}}, []
threading.Thread(target=start_a_child, daemon=True).start()
print([len(adsel.run_sweep(one, {str(out)!r}, cpus=1)) for one in {sweeps}])
print(children[0].poll(), signal.getsignal(signal.SIGTERM).name)
""")
    run = [uv.find_uv_bin(), "run", "--offline", "--no-project", "--python", sys.executable]
    stdout, stderr = start([*run, "script.py"], cwd=tmp_path).communicate(timeout=300)
    assert stdout == "[3, 3]\nNone SIG_DFL\n", stderr
    assert stderr.count("started by python") == 2
    assert "token" not in stderr


def test_kills_in_the_middle_of_writes_lose_and_repeat_nothing(tmp_path, sweep, first, out):
    path, killed = written(tmp_path / "s.yaml"), tmp_path / "killed"
    env = os.environ | {"ADSEL_TEST_MARK": str(tmp_path)}
    # While the store is made; inside a run's batch; and as a run is about to count as FINISHED.
    for statement, count in [("CREATE TABLE", 12), ("INSERT INTO metrics", 2), ("UPDATE runs", 3)]:
        script = [sys.executable, "-c", KILLED_AT_A_STATEMENT, statement, count]
        driver = start([*script, "sweep", path, "--out", killed, "--cpus", 1], env=env)
        assert driver.wait(timeout=300) == -signal.SIGKILL
    wait_until(lambda: not marked_processes(tmp_path))
    assert {run.info.status for run in keyed_runs(killed)} == {"FINISHED", "RUNNING"}

    sweep(out=killed, cpus=1)
    assert (killed / "small/results.csv").read_bytes() == (out / "small/results.csv").read_bytes()
    assert_each_key_finished_once(killed, 3)


def test_sweeps_at_once_on_a_new_store_all_finish_without_duplicates(tmp_path):
    failing = written(tmp_path / "b.yaml", name="other", policies=["ucb1", f"{TRIAL}:Homeless"])
    specs, out = [written(tmp_path / "a.yaml")] * 2 + [failing], tmp_path / "new"
    env = os.environ | {"ADSEL_TEST_MARK": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_FIGURES, "sweep", "--out", out, "--cpus", 1]
    drivers = [start([*command, one], env=env) for one in specs]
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
        (["--address", "http://127.0.0.1:9"], "takes only jobs, as in `ray job submit"),
        (["--out", "README.md/out"], "cannot write to README.md/out/synthetic"),
    ],
)
def test_a_wrong_address_or_folder_is_refused_before_any_work(tmp_path, options, message):
    done = adsel("sweep", "--out", tmp_path / "out", *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()
