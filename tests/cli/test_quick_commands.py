"""The commands that need neither Ray nor MLflow."""

import json
import os

import pytest

import adsel as library
from adsel.histories.market import Market
from tests.sweeping import adsel

HEAVY = {"ray", "mlflow", "numba", "matplotlib"}


@pytest.fixture
def history(tmp_path):
    table = Market(ads=3, days=20).table().rename(columns={"ad-1": "[bold]=x\x1b[2J"})
    table.iloc[15:, 1:] = None
    table.stack().dropna().rename_axis(["date", "ad"]).rename("payoff").to_csv(tmp_path / "h.csv")
    return tmp_path / "h.csv"


def without_heavy_imports(*arguments):
    done = adsel(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & HEAVY
    return done, loaded


def test_help_loads_nothing_large():
    done, loaded = without_heavy_imports("--help")
    assert "sweep" in done.stdout
    assert not loaded & {"pandas", "numpy"}


def test_a_dry_run_lists_the_runs_and_writes_nothing(tmp_path):
    arguments = ["--dry-run", "--set", "vi-cor.horizon=4", "--out", tmp_path / "out"]
    done, _ = without_heavy_imports("sweep", *arguments)
    assert "vi-cor horizon=4 samples=32 noise_scale=0.1" in done.stdout
    assert "19 runs: an estimated" in done.stdout
    assert not (tmp_path / "out").exists()


def test_next_prints_what_python_gives(history):
    done, _ = without_heavy_imports("next", history, "--json", "--new", "fresh", "--days-left", 9)
    printed, advice = json.loads(done.stdout), library.next_ad(history, new=["fresh"], days_left=9)
    assert printed["ad"] == advice.ad
    assert {row.pop("ad"): row for row in printed["ads"]} == advice.ads.to_dict("index")


def test_next_keeps_names_as_text(history):
    done = adsel("next", history, "--policy", "myopic", "--set", "noise_var=1e-2")
    assert done.stdout.startswith("Show ")
    assert "[bold]=x\\x1b[2J" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "--data", "absent.csv"], "absent.csv"),
        (["sweep", "absent.yaml"], "absent.yaml: cannot be read"),
        (["sweep", "payoffs.csv"], "Pass it as --data payoffs.csv"),
        (["sweep", "--set", "horizon=20"], "is too large"),
        (["sweep", "--tracking-uri", "./mlruns"], "is not a server or a database"),
        (["next", "absent.csv", "--set", "horizn=2"], "Did you mean horizon?"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(arguments, message):
    done = adsel(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
