import re

import numpy as np
import pytest
from scipy import stats

from adsel.report import tables
from adsel.report.comparison import Comparison
from adsel.report.page import report_files
from adsel.report.statistics import difference, estimate
from adsel.report.verdict import Verdict
from tests.report.made_up import dataset, results, setting, texts

STEADY = dataset([[10, 8, 5]] * 60)


def test_a_setting_is_chosen_on_other_days_than_it_is_scored_on():
    halves = dataset([[10, 1]] * 20 + [[2, 10]] * 20, chunks=2, chunk_days=20)
    comparison = Comparison(results([halves], {setting("p", k=0): 0, setting("p", k=1): 1}))
    [standing] = comparison.standings
    assert standing.held_out.tolist() == [10, 20]
    assert texts(tables.ranking(comparison, standing))[0][3:] == ["60.0", "2", "k=0"]


def test_overlapping_chunks_and_other_datasets_do_not_leak_the_scored_days():
    payoffs = np.tile([2.0, 1.0], (60, 1))
    payoffs[30, 1] = 1000  # a day that every chunk replays
    both = [dataset(payoffs), dataset(payoffs, "twin")]
    [standing] = Comparison(results(both, {setting("p", k=0): 0, setting("p", k=1): 1})).standings
    assert standing.best.params == {"k": 1}
    assert not standing.chosen.any()


def test_a_large_grid_of_equal_settings_is_not_flattered():
    noise = dataset(np.random.default_rng(0).random((400, 300)), chunks=10, chunk_days=40)
    comparison = Comparison(results([noise], {setting("p", k=k): k for k in range(300)}))
    [standing] = comparison.standings
    assert comparison.mean(standing.held_out) < 52 < 54 < comparison.scores[standing.best].mean()


def test_the_verdict_and_table_2():
    picks = {setting("best", k=2): 0, setting("second"): 1, setting("myopic"): 2}
    comparison = Comparison(results([STEADY], picks))
    verdict = Verdict(comparison)
    assert verdict.answer[0].startswith(
        "A payoff of 520 over 52 days from 2025-01-09 to 2025-03-01"
    )
    assert verdict.advice[0] == "Use best with k=2."
    assert verdict.advice[2:] == [
        "It is 20.0 ± 0.0 points ahead of second: a clear lead.",
        "It is 50.0 ± 0.0 points ahead of myopic: a clear lead.",
    ]
    table = [["shop", "100.0*", "80.0", "50.0", "100.0", "p = 0.008"]]
    assert texts(tables.by_dataset(comparison)) == table
    assert verdict.command == "adsel next shop.csv --policy best --set k=2"


def test_seeds_are_averaged_before_testing():
    comparison = Comparison(results([STEADY], {setting("a"): [0, 2] * 5, setting("b"): 1}, 10))
    first, second = (standing.held_out for standing in comparison.standings)
    gap = comparison.difference(first, second)
    assert (gap.chunks, gap.points.mean, gap.p) == (8, 5, pytest.approx(2 / 2**8))


@pytest.mark.parametrize("chunks", [8, 14, 50, 51])
@pytest.mark.parametrize("digits", [0, 9])
def test_the_test_and_the_interval_are_scipys(chunks, digits):
    gaps = np.random.default_rng(chunks).normal(1, 3, chunks).round(digits)
    gaps[gaps == 0] = 1
    p = stats.wilcoxon(gaps).pvalue
    assert difference(gaps, 0 * gaps, np.ones(chunks)).p == pytest.approx(p)
    high = stats.ttest_1samp(gaps, 0).confidence_interval().high
    assert sum(estimate(gaps, np.ones(chunks))) == pytest.approx(high)


def test_what_correlation_earned_compares_like_with_like():
    picks = {
        setting("vi-cor", h=2, correlated=True): 0,
        setting("vi-cor", h=2, correlated=False): 1,
    }
    picks |= {setting("vi-cor", h=3, correlated=True): 2, setting("ucb1-normal", forced=8): 1}
    picks |= {setting("ucb1-normal-cor", forced=8, noise_var=1): 2}
    table = tables.correlation_gains(Comparison(results([STEADY], picks)))
    assert texts(table) == [["shop", "+20.0 ± 0.0", "-30.0 ± 0.0"]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "ads", "note"),
    [
        (STEADY, (0, 0, 0), "tied on every chunk"),
        (dataset([[2, 1]] * 30, chunks=3), (0, 0, 1), "too few to test"),
        (dataset([[2, 1]] * 30, chunks=1), (0, 0, 1), "no other days on which to choose"),
        (dataset([[0, 0]] * 25 + [[2, 1]] * 5), (0, 0, 1), "even golden earns nothing"),
        (dataset([[0, 0]] * 30), (0, 0, 1), "nothing to recommend"),
        (STEADY, (None, None, None), "3 runs of 3 failed or did not finish"),
    ],
)
def test_awkward_results_give_a_plain_note(data, ads, note, monkeypatch):
    monkeypatch.setattr("adsel.report.figures.draw", lambda *_: {})
    settings = setting("a", k=0), setting("a", k=1), setting("b")
    gathered = results([data], dict(zip(settings, ads, strict=True)))
    page = report_files(gathered, Comparison(gathered))["report.html"].decode()
    assert note in page
    assert not re.search(r"\b(nan|inf|None)\b", page)
