import json
import os
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.histories.market import Market
from adsel.planner import Plan, sample_points
from adsel.policies import POLICIES
from adsel.sweep.backlog import ATTEMPTS, Backlog
from adsel.sweep.engine import branches
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import TRIAL, assert_each_key_finished_once, keyed_runs, spec
from tests.trial_policies import pids

ONE_CHUNK = {"chunks": 1, "chunk_days": 8}


def test_the_results_are_those_of_replay(sweep, out):
    results = sweep(seeds=[0, 5])
    pd.testing.assert_frame_equal(results, pd.read_csv(out / "small/results.csv"))
    assert ",".join(results) == "dataset,policy,params,chunk,seed,payoff,golden,score"
    assert len(results) == 3 * 3 * 2
    table = Market(ads=3, days=30, drift=0.3).table()
    for row in results.itertuples():
        days = table[5 * row.chunk :][:20]
        policy = adsel.make_policy(row.policy, **json.loads(row.params))
        replayed = adsel.replay(policy, days[:4], days[4:], seed=[row.seed, row.chunk])
        assert (row.score, row.golden) == pytest.approx((replayed.score, replayed.golden))


def test_results_are_the_same_bytes_for_any_branches_and_cpus(sweep, out):
    policies = [
        {"name": "vi-cor", "horizon": [3, 4], "samples": 5, "sampler": "random"},
        "thompson",
    ]
    contents = set()
    for mode, cpus in [("local", 1), ("remote", 2), ("auto", 2)]:
        sweep(name=mode, branches=mode, cpus=cpus, seeds=[0, 1], policies=policies)
        contents.add((out / mode / "results.csv").read_bytes())
    assert len(contents) == 1


def test_branches_run_in_other_processes_and_a_dead_one_is_retried(sweep, tmp_path):
    telling = {"name": f"{TRIAL}:Telling", "log": str(tmp_path / "log"), "deaths": 1}
    results = sweep(branches="remote", protocol=ONE_CHUNK, policies=[telling, "vi-cor"])
    actors, tasks = (set(pids(tmp_path / "log", role)) for role in ("actor", "branch"))
    assert len(tasks) > 1
    assert not tasks & actors
    assert os.getpid() not in actors | tasks
    assert results["payoff"][0] == results["payoff"][1]


@pytest.mark.parametrize(("worth_waiting", "sent"), [(3.0, False), (0.0, True)])
def test_auto_sends_only_decisions_that_pay_for_it(shared_ray, monkeypatch, worth_waiting, sent):
    monkeypatch.setattr(branches, "_WORTH_WAITING", worth_waiting)
    search, tasks = branches.RemoteSearch(max_tasks=2, always=False, decisions=3), []
    send = search._send
    search._send = lambda plan, branch: tasks.append(branch) or send(plan, branch)
    belief = adsel.Belief([1, 0.9, 0.7], np.eye(3), 1)
    plan = Plan(belief.outlook(4, None), sample_points(4, 8, "stratified", None))
    expected = plan.pruned_values().max()
    assert [search(plan).max() for _ in range(3)] == [expected] * 3
    assert len(tasks) == 3 * 4 * sent


@pytest.mark.parametrize(("decisions", "started"), [(2, 0), (10**9, 2)])
def test_auto_starts_processes_only_with_enough_work_ahead(
    shared_ray, monkeypatch, decisions, started
):
    monkeypatch.setattr(branches, "_TASK_SECONDS", 0)
    belief = adsel.Belief([1, 0.9, 0.7], np.eye(3), 1)
    plan = Plan(belief.outlook(4, None), sample_points(4, 8, "stratified", None))
    plan.pruned_values()  # so that loading the kernel is not taken for a decision's time
    search = branches.RemoteSearch(max_tasks=2, always=False, decisions=decisions)
    assert search(plan).max() == search(plan).max()
    assert len(search._warming) == started


def test_a_branch_that_always_dies_fails_its_run(sweep, tmp_path):
    telling = {"name": f"{TRIAL}:Telling", "log": str(tmp_path / "log"), "deaths": 99}
    with pytest.warns(RuntimeWarning, match="1 run failed"):
        sweep(branches="remote", cpus=1, protocol=ONE_CHUNK, policies=[telling])
    assert len(pids(tmp_path / "log", "branch")) == ATTEMPTS


def test_actors_are_reused_and_a_dead_one_is_replaced(sweep, out, tmp_path):
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "deaths": 1}
    sweep(cpus=1, policies=[{**cued, "noise_var": [1, 2, 3]}])
    assert len(set(pids(tmp_path / "log", "actor"))) == 2
    assert_each_key_finished_once(out, 3)


def test_a_run_that_kills_every_actor_fails_alone(sweep, tmp_path):
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "deaths": 99}
    with pytest.warns(RuntimeWarning, match="1 run failed"):
        results = sweep(protocol=ONE_CHUNK, policies=[cued, "ucb1"])
    assert results["policy"].tolist() == ["ucb1"]
    assert len(pids(tmp_path / "log", "actor")) == ATTEMPTS


def test_a_policy_that_raises_fails_alone_and_is_retried_next_time(sweep, out, tmp_path):
    (cue := tmp_path / "cue").touch()
    cued = {"name": f"{TRIAL}:Cued", "log": str(tmp_path / "log"), "raises_while": str(cue)}
    with pytest.warns(RuntimeWarning, match="2 runs failed"):
        sweep(policies=[cued, f"{TRIAL}:Homeless", "ucb1"])
    runs = {run.data.params["policy"]: run for run in keyed_runs(out)}
    assert sorted(run.info.status for run in runs.values()) == ["FAILED", "FAILED", "FINISHED"]
    [traceback] = out.glob(f"artifacts/*/{runs[cued['name']].info.run_id}/artifacts/traceback.txt")
    assert "Traceback" in traceback.read_text()
    assert "ZeroDivisionError: on cue" in traceback.read_text()
    cue.unlink()
    assert set(sweep(policies=[cued, "ucb1"])["policy"]) == {cued["name"], "ucb1"}


def test_another_adsel_on_a_worker_is_a_clear_error(sweep, monkeypatch):
    monkeypatch.setattr("adsel.sweep.engine.pool.build", lambda: "0.0.1 (old)")
    with pytest.raises(
        adsel.InputError, match=r"worker at 127.0.0.1 has adsel .* driver has 0.0.1"
    ):
        sweep()


def test_a_users_policy_travels_with_the_modules_beside_it(sweep, tmp_path, monkeypatch):
    (tmp_path / "favourites.py").write_text("def favourite():\n    return 2\n")
    (tmp_path / "stubborn.py").write_text(
        "from adsel.policies.random import Random\nfrom favourites import favourite\n"
        "class Stubborn(Random):\n    def choose(self, day):\n        return favourite()\n"
    )
    monkeypatch.chdir(tmp_path)
    [payoff] = sweep(protocol=ONE_CHUNK, policies=["stubborn:Stubborn"])["payoff"]
    assert payoff == pytest.approx(Market(ads=3, days=30, drift=0.3).table()["ad-3"][2:8].sum())


@pytest.mark.filterwarnings("ignore:Locked is run again")
def test_a_policy_that_cannot_travel_is_a_clear_error(sweep, tmp_path, monkeypatch):
    (tmp_path / "locked.py").write_text(
        "import threading\nfrom adsel.policies.random import Random\n"
        "class Locked(Random):\n    lock = threading.Lock()\n"
    )
    monkeypatch.chdir(tmp_path)
    with pytest.raises(adsel.InputError, match=r"Locked cannot be sent .*_thread.lock"):
        sweep(policies=["locked:Locked"])


def test_ads_that_start_late_or_stop_early_go_through(sweep, tmp_path):
    table = Market(ads=3, days=30).table()
    table.iloc[:12, 0] = table.iloc[20:, 1] = table.iloc[15] = np.nan
    table.to_csv(tmp_path / "gaps.csv")
    names = [name for name, kind in POLICIES.items() if issubclass(kind, adsel.Policy)]
    results = sweep(datasets=[tmp_path / "gaps.csv"], policies=names)
    assert results["score"].between(50, 100).sum() == 3 * len(names)


def test_the_longest_run_goes_first_and_a_lone_one_is_shared_out():
    prepared = prepare(spec(policies=["ucb1", {"name": "vi-cor", "horizon": [2, 5]}]), print)
    backlog = Backlog(prepared, prepared.sweep.runs, print)
    jobs = [backlog.take(cpus=4) for _ in range(3)]
    assert [job.run.setting.label for job in jobs] == ["vi-cor horizon=5"] * 3
    assert [list(job.piece.chunks) for job in jobs] == [[0], [1], [2]]


@pytest.mark.parametrize(("cpus", "chunks"), [(2, [0]), (64, [0, 1, 2])])
def test_a_large_cluster_gets_short_runs_whole(cpus, chunks):
    prepared = prepare(spec(policies=[{"name": "ucb1", "width": list(range(100))}]), print)
    prepared = prepared._replace(estimates=dict.fromkeys(prepared.estimates, 2.0))
    assert list(Backlog(prepared, prepared.sweep.runs, print).take(cpus).piece.chunks) == chunks


def test_a_value_set_on_a_users_policy_is_played_and_never_taken_for_another(
    sweep, out, tmp_path, monkeypatch
):
    (tmp_path / "fixed.py").write_text(
        "from adsel.policies.random import Random\n"
        "class Fixed(Random):\n    ad = 0\n    def choose(self, day):\n        return self.ad\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    table = Market(ads=3, days=30, drift=0.3).table()
    for ad in (1, 2, 1):
        import_module("fixed").Fixed.ad = ad
        [payoff] = sweep(protocol=ONE_CHUNK, policies=["fixed:Fixed"])["payoff"]
        del sys.modules["fixed"]  # as in a new process
        assert payoff == pytest.approx(table.iloc[2:8, ad].sum())
    assert_each_key_finished_once(out, 2)
