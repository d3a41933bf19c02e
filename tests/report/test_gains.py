from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from adsel import SplitPolicy
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.history import History
from adsel.histories.market import Market
from adsel.histories.measure import Measure
from adsel.report import statistics, tables
from adsel.report.comparison import Comparison
from adsel.report.gains import each_day_once, gain_from_sharing, gains_over_log
from adsel.report.verdict import Verdict
from adsel.sweep.runs import LOGGED_SETTING
from adsel.tracking.formats import run_metrics
from benchmarks.revenue import headline
from tests.report.made_up import dataset, played, setting, texts, traffic

# One ad pays 1 per thousand on 90,000 impressions, and the other 3 on 10,000.
UNEQUAL = np.tile([90.0, 30.0], (60, 1)), np.tile([90_000, 10_000], (60, 1))
SPEND = Measure("value", "cost")


class Fixed(SplitPolicy):
    """It wants the same shares whatever happens."""

    class Settings(SplitPolicy.Settings):
        first: float = 0.8

    def start(self, train):
        pass

    def split(self, day):
        return np.array([self.settings.first, 1 - self.settings.first])

    def observe(self, payoffs, exposures, events):
        pass


def fixed(*datasets, **params):
    return Comparison(played(datasets, [setting("fixed", **params)], {"fixed": Fixed}))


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


def test_the_verdict_leads_with_the_first_step():
    """An ad may double its share, so the first step earns 80 + 60 a day. Then it doubles again."""
    comparison = fixed(traffic(UNEQUAL), first=0, max_growth="auto")
    assert Verdict(comparison).answer == [
        "+17% (95% interval: +17% to +17%), by taking each morning's advice for that one day. That "
        "first step earns 7,280 payoff, against the 6,240 really earned over 52 days from "
        "2025-01-09 to 2025-03-01.",
        "Following the advice throughout gives +136%, if rates do not fall with volume, and the "
        "ads can take each other's impressions.",
    ]
    [(run, *_)] = comparison.results.values()
    metrics = run_metrics(run, comparison.outcome(run.setting, run.dataset))
    assert ("first_step_gain", pytest.approx(100 / 6), 0) in metrics


def test_a_first_step_that_doubles_the_payoff_is_doubted_before_it_is_given():
    history = History(*UNEQUAL)
    history.payoffs[:, 1] *= 1000
    history.exposures[:, 1] /= 10
    answer = Verdict(fixed(traffic(history), first=0, max_growth="auto")).answer[0]
    assert answer.startswith("These ads' rates differ so much")


def test_on_spend_it_is_also_given_on_other_curves_and_a_fitted_one_widens_it():
    """From 90:10 to 80:20, that is 90 · (8/9)^e + 30 · 2^e against 120."""
    history = History(*UNEQUAL).replace(measure=SPEND)
    given, fitted = (Verdict(fixed(traffic(history, elasticity=(0.7, sd)))) for sd in (0, 0.1))
    assert given.answer[0].startswith("+9.7% (95% interval: +9.7% to +9.7%)")
    assert fitted.answer[0].startswith("+9.7% (95% interval: +5.7% to +14%)")
    assert fitted.answer[1:] == [
        "That is at the fitted elasticity of 0.7: twice the spend brings 1.6 times the value. It "
        "would be +6.1% at 0.5 and +14% at 0.9. It supposes that every campaign can spend more.",
        "Following the advice throughout, with no limit on its steps, gives +9.7%, if an "
        "elasticity of 0.7 holds at any volume, and the ads can take each other's spend.",
    ]


def test_on_a_curve_the_yardsticks_are_splits():
    comparison = fixed(traffic(UNEQUAL, elasticity=(0.5, 0)), first=0.5)
    table = tables.by_dataset(comparison)  # both ads have the same level, so even is best
    assert table.header[2] == "Best fixed split in hindsight"
    assert texts(table)[0][1:3] == ["100.0", "100.0"]
    assert "each day's best split" in text_of(Verdict(comparison))


def test_an_elasticity_far_from_the_fitted_one_does_not_decide_the_advice():
    """Spend that never varies is fitted at 0.7. All on one ad wins near 1, and loses at 0.5."""
    data = traffic(History(*UNEQUAL).replace(measure=SPEND))
    settings = setting("vi-cor-split"), setting("fixed", first=0)

    class Half(Fixed):
        def split(self, day):
            return np.array([0.5, 0.5])

    copies = [replace(data, elasticity=e) for e in (0.5, 0.95, 1)]
    comparison = Comparison(played(copies, settings, {"vi-cor-split": Half, "fixed": Fixed}))
    assert comparison.standings[0].policy == "fixed"
    assert Verdict(comparison).advice[0] == "Use vi-cor-split."


def test_a_day_with_hardly_any_spend_does_not_multiply_its_sales():
    spend, value = np.full((2, 60, 2), 100.0)
    spend[30, 0] = 0.4
    history = History(value, spend).replace(measure=SPEND)
    [gains] = Verdict(fixed(traffic(history, elasticity=(0.7, 0)), first=0.5)).gains
    assert gains.throughout.change == "+27%"
    assert abs(gains.headline.estimate.mean) < 0.001 * gains.headline.baseline.sum()


def test_nothing_is_promised_from_an_ad_with_three_impressions_a_day():
    data = traffic((np.tile([100, 0.06], (60, 1)), np.tile([100_000, 3], (60, 1))))
    first, second = Verdict(fixed(data, first=0, max_growth="auto")).answer
    assert first.startswith("+1.7% ")
    assert second.startswith("Following the advice throughout cannot be judged: most of the replay")
    assert "goes from <0.01% to 100%." in second
    [warning] = Verdict(Comparison(played([data], [setting("myopic")]))).warnings
    assert warning.startswith("Do not count on the replay")


def test_slots_are_run_but_not_compared():
    data = traffic(UNEQUAL)
    slots = replace(data, name="app", origin=replace(data.origin, name="app", slots="Ad unit"))
    results = played([slots], [setting("even"), LOGGED_SETTING])
    comparison = Comparison(results)
    assert len(results.frame()) == 2 * 8
    assert (Verdict(comparison).gains, Verdict(comparison).command) == ([], None)
    [note] = comparison.notes
    assert note.startswith("Left out: app. Ad unit names slots")
    assert note.endswith("pass --ad 'Ad unit'.")
    run = results.sweep.runs[0]
    metrics = run_metrics(run, results.recorded.outcome(run.key))
    assert "first_step_gain" not in [name for name, *_ in metrics]
    assert fixed(slots, data).datasets == [data]


def test_without_a_first_step_the_verdict_is_the_replays():
    history = History(*UNEQUAL).replace(measure=Measure("revenue", currency="USD"))
    verdict = Verdict(Comparison(played([traffic(history)], [setting("myopic"), LOGGED_SETTING])))
    # 52 days, though 8 chunks replay 32 each.
    assert text_of(verdict).startswith(
        "What would myopic have earned? 15,600 USD in revenue, against the 6,240 really earned "
        "over 52 days from 2025-01-09 to 2025-03-01. That is 9,360 more, or +150% (95% interval: "
        "+150% to +150%). That holds only if rates do not fall with volume"
    )
    assert verdict.command == "adsel next site.csv --policy myopic"


def test_a_split_that_nothing_beats_is_kept_but_is_no_policy():
    data = traffic((np.tile([990, 1], (60, 1)), np.tile([99_000, 1000], (60, 1))))
    comparison = Comparison(played([data], [setting("leader"), LOGGED_SETTING], {"leader": Leader}))
    verdict = Verdict(comparison)
    assert comparison.standings[0].policy == "logged"
    assert verdict.advice[0] == "Keep your own split: no policy here beats it in its first step."
    assert verdict.answer[0].startswith("-")
    assert verdict.command.endswith("--policy leader")


def test_units_and_traffic_are_never_added_up():
    clicks = History(*UNEQUAL).replace(measure=Measure("clicks"))
    datasets = [traffic(UNEQUAL), traffic(UNEQUAL, "tenth", 0.1), traffic(clicks, "other")]
    results = played([*datasets, dataset([[2, 1]] * 60)], [setting("myopic"), LOGGED_SETTING])
    verdict = Verdict(comparison := Comparison(results))
    assert "on 3 of 3 datasets with a logged split" in verdict.answer[0]
    assert [row[:4] for row in texts(tables.earnings(comparison, verdict.gains))] == [
        ["site", "payoff", "6,240", "+150%"],
        ["tenth", "payoff", "624", "+150%"],
        ["other", "clicks", "6,240", "+150%"],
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
    gain = gains_over_log(comparison, standing)[0].throughout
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
        gain = gains_over_log(comparison, comparison.standings[0])[0].throughout
        exposures, shares = data.history.exposures, np.reshape(splits[:32], (2, -1, 5))
        moved = shares * exposures.sum(axis=1)[data.replayed, None] - exposures[data.replayed]
        truth = each_day_once(data.replayed, moved * rates[data.replayed]).sum()
        errors.append((gain.estimate.mean - truth) / (exposures * rates)[gain.rows].sum())
        covered.append(abs(gain.estimate.mean - truth) <= gain.estimate.margin)
        least.append(exposures.sum(axis=0).min() / exposures.sum())
    assert np.median(least) < 0.015
    assert abs(np.mean(errors)) < 2.5 * np.std(errors) / np.sqrt(len(errors)) < 0.03
    assert 0.91 <= np.mean(covered) <= 0.995


def test_the_headline_covers_the_truth_and_finds_nothing_between_equal_returns():
    """benchmarks/revenue/headline.py has more markets, and of more kinds."""
    worlds = (headline.spend(seed, days=25, sales=500, spread=0.6) for seed in range(30))
    found, exact = zip(*map(headline.trials, worlds), strict=True)
    assert headline.covered(found) >= 0.85 > 0.75 > headline.covered(exact)
    assert headline.claimed(found) >= 0.7
    worlds = (headline.identical(seed, days=70) for seed in range(5))
    found, exact = zip(*map(headline.trials, worlds), strict=True)
    assert headline.claimed(found) == 0
    assert headline.claimed(exact) >= 0.7


@pytest.mark.parametrize("seed", range(3))
def test_a_log_that_is_the_advice_gains_nothing(seed):
    history, _ = headline.changing(seed, owner="adsel daily", jitter=0)
    fitted = ResponseCurve.of(history).elasticity
    data = traffic(history, elasticity=fitted, chunks=1, chunk_days=len(history))
    results = played([data], [setting("vi-cor-split")])
    [run] = results.sweep.runs
    metrics = run_metrics(run, results.recorded.outcome(run.key))
    assert ("first_step_gain", pytest.approx(0, abs=1e-4), 0) in metrics


def test_a_move_that_the_owner_made_in_part_counts_once():
    worlds = (headline.changing(seed, owner="adsel weekly") for seed in range(8))
    errors = [found.gain - found.truth for found, _ in map(headline.trials, worlds)]
    assert np.sqrt(np.mean(np.square(errors))) < 0.01


@pytest.mark.parametrize(("days", "persistence"), [(8, 0), (8, 0.5), (27, 0.5), (200, 0.8)])
def test_the_interval_allows_for_runs_of_similar_days(days, persistence):
    shocks = np.random.default_rng(0).normal(size=(300, days + 50))
    series = 1 + signal.lfilter([1], [1, -persistence], shocks)[:, -days:]
    means, margins = np.array([statistics.total(one, np.ones(days)) for one in series]).T
    assert 0.9 <= np.mean(np.abs(means - days) <= margins) <= 0.995


def test_more_cost_is_not_called_a_gain_without_a_warning():
    history = History(*UNEQUAL).replace(measure=Measure("Amount spent (USD)"))
    verdict = Verdict(Comparison(played([traffic(history)], [setting("myopic")])))
    assert "a gain only if it is paid to you" in verdict.warnings[0]
