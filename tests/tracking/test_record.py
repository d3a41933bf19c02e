import json
import os
import shutil
import sqlite3
import tarfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from importlib.metadata import version as installed
from pathlib import Path

import pandas as pd
import pytest

import adsel
from adsel.driver import rebuild
from adsel.tracking.location import Location
from adsel.tracking.record import Record
from adsel.tracking.store import FORMAT, opened
from tests.sweeping import assert_each_key_finished_once, client, keyed_runs, run_ids


@pytest.fixture
def sweep(sweep):
    """One actor is quicker to start than two, and leaves the same record."""
    return partial(sweep, cpus=1)


def test_a_run_has_its_parameters_metrics_and_artifacts(sweep, out):
    results = sweep(policies=[{"name": "vi-cor", "samples": 8, "noise_var": 40}])
    [run], mlflow = keyed_runs(out), client(out)
    assert run.info.run_name == "vi-cor samples=8 noise_var=40 · synthetic"
    expected = {"dataset": "synthetic", "policy": "vi-cor", "horizon": "3", "noise_var": "40"}
    assert run.data.params.items() >= expected.items()
    metrics, means = run.data.metrics, results[["score", "payoff", "golden"]].mean()
    assert [metrics["score"], metrics["payoff"]] == pytest.approx(means[:2].tolist())
    assert metrics["regret"] == pytest.approx(means["golden"] - means["payoff"])
    assert (metrics["seconds"] > 0, metrics["setting.samples"]) == (True, 8)

    def history(name):
        points = mlflow.get_metric_history(run.info.run_id, name)
        return [point.value for point in sorted(points, key=lambda point: point.step)]

    assert history("chunk_score") == pytest.approx(results["score"].tolist())
    assert history("cumulative_payoff")[15:] == pytest.approx([means["payoff"]])
    folder = Path(mlflow.download_artifacts(run.info.run_id, "", str(out.parent)))
    paid = pd.read_csv(folder / "picks.csv").groupby("chunk")["payoff"].sum()
    assert paid.tolist() == pytest.approx(results["payoff"].tolist())
    belief = json.loads((folder / "belief.json").read_text())
    assert adsel.Belief(belief["mean"], belief["cov"], belief["noise_var"]).noise_var == 40
    [summary] = mlflow.search_runs([run.info.experiment_id], "tags.`adsel.summary` = 'true'")
    files = {file.path for file in mlflow.list_artifacts(summary.info.run_id)}
    assert files >= {"spec.yaml", "report.html", "results.csv"}


def test_a_curve_longer_than_one_batch_is_recorded_whole(sweep, out):
    protocol = {"chunks": 1, "chunk_days": 1500}
    sweep(datasets=[{"synthetic": {"days": 1500}}], protocol=protocol, policies=["ucb1"])
    [run] = keyed_runs(out)
    assert len(client(out).get_metric_history(run.info.run_id, "cumulative_payoff")) == 1200


def test_resuming_runs_only_what_is_new_and_leaves_stale_runs_out(sweep, out, first, monkeypatch):
    monkeypatch.setattr("adsel.tracking.store.PAGE", 2)
    recorded = run_ids(out)
    assert sweep().equals(first)
    assert run_ids(out) == recorded

    widened = sweep(policies=[{"name": "myopic", "noise_scale": [0.1, 1, 10]}])
    assert len(run_ids(out) - recorded) == 1
    assert (len(widened), set(widened["policy"])) == (9, {"myopic"})
    assert rebuild(Location.of(out, None), None).frame.equals(widened)
    assert ">random<" not in (out / "small/report.html").read_text()
    assert_each_key_finished_once(out, 4)


def test_resuming_after_deletions_in_the_ui(sweep, out, first):
    mlflow = client(out)
    [experiment] = mlflow.search_experiments(filter_string="name = 'small'")
    kept = keyed_runs(out)[0].info.run_id
    for run in mlflow.search_runs([experiment.experiment_id]):
        if run.info.run_id != kept:
            mlflow.delete_run(run.info.run_id)
    with pytest.raises(adsel.InputError, match="Run the sweep again"):
        rebuild(Location.of(out, None), "small")
    assert sweep().equals(first)
    assert kept in run_ids(out)

    mlflow.delete_experiment(experiment.experiment_id)
    assert sweep().equals(first)
    assert kept not in run_ids(out)
    assert_each_key_finished_once(out, 3)


def test_resuming_after_the_folder_was_moved(sweep, out, first):
    recorded = run_ids(out)
    moved = out.rename(out.with_name("moved 100% #1"))
    shutil.rmtree(moved / "small")
    assert rebuild(Location.of(moved, None), "small").frame.equals(first)
    assert len(sweep(out=moved, policies=["random", "ucb1"])) == 6
    assert recorded < run_ids(Location.of(moved, None).uri)
    assert not out.exists()


def test_a_second_copy_of_a_run_is_removed(sweep, out, first):
    recorded, run = run_ids(out), keyed_runs(out)[0]
    tags = {"adsel.key": run.data.tags["adsel.key"]}
    client(out).set_terminated(
        client(out).create_run(run.info.experiment_id, tags=tags).info.run_id
    )
    assert sweep().equals(first)
    assert run_ids(out) == recorded


def test_a_store_of_a_newer_format_is_refused(sweep, out):
    client(out).create_experiment("small", tags={"adsel.format": "99"})
    with pytest.raises(adsel.InputError, match="recorded by a newer adsel"):
        sweep()


def test_runs_that_have_lost_their_outcomes_are_run_again(sweep, out, first, capsys):
    recorded = run_ids(out)
    gone, cut, _ = out.glob("artifacts/*/*/artifacts/outcome.json")
    gone.unlink()
    cut.write_text('{"pi')
    assert len(rebuild(Location.of(out, None), None).frame) == 3
    assert "Leaving out 2 runs: outcome.json is missing" in capsys.readouterr().err
    assert sweep().equals(first)
    assert recorded - run_ids(out) == {gone.parts[-3], cut.parts[-3]}
    assert_each_key_finished_once(out, 3)

    for belief in out.glob("artifacts/*/*/artifacts/belief.json"):
        belief.unlink()
    with opened(Location.of(out, None), print) as store:
        record = Record(store, store.recorded(None).experiment_id)
        record.scan()
        assert [record.belief(key) for key in record.finished] == [{}] * 3
    shutil.rmtree(out / "artifacts")
    with pytest.raises(adsel.InputError, match=r"sweep\.json is not in .* run the sweep again"):
        rebuild(Location.of(out, None), None)
    assert sweep().equals(first)


@pytest.mark.parametrize("pattern", ["sweep.json", "*.parquet"])
def test_a_damaged_file_of_the_sweep_is_named_and_restored(sweep, out, first, pattern):
    file = next(out.rglob(pattern))
    file.write_bytes(file.read_bytes()[:40])
    with pytest.raises(adsel.InputError, match=r"is damaged.*Run the sweep again"):
        rebuild(Location.of(out, None), None)
    sweep()
    assert rebuild(Location.of(out, None), None).frame.equals(first)


def test_every_page_of_experiments_is_seen(out, monkeypatch):
    monkeypatch.setattr("adsel.tracking.store.PAGE", 2)
    for number in range(5):
        tags = {"adsel.format": "1", "adsel.started": str(9 - number)}
        client(out).create_experiment(f"sweep {number}", tags=tags)
    with opened(Location.of(out, None), print) as store:
        assert (len(store.sweeps()), store.recorded(None).name) == (5, "sweep 0")


@pytest.mark.parametrize(
    ("revision", "message"),
    [
        ("bd07f7e963c5", r"an older MLflow.*`mlflow db upgrade sqlite:////\S+/mlflow\.db`.*\.$"),
        ("from-the-future", "a newer MLflow.*Upgrade MLflow"),
    ],
)
def test_a_database_of_another_mlflow_is_refused_and_not_migrated(sweep, out, revision, message):
    with closing(sqlite3.connect(out / "mlflow.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = ?", [revision])
        database.execute("DROP TABLE input_tags")  # a missing table is what sets MLflow off
    before = (out / "mlflow.db").read_bytes()
    with pytest.raises(adsel.InputError, match=message):
        sweep()
    assert (out / "mlflow.db").read_bytes() == before


def test_a_thread_can_make_a_store_and_leaves_the_environment_alone(tmp_path):
    opening, before = opened(Location.of(tmp_path, None), print, create=True), dict(os.environ)
    with ThreadPoolExecutor(1) as thread:
        store = thread.submit(opening.__enter__).result()
    assert store.experiment_for("small").name == "small"
    assert {name: os.environ[name] for name in before} == before
    assert not [name for name in os.environ if name.startswith("MLFLOW_HTTP")]
    opening.__exit__(None, None, None)
    assert not list(tmp_path.glob("*draft*"))


@pytest.mark.skipif(
    [*map(int, installed("mlflow").split(".")[:2])] < [3, 18],
    reason="MLflow 3.18 made these stores, and no older one can open its databases",
)
@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_store_of_each_released_format_opens_whole(version, tmp_path, shared_ray):
    with tarfile.open(Path(__file__).parent / f"stores/format{version}.tar.gz") as packed:
        packed.extractall(tmp_path, filter="data")
    out = tmp_path / "adsel-out"
    stored, recorded = pd.read_csv(out / "small/results.csv"), run_ids(out)
    shutil.rmtree(out / "small")
    rebuild(Location.of(out, None), "small")
    # Golden is worked out again, and the last bit of a power depends on the CPU.
    rebuilt = pd.read_csv(out / "small/results.csv")
    pd.testing.assert_frame_equal(rebuilt, stored, rtol=1e-13, atol=0)
    assert (out / "small/beliefs.png").exists()
    adsel.run_sweep(tmp_path / "small.yaml", out)
    assert run_ids(out) >= recorded
    redone = [run for run in keyed_runs(out) if run.info.run_id not in recorded]
    on_exposures = ["logged", "myopic", "vi-cor-split", "vi-cor-split"]  # all of them, twice each
    changed_since = {1: ["vi-cor-drift"], 2: ["even", *on_exposures] * 2, 3: on_exposures * 2}
    assert sorted(run.data.params["policy"] for run in redone) == sorted(changed_since[version])
    assert client(out).get_experiment_by_name("small").tags["adsel.format"] == str(FORMAT)
