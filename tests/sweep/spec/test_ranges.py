from collections import Counter

import pytest

import adsel
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import spec

DECADES = {"from": 0.01, "to": 100, "points": 5, "log": True}
LARGE = {
    "name": "vi-cor",
    "noise_scale": {"from": 0.001, "to": 1000, "points": 4096, "log": True},
    "samples": {"from": 1, "to": 64, "points": 64},
    "correlated": [False, True],
    "tail": [False, True],
    "sampler": ["random", "stratified"],
}


class Odd(adsel.Policy):
    class Settings(adsel.Settings):
        sample: int = 1
        window: dict[str, float] | None = None

    start = choose = observe = None


def settings(*policies, assignments=()):
    return prepare(spec(policies=policies), print, assignments=assignments).sweep.settings


def identities(*policies, **options):
    return [one.identity for one in settings(*policies, **options)]


@pytest.mark.parametrize(
    ("policy", "key", "given", "expected"),
    [
        ("myopic", "noise_scale", DECADES, [0.01, 0.1, 1, 10, 100]),
        ("myopic", "noise_var", {"from": 1, "to": 10, "points": 3, "log": True}, [1, 3.16228, 10]),
        ("myopic", "noise_var", {"from": 0.4, "to": 0.1, "points": 4}, [0.4, 0.3, 0.2, 0.1]),
        ("ucb1", "width", {"from": 1e7, "to": 1e7 + 1, "points": 3}, [1e7, 1e7 + 0.5, 1e7 + 1]),
        ("ucb1", "width", [0, {"from": 1, "to": 4, "points": 3, "log": True}], [0, 1, 2, 4]),
        ("vi-cor", "samples", {"from": 2, "to": 32, "points": 5, "log": True}, [2, 4, 8, 16, 32]),
        ("vi-cor", "horizon", {"from": 1, "to": 3, "points": 9}, [1, 2, 3]),
    ],
)
def test_a_range_has_the_runs_of_its_list(policy, key, given, expected):
    assert identities({"name": policy, key: given}) == identities({"name": policy, key: expected})


def test_halving_a_ranges_steps_keeps_its_runs():
    ranges = [{"from": 0.03, "to": 70, "points": points, "log": True} for points in (7, 13)]
    coarse, fine = (identities({"name": "ucb1", "width": one}) for one in ranges)
    assert coarse == fine[::2]


def test_a_sample_of_a_grid_too_large_to_run_is_well_spread():
    with pytest.raises(adsel.InputError, match=r"2,097,152 runs.*`sample: N`"):
        settings(LARGE)
    drawn = [one.params for one in settings(LARGE | {"sample": 64})]
    assert sorted(one["samples"] for one in drawn) == list(range(1, 65))
    halves = Counter((one["noise_scale"] < 1, one["tail"], one["correlated"]) for one in drawn)
    assert list(halves.values()) == [8] * 8


def test_raising_a_sample_keeps_its_runs_and_ends_at_the_whole_grid():
    grid = {"name": "vi-cor", "horizon": [1, 2, 3], "samples": [4, 8, 16], "noise_scale": DECADES}
    whole, before = set(identities(grid)), []
    for size in (1, 2, 7, 24, 25):
        drawn = identities(grid | {"sample": size})
        assert (len(drawn), drawn[: len(before)]) == (size, before)
        before = drawn
    assert set(before) == set(identities(grid | {"sample": 30})) == whole


def test_a_sample_is_the_same_in_every_release_and_for_any_order_of_keys():
    drawn = settings(LARGE | {"sample": 3})
    assert [one.params["samples"] for one in drawn] == [10, 42, 26]
    assert identities(dict(reversed(LARGE.items())) | {"sample": 3}) == [
        one.identity for one in drawn
    ]


def test_set_takes_ranges_and_samples():
    ranged = ["noise_scale={from: 1e-2, to: 100, points: 5, log: true}"]

    def counts(*more):
        found = settings("myopic", "vi-cor", "random", assignments=[*ranged, *more])
        return list(Counter(one.policy for one in found).values())

    assert counts() == [5, 5, 1]
    assert counts("sample=3") == [3, 3, 1]
    assert counts("sample=3", "vi-cor.sample=null") == [3, 5, 1]
    assert counts("policies[0].noise_scale.points=9") == [9, 5, 1]


def test_a_policys_own_settings_are_not_taken_for_a_range_or_a_sample():
    given = {"sample": 5, "window": {"from": 1, "to": 2, "points": 3}}
    assert [one.params for one in settings({"name": f"{__name__}:Odd", **given})] == [given]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"noise_var": {"from": 1, "to": 2}}, "noise_var.points is required"),
        ({"noise_var": {"to": 2, "points": 2}}, "noise_var.from is required"),
        ({"noise_var": DECADES | {"form": 1}}, "form is not a key of a range. Did you mean from?"),
        ({"noise_var": DECADES | {"from": 0}}, "with log, from and to must be above 0"),
        ({"noise_var": DECADES | {"from": 100}}, "from and to are equal"),
        ({"noise_var": DECADES | {"to": float("inf")}}, "noise_var.to is inf"),
        ({"noise_var": DECADES | {"points": 10**9}}, "points is 1000000000"),
        ({"noise_var": {"from": -1, "to": 1, "points": 3}}, "noise_var is -1"),
        ({"noise_vra": DECADES}, "Did you mean noise_var?"),
        ({"sampler": DECADES}, "sampler is {'from'"),
        ({"noise_var": DECADES, "sample": 0}, "sample must be a whole number of at least 1"),
        ({"noise_var": DECADES, "sample": True}, "sample must be a whole number"),
        ({"sample": 8}, "no list or range to draw from. Did you mean samples?"),
    ],
)
def test_a_bad_range_or_sample_gets_the_place_and_the_cause(keys, message):
    with pytest.raises(adsel.InputError, match=r"^spec: policies\[0\]") as caught:
        settings({"name": "vi-cor", **keys})
    assert message in str(caught.value)


def test_only_a_drifting_belief_adds_its_version_to_a_key(monkeypatch):
    grid = {"name": "thompson", "belief": ["static", "drift"]}
    static, drifting = identities(grid)
    monkeypatch.setattr("adsel.beliefs.drift.VERSION", 99)
    assert static == identities(grid)[0] != identities(grid)[1] != drifting
