import json
import sys

import numpy as np
import pytest
import yaml

from adsel import InputError
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import ROOT, spec

MARKET = "datasets: [{synthetic: {}}]\n"
BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 8)}]\n" for n in range(1, 30)
)


def prepared(source=None, **options):
    return prepare(source, lambda note: None, **options)


def labels(source, *assignments):
    return [one.label for one in prepared(source, assignments=assignments).sweep.settings]


@pytest.fixture
def table(tmp_path):
    rows = [f"2025-01-{day:02},{ad},{day}" for day in range(1, 21) for ad in ("0042", "no", "c")]
    (tmp_path / "table.csv").write_text("\n".join(["date,ad,payoff", *rows]))
    return tmp_path / "table.csv"


def test_settings_that_cannot_differ_are_dropped():
    grid = [{"name": "vi-cor", "horizon": [1, 2, 3], "samples": [8, 32]}, {"name": "vi-cor"}]
    assert labels(spec(policies=[*grid, {"name": "vi-cor", "samples": 16}])) == [
        "vi-cor horizon=1",
        "vi-cor horizon=2",
        "vi-cor horizon=3 samples=8",
        "vi-cor horizon=3 samples=32",
        "vi-cor",
    ]


def test_the_default_grid_has_the_papers_policies_and_adsels_own():
    sweep = prepared().sweep
    paper = {"random", "myopic", "ucb1", "ucb1-normal", "ucb1-normal-cor", "vi-cor"}
    assert {setting.policy for setting in sweep.settings} == paper | {"vi-cor-drift"}
    assert [dataset.name for dataset in sweep.datasets] == ["synthetic"]


def test_a_synthetic_market_is_always_called_synthetic():
    sweep = prepared(spec(datasets=[{"name": "shop", "synthetic": {}}] * 2)).sweep
    assert [one.name for one in sweep.datasets] == ["synthetic-shop", "synthetic-shop (2)"]
    assert len({run.key for run in sweep.runs}) == len(sweep.runs)


def test_yaml_is_read_as_meant(table):
    path = table.with_name("mine.yaml")
    path.write_text(
        "datasets: [{path: table.csv, ads: [0042, no]}]\n"
        "policies: [{name: myopic, noise_var: 1e-2, correlated: yes}]"
    )
    sweep = prepared(path).sweep
    assert (sweep.name, sweep.datasets[0].ads) == ("mine", ["0042", "no"])
    assert json.loads(sweep.settings[0].params_json) == {"noise_var": 0.01, "correlated": True}


def test_a_script_may_use_numpy_and_paths(table):
    grid = [{"name": "vi-cor", "horizon": np.arange(1, 3)}]
    assert len(prepared(spec(datasets=[{"path": table}], policies=grid)).sweep.runs) == 2


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("horizon=[1,2]", ["vi-cor horizon=1", "vi-cor horizon=2", "myopic noise_scale=1"]),
        ("noise_var=5", ["vi-cor noise_var=5", "myopic noise_var=5"]),
        ("myopic.noise_scale=2", ["vi-cor", "myopic noise_scale=2"]),
        ("policies[0].tail=true", ["vi-cor tail=true", "myopic noise_scale=1"]),
        ("policies=[{name: ucb1}]", ["ucb1"]),
    ],
)
def test_set_reaches_policies(assignment, expected):
    source = spec(policies=["vi-cor", {"name": "myopic", "noise_scale": 1}])
    assert labels(source, assignment) == expected


def test_set_reaches_the_protocol_and_the_datasets():
    assignments = ["protocol.chunks=2", "seeds=[3,1]", "group_size=3", "synthetic.ads=6"]
    sweep = prepared(assignments=assignments).sweep
    assert [(len(one.chunks), len(one.ads)) for one in sweep.datasets] == [(2, 3)] * 2
    assert sweep.seeds == [1, 3]


@pytest.mark.parametrize("path", sorted(ROOT.glob("sweeps/*.yaml")), ids=lambda path: path.name)
def test_each_shipped_spec_is_sound_as_it_is_and_on_a_users_file(path, table):
    assert all(one.origin.synthetic for one in prepared(path).sweep.datasets)
    if path.name == "budget.yaml":  # it needs spend, and makes a dataset of each elasticity
        datasets = prepared(path, data=[ROOT / "sweeps/synthetic_budget.csv"]).sweep.datasets
        assert {one.origin.name for one in datasets} == {"synthetic_budget"}
    else:
        assert [one.name for one in prepared(path, data=[table]).sweep.datasets] == ["table"]


def test_whatever_changes_the_picks_changes_the_key(table, monkeypatch):
    def key(**keys):
        base = {"datasets": [{"path": table}], "policies": ["myopic"]}
        return prepared(spec(**base | keys)).sweep.runs[0].key

    first = key()
    assert key(name="other", branches="remote", datasets=[{"path": table, "name": "x"}]) == first
    others = [
        key(seeds=[1]),
        key(protocol={"chunks": 3, "train_share": 0.4}),
        key(policies=["ucb1"]),
    ]
    others.append(key(policies=[{"name": "myopic", "noise_var": 1}]))
    monkeypatch.setattr("adsel.policies.myopic.Myopic.version", 2)
    others.append(key())
    monkeypatch.undo()
    table.write_text(table.read_text() + ".0001")
    assert len({first, *others, key()}) == 7


def test_editing_a_users_policy_or_what_it_imports_changes_the_key(tmp_path):
    code, limits, path = (tmp_path / name for name in ("edited.py", "limits.py", "spec.yaml"))
    path.write_text(yaml.safe_dump(spec(policies=["edited:MovingAverage"])))
    source = (ROOT / "sweeps/moving_average.py").read_text() + "from limits import MOST\n"

    def key(comparison, most):
        code.write_text(source.replace(">=", comparison))
        limits.write_text(f"MOST = {most}")
        found = prepared(path).sweep.runs[0].key
        del sys.modules["edited"], sys.modules["limits"]
        return found

    assert key(">=", 1) == key(">=", 1)
    assert len({key(">=", 1), key(">", 1), key(">=", 20)}) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            MARKET + "policies: [{name: vi-cor, horizn: 2}]",
            "policies[0].horizn is not a setting of vi-cor. Did you mean horizon?",
        ),
        (MARKET + "polices: [ucb1]", "polices is not a known key. Did you mean policies?"),
        (MARKET + "policies: [ucb1]\nprotocol: {chunk: 2}", "Did you mean chunks?"),
        ("datasets: [{pth: a}]\npolicies: [ucb1]", "datasets[0].pth is not a known key. Did you"),
        ("datasets: [{synthetic: {ad: 2}}]\npolicies: [ucb1]", "Did you mean ads?"),
        ("datasets: [{name: a}]\npolicies: [ucb1]", "datasets[0]: give either path"),
        (MARKET, "policies is required"),
        (MARKET + "policies: [{name: vi-cor, horizon: []}]", "horizon is an empty list"),
        (MARKET + "policies: [{name: myopic, noise_var: [1, -1]}]", "noise_var is -1"),
        (MARKET + "policies: [{name: vi-cor, horizon: 12}]", "is too large"),
        (MARKET + "policies: [ucb1]\npolicies: [random]", "line 3: policies is given twice"),
        (MARKET + "policies: [ucb1\nseeds: 2", "line 3: not valid YAML"),
        (MARKET + "policies: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("", "a spec is a mapping"),
        ("\0", "is not YAML text"),
        ("a: &a [*a]", "alias inside itself"),
        pytest.param(BOMB, "aliases expand past the limit", id="aliases"),
        pytest.param("#" * 1_000_001, "limit of 1,000,000 bytes", id="size"),
        pytest.param(
            MARKET
            + f"policies: [{{name: vi-cor, samples: &n {[*range(1, 1002)]}, noise_var: *n}}]",
            "1,002,001 runs; the limit is 1,000,000",
            id="runs",
        ),
    ],
)
def test_a_bad_spec_gets_the_place_and_the_cause(tmp_path, text, message):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(InputError) as caught:
        prepared(tmp_path / "bad.yaml")
    assert str(caught.value).startswith(f"{tmp_path}/bad.yaml: ")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("horizon", "expected KEY=VALUE"),
        ("horizn=2", "Did you mean horizon?"),
        ("protocl.chunks=2", "Did you mean protocol?"),
        ("policies[99].horizon=2", "99 is not a position"),
        ("name.first=2", "is one value"),
        ("ads=[ad-99]", "ad-99 is not in the history"),
    ],
)
def test_a_bad_assignment_is_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        prepared(assignments=[assignment])
