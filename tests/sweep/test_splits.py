"""Sweeps on datasets with exposures."""

import json
from dataclasses import replace

import pytest

import adsel
from adsel.driver import rebuild
from adsel.histories.market import Market
from adsel.sweep.spec.preparing import prepare
from adsel.tracking.location import Location
from tests.policies.test_split_contract import SPLITTERS
from tests.sweeping import keyed_runs, run_ids, spec

MARKET = {"ads": 4, "days": 30, "spread": 0.4, "impressions": 5000, "placements": 2, "lifetime": 20}
TRAFFIC, TOTALS = {"synthetic": MARKET}, {"synthetic": {"ads": 3, "days": 30}}


def test_splits_are_the_replays_on_any_cpus_and_resume(sweep, out):
    keys = {"datasets": [TRAFFIC], "protocol": {"chunks": 2, "traffic": [1, 0.1]}, "seeds": [0, 1]}
    keys["policies"] = [*SPLITTERS, {"name": "vi-cor", "horizon": 2}]
    results = sweep(cpus=2, **keys)
    assert len(results) == 2 * (len(SPLITTERS) + 2) * 2 * 2
    history = Market(**MARKET).history()
    for row in results.itertuples():
        days, policy = (
            history[10 * row.chunk :][:20],
            adsel.make_policy(row.policy, **json.loads(row.params)),
        )
        replayed = adsel.replay(policy, days[:4], days[4:], [row.seed, row.chunk], row.traffic)
        assert (row.score, row.golden) == pytest.approx((replayed.score, replayed.golden))
        if row.policy == "logged":
            assert row.payoff == pytest.approx(row.traffic * days[4:].payoffs.sum())

    recorded = run_ids(out)
    assert {run.data.params["traffic"] for run in keyed_runs(out)} == {"1", "0.1"}
    assert sweep(**keys).equals(results)
    assert run_ids(out) == recorded
    assert rebuild(Location.of(out, None), "small").frame.equals(results)
    sweep(name="alone", cpus=1, **keys)
    assert (out / "alone/results.csv").read_bytes() == (out / "small/results.csv").read_bytes()


def test_elasticity_is_an_axis_that_spend_fits_by_default(sweep, out):
    market = {"ads": 3, "days": 30, "spend": 500, "elasticity": 0.6}
    [fitted] = prepare(spec(datasets=[{"synthetic": market}]), print).sweep.datasets
    assert (0.5 < fitted.elasticity < 0.8, fitted.elasticity_sd > 0) == (True, True)
    keys = {"protocol": {"chunks": 1, "elasticity": [0.5, 1]}, "datasets": [{"synthetic": market}]}
    results, days = sweep(policies=["vi-cor-split"], **keys), Market(**market).history()[:20]
    for row in results.itertuples():
        policy = adsel.make_policy(row.policy)
        replayed = adsel.replay(policy, days[:4], days[4:], [0, 0], elasticity=row.elasticity)
        assert row.score == pytest.approx(replayed.score)
    assert {run.data.params["elasticity"] for run in keyed_runs(out)} == {"0.5", "1"}
    assert rebuild(Location.of(out, None), "small").frame.equals(results)


def test_skipped_dates_redo_only_the_policies_that_count_them(tmp_path):
    table = Market(ads=2, days=30).table()
    for name, days in {"all": table, "gaps": table.drop(table.index[9])}.items():
        days.to_csv(tmp_path / "totals.csv")
        keys = {"datasets": [tmp_path / "totals.csv"], "policies": ["ucb1", "vi-cor-drift"]}
        now = prepare(spec(**keys), print).sweep
        pairs = zip(now.runs, replace(now, on_calendar=False).runs, strict=True)
        assert [new.key == old.key for new, old in pairs] == [True, name == "all"]


def test_only_a_dataset_with_exposures_has_a_logged_split():
    runs = prepare(spec(datasets=[TRAFFIC, TOTALS], policies=["ucb1"]), print).sweep.runs
    assert [run.setting.policy for run in runs] == ["ucb1", "logged", "ucb1"]


@pytest.mark.parametrize(
    ("changes", "splits"),
    [
        (["synthetic.impressions=1000", "synthetic.placements=2"], 4),
        (["synthetic.impressions=1000"], 3),
        ([], 0),
    ],
)
def test_the_default_grid_fits_the_data(changes, splits):
    settings = prepare(None, print, assignments=changes).sweep.settings
    assert sum(setting.policy in SPLITTERS for setting in settings) == splits


@pytest.mark.parametrize(("changes", "growth"), [([], "auto"), (["max_growth=3"], 3)])
def test_the_default_grid_limits_spend_as_the_advice_does(tmp_path, changes, growth):
    rows = [f"2025-01-0{day},{ad},5,1" for day in range(1, 10) for ad in "ab"]
    (tmp_path / "ads.csv").write_text("\n".join(["Day,Campaign,Cost,Conversions", *rows]))
    settings = prepare(None, print, [tmp_path / "ads.csv"], assignments=changes).sweep.settings
    assert [one.params["max_growth"] for one in settings if one.policy in SPLITTERS] == [growth] * 3


def test_a_limit_is_refused_where_the_default_grid_has_no_split():
    with pytest.raises(adsel.InputError, match="a limit on shares needs exposures"):
        prepare(None, print, assignments=["max_growth=2"])


def test_groups_keep_each_ads_placements():
    datasets = prepare(
        spec(datasets=[{**TRAFFIC, "ads": ["ad-1", "ad-2"], "group_size": 2}]), print
    ).sweep.datasets
    assert [dataset.history.ads for dataset in datasets] == [["ad-1", "ad-2"] * 2]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policies": ["even"]}, "even on synthetic: a split policy needs exposures"),
        ({"protocol": {"traffic": 0.5}}, "protocol.traffic needs exposures"),
        ({"protocol": {"elasticity": 0.5}}, "protocol.elasticity needs exposures"),
        ({"protocol": {"elasticity": [1, 1.5]}}, r"elasticity\[1\]: an elasticity must be above 0"),
        ({"protocol": {"traffic": [1, 0]}}, r"protocol.traffic\[1\] is 0"),
        ({"datasets": [{"synthetic": {"placements": 2}}]}, "placements needs impressions"),
        (
            {"datasets": [TRAFFIC], "policies": [{"name": "even", "min_share": 0.6}]},
            "more than all",
        ),
    ],
)
def test_what_cannot_be_played_is_refused(keys, message):
    with pytest.raises(adsel.InputError, match=message):
        prepare(spec(**keys), print)
