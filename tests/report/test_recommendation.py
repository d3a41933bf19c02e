from dataclasses import replace

import numpy as np
import pytest

from adsel.histories.market import Market
from adsel.report import tables
from adsel.report.comparison import Comparison
from adsel.report.recommendation import comparable, recommend
from adsel.report.verdict import Verdict
from adsel.sweep.spec.preparing import prepare
from adsel.tracking.formats import run_params
from tests.report.made_up import dataset, played, results, setting, texts, traffic

DEFAULT = setting("vi-cor-drift")
STEADY = dataset([[10, 8, 5]] * 60)


def advice(data, picks):
    return " ".join(Verdict(Comparison(results([data], picks))).advice)


@pytest.mark.parametrize("days", [10, 31, 120])
def test_noise_seldom_unseats_the_default(days):
    """Here the paper's test, over chunks that overlap, finds a winner far more often."""
    picks = {setting(f"rival-{ad}"): ad for ad in range(1, 6)} | {DEFAULT: 0}
    unseated = by_chunks = 0
    for seed in range(40):
        data = dataset(np.random.default_rng(seed).exponential(size=(days, 6)))
        comparison = Comparison(results([data], picks))
        unseated += recommend(comparison).policy != DEFAULT.policy
        best, default = comparison.standings[0], comparison.standing(DEFAULT.policy)
        gap = comparison.difference(best.held_out, default.held_out)
        by_chunks += gap.points.clear
    assert unseated <= 4
    assert by_chunks >= 12


def test_a_policy_that_beats_the_default_is_recommended():
    text = advice(STEADY, {DEFAULT: 1, setting("mine", k=1): 0})
    assert text.startswith("Use mine with k=1. It beats the default, vi-cor-drift, beyond chance.")


def test_what_learns_nothing_is_never_recommended():
    text = advice(STEADY, {setting("random"): 0, DEFAULT: 1})
    assert text.startswith("Use vi-cor-drift. It is the default, and no other policy that learns")
    assert "20.0 ± 0.0 points behind random, which learns nothing: a clear gap" in text
    assert advice(STEADY, {setting("random"): 0, setting("myopic"): 1}) == (
        "Use vi-cor-drift. It is the default. This sweep did not run it, but no policy here beats "
        "random beyond chance."
    )
    assert advice(STEADY, {setting("random"): 0}).startswith("Use vi-cor-drift.")
    assert advice(STEADY, {setting("random"): 1, setting("myopic"): 0}).startswith("Use myopic.")


def test_the_default_keeps_its_settings_unless_tuning_wins_beyond_chance():
    picks = {setting("vi-cor-drift", horizon=7): 0, DEFAULT: 1}
    assert advice(STEADY, picks).startswith("Use vi-cor-drift with horizon=7. It beats the default")
    lucky = np.ones((60, 2))
    lucky[[10, 30, 50], 0] = 2
    assert advice(dataset(lucky), picks).startswith("Use vi-cor-drift. It is the default")


def test_a_file_too_short_to_judge_says_so():
    verdict = Verdict(Comparison(results([dataset([[2, 1]] * 4)], {setting("a"): 0, DEFAULT: 1})))
    assert verdict.warnings[0].startswith("With 3 days to replay, chance cannot be judged")
    assert verdict.advice[0] == "Use vi-cor-drift."


def test_the_command_reads_the_file_as_the_sweep_did_and_offers_no_ended_ad():
    payoffs = np.ones((30, 3))
    payoffs[20:, 1] = np.nan
    data = dataset(payoffs)
    origin = replace(data.origin, ads=9, options={"missing": "zero", "date_order": "dmy"})
    comparison = Comparison(results([replace(data, origin=origin)], {DEFAULT: 0}))
    assert Verdict(comparison).command == (
        "adsel next shop.csv --policy vi-cor-drift --missing zero --date-order dmy "
        "--offer 0 --offer 2"
    )


def test_a_sure_but_slight_lead_does_not_unseat_the_default():
    text = advice(dataset([[1000, 998]] * 60), {setting("myopic"): 0, DEFAULT: 1})
    assert text.startswith("Use vi-cor-drift.")
    assert text.endswith("It is 0.2 ± 0.0 points behind myopic: too little to matter.")


def test_limits_on_shares_keep_the_default_and_go_into_the_command():
    data = traffic(Market(ads=5, days=60, spread=0.5, impressions=10**5).history(), chunks=2)
    limited = [setting(name, max_share=0.4) for name in ("even", "vi-cor-split")]
    comparison = Comparison(played([data], [*limited, setting("myopic")]))
    assert comparison.standings[0].policy == "myopic"
    verdict = Verdict(comparison)
    assert verdict.advice[0] == "Use vi-cor-split with max_share=0.4."
    assert verdict.unlimited[0].startswith("The report also scores myopic, which ran without")
    for whole, last in ((False, "even"), (True, "myopic")):
        assert texts(tables.ranking(comparison, verdict.featured, whole))[-1][0] == last
    assert verdict.command == "adsel next site.csv --policy vi-cor-split --set max_share=0.4"


def swept(*policies):
    market = {"ads": 4, "days": 9, "impressions": 1000}
    spec = {"datasets": [{"synthetic": market}], "protocol": {"chunks": 1}, "policies": policies}
    sweep = prepare(spec, lambda _: None).sweep
    return played(sweep.datasets, sweep.settings)


@pytest.mark.parametrize(
    ("name", "default", "own", "is_rival"),
    [
        ("max_share", 0.3, 0.99, False),
        ("max_share", 0.5, 0.3, True),
        ("min_share", 0.1, 0.01, False),
        ("max_growth", 2, 3, False),
        ("max_growth", 3, 2, True),
        ("max_growth", 2, "auto", False),
        ("max_growth", "auto", "auto", True),
        ("max_growth", "auto", 2, True),
        ("max_growth", "auto", 5, False),
        ("max_growth", "auto", "inf", False),
        ("max_growth", "inf", None, True),
    ],
)
def test_limits_are_compared_by_value(name, default, own, is_rival):
    found = swept({"name": "vi-cor-split", name: default}, {"name": "even", name: own})
    assert ("even" in [one.policy for one in comparable(Comparison(found))]) == is_rival


@pytest.mark.parametrize(
    ("growth", "end"),
    [
        ("auto", ""),
        (["inf", "auto"], ""),
        (3, " --set max_growth=3"),
        ("inf", " --set max_growth=inf"),
    ],
)
def test_the_command_names_any_growth_but_its_own_default(growth, end):
    command = Verdict(Comparison(swept({"name": "vi-cor-split", "max_growth": growth}))).command
    assert command == f"adsel next FILE --policy vi-cor-split{end}"


def test_no_limit_prints_as_inf():
    found = swept({"name": "even", "max_growth": float("inf")})
    run = found.sweep.runs[0]
    assert run.setting.label == "even max_growth=inf"
    assert run_params(run)["max_growth"] == "inf"
    assert '"max_growth": "inf"' in found.frame()["params"][0]


def test_without_the_default_the_best_of_identical_policies_gains_nothing():
    picks, featured, own = {setting(f"rival-{ad}"): ad for ad in range(7)}, [], []
    for seed in range(40):
        payoffs = np.random.default_rng(seed).exponential(size=(60, 7))
        comparison = Comparison(results([dataset(payoffs)], picks))
        level = np.mean([one.held_out for one in comparison.standings])
        featured.append(recommend(comparison).featured.held_out.mean() - level)
        own.append(comparison.standings[0].held_out.mean() - level)
    assert abs(np.mean(featured)) < 2 < 6 < np.mean(own)
