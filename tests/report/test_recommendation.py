from dataclasses import replace

import numpy as np
import pytest

from adsel.histories.market import Market
from adsel.report.comparison import Comparison
from adsel.report.recommendation import recommend
from adsel.report.verdict import Verdict
from tests.report.made_up import dataset, played, results, setting, traffic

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
    assert "policies that ran without these limits" in " ".join(verdict.advice)
    assert verdict.command == "adsel next site.csv --policy vi-cor-split --set max_share=0.4"
