import numpy as np
import pandas as pd
import pytest
from scipy import signal

from adsel import SplitPolicy
from adsel.histories.history import History, Measure
from adsel.histories.market import Market
from adsel.report import statistics, tables
from adsel.report.comparison import Comparison
from adsel.report.gains import each_day_once, gain_from_sharing, gains_over_log
from adsel.report.verdict import Verdict
from adsel.sweep.runs import LOGGED_SETTING
from tests.report.made_up import dataset, played, setting, texts, traffic

# One ad pays 1 per thousand on 90,000 impressions, and the other 3 on 10,000.
UNEQUAL = np.tile([90.0, 30.0], (60, 1)), np.tile([90_000, 10_000], (60, 1))


class Leader(SplitPolicy):
    """A fifth of the traffic is spread evenly, and the rest goes to the best rate so far."""

    def start(self, train):
        self.paid, self.seen = train.payoffs.sum(axis=0), train.exposures.sum(axis=0)

    def split(self, day):
        shares = 0.2 * day.offered / day.offered.sum()
        shares[np.where(day.offered, self.paid / self.seen.clip(1), -1).argmax()] += 0.8
        return shares

    def observe(self, payoffs, exposures, events):
        self.paid, self.seen = self.paid + payoffs, self.seen + exposures


def text_of(verdict):
    parts = verdict.question, *verdict.answer, *verdict.warnings, *verdict.caveats, *verdict.advice
    return " ".join(parts)


def test_the_verdict_starts_with_what_would_have_been_earned():
    history = History(*UNEQUAL).replace(measure=Measure("revenue", currency="USD"))
    verdict = Verdict(Comparison(played([traffic(history)], [setting("myopic"), LOGGED_SETTING])))
    # 52 days, though 8 chunks replay 32 each. A cautious day is 20 × 3 + 80 × 1.2.
    assert text_of(verdict).startswith(
        "What would myopic have earned? 15,600 USD in revenue, against the 6,240 really earned "
        "over 52 days from 2025-01-09 to 2025-03-01. That is 9,360 more, or +150% (95% interval: "
        "+150% to +150%). A cautious figure is 8,112 (+30%)"
    )
    assert verdict.warnings[0].startswith("80% of this gain comes from giving ads more than twice")
    assert "rates do not fall with volume" in verdict.caveats[0]
    assert verdict.command == "adsel next site.csv --policy myopic"


def test_a_split_that_nothing_beats_is_kept_but_is_no_policy():
    data = traffic((np.tile([990, 1], (60, 1)), np.tile([99_000, 1000], (60, 1))))
    comparison = Comparison(played([data], [setting("leader"), LOGGED_SETTING], {"leader": Leader}))
    verdict = Verdict(comparison)
    assert comparison.standings[0].policy == "logged"
    assert verdict.advice[0] == "Keep your own split: no policy here beats it."
    assert " less, or -" in verdict.answer[0]
    assert verdict.command.endswith("--policy leader")


def test_units_and_traffic_are_never_added_up():
    clicks = History(*UNEQUAL).replace(measure=Measure("clicks"))
    datasets = [traffic(UNEQUAL), traffic(UNEQUAL, "tenth", 0.1), traffic(clicks, "other")]
    results = played([*datasets, dataset([[2, 1]] * 60)], [setting("myopic"), LOGGED_SETTING])
    verdict = Verdict(Comparison(results))
    assert "on 3 of 3 datasets with a logged split" in verdict.answer[0]
    assert [row[:5] + row[6:] for row in texts(tables.earnings(verdict.gains, "myopic"))] == [
        ["site", "payoff", "6,240", "15,600", "+150%", "+30%"],
        ["tenth", "payoff", "624", "1,560", "+150%", "+150%"],
        ["other", "clicks", "6,240", "15,600", "+150%", "+30%"],
    ]
    column = results.frame().groupby("dataset")["traffic"].first().fillna(0)
    assert column.to_dict() == {"other": 1, "shop": 0, "site": 1, "tenth": 0.1}


def test_each_placement_has_its_gain_and_sharing_its_own():
    columns = pd.MultiIndex.from_product([["top", "side"], ["a", "b"]])
    rows = [90, 30, 10, 10], [90_000, 10_000, 5000, 5000]
    history = History(*(pd.DataFrame([row] * 60, columns=columns) for row in rows))

    class Sharing(Leader):
        class Settings(Leader.Settings):
            correlated: bool = True

        def split(self, day):
            return super().split(day) if self.settings.correlated else np.full(2, 0.5)

    settings = [setting("vi-cor-split", correlated=one) for one in (True, False)]
    comparison = Comparison(played([traffic(history)], settings, {"vi-cor-split": Sharing}))
    [standing], [data] = comparison.standings, comparison.datasets
    [gain] = gains_over_log(comparison, standing)
    sharing = gain_from_sharing(comparison, standing, data)
    for found, daily in ((gain, [160, 160, 0]), (sharing, [80, 80, 0])):
        gains = [found.within(placement).estimate.mean for placement in (None, 0, 1)]
        assert gains == pytest.approx(52 * np.array(daily))
    assert not gain.within(1).estimate.clear


def test_a_day_counts_once_at_the_mean_of_its_chunks():
    rows, values = np.array([[2, 3], [3, 4]]), np.array([[1.0, 2.0], [4.0, 8.0]])
    assert each_day_once(rows, values).tolist() == [1, 3, 8]


def test_the_replay_is_unbiased_and_its_interval_covers_the_truth():
    """The truth is what the same shares earn at the market's true rates."""
    errors, covered, least, splits = [], [], [], []

    class Watched(Leader):
        def split(self, day):
            splits.append(super().split(day))
            return splits[-1]

    for seed in range(120):
        market = Market(ads=5, days=30, impressions=50_000, skew=2, noise=0, seed=seed)
        data, rates = traffic(market.history(), chunks=2), market.true_rates()
        splits.clear()
        comparison = Comparison(played([data], [setting("leader")], {"leader": Watched}))
        [gain] = gains_over_log(comparison, comparison.standings[0])
        exposures, shares = data.history.exposures, np.reshape(splits[:32], (2, -1, 5))
        moved = shares * exposures.sum(axis=1)[data.replayed, None] - exposures[data.replayed]
        truth = each_day_once(data.replayed, moved * rates[data.replayed]).sum()
        errors.append((gain.estimate.mean - truth) / (exposures * rates)[gain.rows].sum())
        covered.append(abs(gain.estimate.mean - truth) <= gain.estimate.margin)
        least.append(exposures.sum(axis=0).min() / exposures.sum())
    assert np.median(least) < 0.015
    assert abs(np.mean(errors)) < 2.5 * np.std(errors) / np.sqrt(len(errors)) < 0.03
    assert 0.91 <= np.mean(covered) <= 0.995


@pytest.mark.parametrize(("days", "persistence"), [(8, 0), (8, 0.5), (27, 0.5), (200, 0.8)])
def test_the_interval_allows_for_runs_of_similar_days(days, persistence):
    shocks = np.random.default_rng(0).normal(size=(300, days + 50))
    series = 1 + signal.lfilter([1], [1, -persistence], shocks)[:, -days:]
    means, margins = np.array([statistics.total(one, np.ones(days)) for one in series]).T
    assert 0.9 <= np.mean(np.abs(means - days) <= margins) <= 0.995


def test_more_cost_is_not_called_a_gain_without_a_warning():
    history = History(*UNEQUAL).replace(measure=Measure("Amount spent (USD)"))
    verdict = Verdict(Comparison(played([traffic(history)], [setting("myopic")])))
    assert "a gain only if it is paid to you" in verdict.warnings[1]
