from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.basics.compiling import as_numpy
from adsel.beliefs.rates import Model, rate_belief
from adsel.histories.market import Market
from benchmarks.revenue import calibration, placements
from benchmarks.support import cases, traffic_cases

ADVICE = Path(__file__).parents[1] / "reading" / "advice"
needs_real_tables = pytest.mark.skipif(
    not cases.DATA.exists(), reason="the real tables are not in ADSEL_DATA"
)


def counted(rates, days=30, exposure=10_000, worth=1.0, seed=0):
    exposures = np.broadcast_to(exposure, (days, np.shape(rates)[-1])).astype(float)
    events = np.random.default_rng(seed).poisson(exposures * rates).astype(float)
    return adsel.History(worth * events, exposures, events)


def test_the_compiled_belief_equals_plain_numpys():
    history = Market(
        ads=6, days=40, drift=0.4, impressions=900, placements=3, lifetime=20
    ).history()
    with as_numpy():
        plain = rate_belief(history)
    compiled = rate_belief(history)
    np.testing.assert_allclose([compiled.mean, compiled.sd], [plain.mean, plain.sd], rtol=1e-9)


def test_with_no_drift_it_is_the_gamma_poisson_posterior():
    history = counted([0.01, 0.02, 0.03], exposure=[100, 1000, 10_000])
    still = Model(steps=(1e-12,), noises=(1e-9,), shock=1e-9, weekday=0.0)
    belief, events = rate_belief(history, model=still), history.events.sum(axis=0)
    np.testing.assert_allclose(belief.mean, events / history.exposures.sum(axis=0), rtol=0.06)
    np.testing.assert_allclose(
        belief.forecast.effect_var, 1 / events, rtol=0.4
    )  # the dispersion is fitted


def test_an_update_leaves_the_old_belief_as_it_was():
    belief, day = rate_belief(counted([0.01, 0.02])), np.array([[500.0, 1], [1e4, 1e4], [500, 1]])
    first = belief.update(*day).mean
    assert (belief.update(*day).mean == first).all()


def test_rates_that_are_mostly_zero_are_told_apart():
    history = counted([0.001, 0.004], days=200, exposure=50)
    belief = rate_belief(history)
    assert (history.payoffs == 0).mean() > 0.8
    assert belief.mean[1] > 2 * belief.mean[0]
    assert belief.interval(np.full(2, 50.0))[0].tolist() == [0, 0]


@pytest.mark.parametrize("has_events", [True, False])
@pytest.mark.parametrize("rate", [0.0001, 0.01])
def test_one_large_sale_does_not_make_an_ad_best(rate, has_events):
    history = counted([rate, 2.5 * rate], days=60, worth=20.5)
    history.payoffs[-1, 0] += 50 * history.payoffs[:, 0].mean()
    history.events[-1, 0] += 1
    belief = rate_belief(history if has_events else history.replace(events=None))
    assert belief.mean[0] < belief.mean[1]


def test_a_lasting_change_is_followed_within_days():
    rates = np.where(np.arange(33)[:, None] < 30, [0.01, 0.03, 0.05], [0.1, 0.03, 0.002])
    assert rate_belief(counted(rates, days=33)).mean.argsort().tolist() == [2, 1, 0]


def test_a_lasting_change_in_all_ads_reaches_one_that_has_not_run_since():
    after = np.arange(34)[:, None] >= 30
    rates = np.array([0.01, 0.02, 0.03, 0.01]) * np.where(after, 5, 1)
    history = counted(rates, days=34, exposure=np.where(after, [1e4, 1e4, 1e4, 0], 1e4))
    np.testing.assert_allclose(rate_belief(history).mean, rates[-1], rtol=0.15)


def test_a_spike_is_not_expected_again_a_week_later():
    rates = np.tile([0.01, 0.02, 0.03], (34, 1))
    rates[27, 0] *= 20
    np.testing.assert_allclose(rate_belief(counted(rates, 34, 1e5)).mean, rates[0], rtol=0.1)


def test_a_dip_that_hits_all_ads_counts_against_none():
    belief, rates = (
        rate_belief(counted([0.03, 0.02, 0.02, 0.02])),
        np.array([0.03, 0.02, 0.02, 0.02]),
    )
    exposures = np.array([9e4, 5e3, 5e3, 0])
    for _ in range(3):
        belief = belief.update(rates / 5 * exposures, exposures, rates / 5 * exposures)
    assert belief.mean[0] / belief.mean[3] == pytest.approx(1.5, rel=0.15)


def test_a_new_ad_is_like_the_others_and_an_unseen_one_becomes_so():
    history = counted([0.01, 0.02, 0.04, 0.02], exposure=[1e4, 1e4, 1e4, 0])
    belief = rate_belief(history)
    assert belief.mean[3] == pytest.approx(0.07 / 3, rel=0.2)
    assert belief.sd[3] > 5 * belief.sd[1]
    exposures, highest = np.array([0, 1e4, 1e4, 0]), 0.0
    for day in range(800):
        events = exposures * [0, 0.02, 0.04, 0]
        belief = belief.update(events, exposures, events)
        highest = max(highest, belief.mean[0])
        if day == 400:
            assert belief.mean[0] < 0.7 * belief.mean[3]
    assert highest < 0.03


def test_weekdays_follow_the_dates():
    dates = pd.date_range("2025-01-06", "2025-06-27")  # ends on a Friday
    rates = np.where((dates.day_of_week >= 5)[:, None], [0.01, 0.013], [0.013, 0.01])
    history, kept = (
        counted(rates, len(dates), 1e6),
        np.random.default_rng(0).random(len(dates)) > 0.2,
    )
    kept[-2:] = True
    history = adsel.History(*(pd.DataFrame(one, dates)[kept] for one in history.tables.values()))
    friday, saturday = (rate_belief(days).mean for days in (history[:-1], history))
    assert saturday[1] / saturday[0] > 1.1 * friday[1] / friday[0]


def slots(exposures, seed=0):
    """Six ads, the later the better, in three slots that each pay half of the one before."""
    rates = np.outer([1, 0.5, 0.25], 0.01 * 1.2 ** np.arange(6)).ravel()
    history = counted(rates, exposure=np.ravel(exposures), seed=seed)
    names = {"ads": list("abcdef") * 3, "placements": np.repeat(list("123"), 6).tolist()}
    return history.replace(**names), rates


LOPSIDED = [[9e4, 9e4, 9e3, 30, 30, 0], [3e3] * 6, [0, 30, 30, 9e3, 9e4, 9e4]]


def test_an_ad_that_mostly_ran_in_the_top_slot_does_not_look_better_for_it():
    history, rates = slots(LOPSIDED)
    belief = rate_belief(history)
    overall = (history.payoffs.sum(axis=0) @ np.tile(np.eye(6), (3, 1))) / (
        history.exposures.sum(axis=0) @ np.tile(np.eye(6), (3, 1))
    )
    assert overall[1] > overall[5]
    assert belief.mean.reshape(3, 6).argmax(axis=1).tolist() == [5, 5, 5]
    np.testing.assert_allclose(belief.levels / belief.levels[0], [1, 0.5, 0.25], rtol=0.2)
    # The filters remember at least a week, whose k events have a sampling error of 1 / √k.
    # A pair with few or none is rightly shrunk towards the others, within the doubt that it states.
    errors = np.abs(belief.mean - rates)
    assert (errors / rates * np.sqrt(history.events[-7:].sum(axis=0)) < 3).all()
    assert (errors < 2 * belief.sd).all()


def test_sharing_takes_away_much_of_an_unseen_pairs_error():
    errors = [
        [np.log(rates[5] / rate_belief(history, shares).mean[5]) for shares in (True, False)]
        for history, rates in (slots(LOPSIDED, seed) for seed in range(10))
    ]
    shared, alone = np.mean(errors, axis=0)
    # Over 200 seeds they are 0.20 and 0.48. Means of ten have sampling errors of 0.04 and 0.02.
    assert abs(shared) < 0.20 + 3 * 0.04
    assert alone > 0.48 - 3 * 0.02


def test_a_new_placement_starts_from_what_is_known_elsewhere():
    belief = rate_belief(slots([[1e4] * 6, [1e4] * 6, [0] * 6])[0])
    assert belief.mean[12:].argsort().tolist() == list(range(6))


def test_where_placements_are_unrelated_next_to_nothing_is_shared():
    settings = {"ads": 30, "days": 20, "spread": 0.5, "correlation": 0, "placements": 6}
    history = Market(**settings, link=0, impressions=10**6).history()
    shown = np.arange(180) % 7 > 0
    history = history.replace(**{name: table * shown for name, table in history.tables.items()})
    shared, alone = (rate_belief(history, correlated).mean for correlated in (True, False))
    assert np.log(shared / alone)[~shown].std() < 0.3 * np.log(alone[shown]).std()


def test_sharing_does_not_run_away_where_ads_stop_paying_or_never_pay():
    names = {"ads": list("abcd") * 3, "placements": np.repeat(list("123"), 4).tolist()}
    for seed in (138, 151):  # the worst of 300, if a likelihood's peak may lie anywhere
        rng = np.random.default_rng(seed)
        rates = np.outer(rng.lognormal(-4.6, 1, 3), rng.lognormal(0, 1, 4) * [0, 1, 1, 1]).ravel()
        later = np.arange(80)[:, None] > rng.integers(10, 160, 12)
        rates = rates * np.where(later, rng.choice([0, 0, 0.05, 8], 12), 1)
        history = counted(rates, 80, 10 ** rng.uniform(1, 6, 12), seed=seed).replace(**names)
        highest = max(belief.mean.max() for _, belief in calibration.beliefs(history, 5))
        assert highest < 20 * rates.max()


def test_an_ad_that_tops_a_poor_placement_tenfold_will_not_do_so_in_a_rich_one():
    rates = np.outer([0.1, 0.1, 1], [0.01, 0.01, 0.01, 0.01, 0.01, 0.1]).ravel()
    history = counted(rates, exposure=1e5 * (np.arange(18) < 17))
    names = {"ads": list("abcdef") * 3, "placements": np.repeat(list("123"), 6).tolist()}
    assert 0.01 < rate_belief(history.replace(**names)).mean[17] < 0.025


def test_the_interval_holds_nine_days_in_ten():
    history = Market(ads=20, days=80, spread=0.5, drift=0.3, impressions=50_000, skew=2).history()
    cells = calibration.forecasts(history)
    held = cells["rate"].between(cells["low"], cells["high"])
    assert held.groupby(cells["usual"] > cells["usual"].median()).mean().between(0.85, 0.95).all()


@needs_real_tables
def test_the_benchmarks_score():
    played = traffic_cases.benchmark()
    scores = {
        name: cases.scores(adsel.make_policy(name), played, seeds)
        for name, seeds in (("vi-cor-split", 2), ("logged", 1))
    }
    planned, logged = cases.by_table(pd.DataFrame(scores))["mean"]
    # Twenty seeds average 77.7, and one varies by 0.35: this is two sampling errors of two seeds.
    assert planned >= 77.2
    assert logged == pytest.approx(49.1, abs=0.05)


@needs_real_tables
def test_a_hidden_pair_is_predicted_from_its_other_placements():
    ours, plain = placements.hidden_pair_errors(
        traffic_cases.history("publisher_traffic", "revenue")
    )
    assert ours < 0.7 * plain


def test_a_huge_sale_on_the_first_day_does_not_blind_it():
    history = counted([0.05, 0.02, 0.03], exposure=100, worth=50.0)
    history.payoffs[0, 1] += 50_000
    history.events[0, 1] += 1
    mean = rate_belief(history).mean
    assert mean.argmax() == 0
    np.testing.assert_allclose(mean[[0, 2]], [2.5, 1.5], rtol=0.3)


@pytest.mark.parametrize("has_events", [True, False])
@pytest.mark.parametrize("zeros", [slice(0, 27), slice(23, 30)], ids=["late start", "outage"])
def test_days_on_which_nothing_was_tracked_say_nothing(zeros, has_events):
    history = counted([0.01, 0.02], exposure=1e5, worth=0.3)
    history.payoffs[zeros] = history.events[zeros] = 0
    belief = rate_belief(history if has_events else history.replace(events=None))
    # Three days of 1,000 events have a sampling error of 1.8%, and the mean of a log-normal lies
    # about 1.5% above its median here. This allows that, and three such errors.
    np.testing.assert_allclose(belief.mean, [0.003, 0.006], rtol=0.07)


@pytest.mark.parametrize("exposure", [400, 1e5])
def test_an_outage_is_skipped_while_short_believed_when_long_and_forgotten_after(exposure):
    history = counted([0.01, 0.012, 0.014], days=91, exposure=exposure, worth=0.3)
    history.payoffs[60:90] = history.events[60:90] = 0
    before, short, long, after = (rate_belief(history[:days]) for days in (60, 65, 90, 91))
    np.testing.assert_allclose(short.mean, before.mean, rtol=0.05)
    assert long.mean.max() < 0.01 * before.mean.min()
    assert not long.interval(history.exposures[0])[0].any()
    np.testing.assert_allclose(after.mean, before.mean, rtol=0.3)


def test_after_a_month_without_earnings_it_expects_next_to_nothing():
    history = adsel.read_history(ADVICE / "long_outage.csv")
    assert (rate_belief(history).mean < 0.01 * history.rates[:30].mean(axis=0)).all()


def test_rare_earnings_beside_many_clicks_keep_their_logged_rates():
    history = adsel.read_history(ADVICE / "rare_sales.csv")
    logged = history.payoffs.sum(axis=0) / history.exposures.sum(axis=0)
    assert np.abs(np.log2(rate_belief(history).mean / logged)).max() < 1


@pytest.mark.parametrize("clicks", [None, 100, 3000])
@pytest.mark.parametrize("sales_a_day", [0.1, 1, 3])
def test_sales_on_spend_are_judged_as_if_they_had_been_counted(sales_a_day, clicks):
    rng = np.random.default_rng(0)
    spend = rng.lognormal(0, 0.2, (60, 3))
    sales = rng.poisson(sales_a_day * spend * [0.7, 1, 1.4])
    value = rng.gamma(2 * sales, 20.0)
    events = clicks and rng.poisson(clicks * spend)
    found, ideal = (rate_belief(adsel.History(value, spend, one)) for one in (events, sales))
    assert (np.abs(found.mean - ideal.mean) < ideal.sd).all()


@pytest.mark.parametrize("has_events", [True, False])
def test_a_first_sale_after_the_training_days_is_one_payment(has_events):
    exposures, clicks = np.full((10, 3), 1e4), np.full((10, 3), 100.0) if has_events else None
    belief = rate_belief(adsel.History(0 * exposures, exposures, clicks))
    for day in range(20):
        sale = np.array([12.5 * (day == 0), 0, 0])
        belief = belief.update(sale, exposures[0], clicks[0] if has_events else None)
    assert abs(np.log2(belief.mean.sum() * 30 * 1e4 / 12.5)) < 1


@pytest.mark.parametrize("spend", [1, 0.1, 0.02])
def test_an_ad_that_never_sold_is_not_expected_to_beat_those_that_do(spend):
    history = adsel.read_history(ADVICE / "never_sold.csv")
    sells = history.payoffs.any(axis=0)
    less = history.replace(exposures=history.exposures * np.where(sells, 1, spend))
    mean = rate_belief(less).mean
    assert mean[~sells] <= mean[sells].mean() * (1 + 1e-9)


def test_an_ad_that_stops_paying_is_doubted_and_then_dropped():
    history = counted([0.01, 0.015], days=32, exposure=1e5)
    history.payoffs[30:, 1] = history.events[30:, 1] = 0
    first, second = rate_belief(history[:31]), rate_belief(history)
    assert first.mean[1] < 0.012
    assert first.sd[1] > 3 * first.sd[0]
    assert second.mean[1] < 0.2 * second.mean[0]


@pytest.mark.parametrize("mean", [-2.0, 0.0])
def test_losses_are_uncertain_too(mean):
    exposures = np.full((60, 8), 1000.0)
    history = adsel.History(np.random.default_rng(0).normal(mean, 0.3, (60, 8)), exposures)
    belief, held = rate_belief(history[:20]), []
    for payoffs in history.payoffs[20:]:
        low, high = belief.interval(exposures[0])
        held.append((low <= payoffs / 1000) & (payoffs / 1000 <= high))
        belief = belief.update(payoffs, exposures[0], None)
    assert 0.75 < np.mean(held) < 0.99
    np.testing.assert_allclose(1000 * belief.mean, mean, atol=0.25)
