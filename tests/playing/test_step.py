"""The sweep is the evidence for the advice, so both must decide a day alike."""

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.histories.chunks import Environment
from adsel.histories.market import Market
from adsel.playing.replay import first_steps, play
from adsel.policies import POLICIES
from adsel.policies.split_policy import Limits

LIMITS = [
    {"max_growth": np.inf},
    {"max_growth": "auto"},
    {"max_growth": 1.5},
    {"max_growth": "auto", "min_share": 0.04, "max_share": 0.6},
    {"max_growth": np.inf, "max_share": 0.4},
]
ONE_AD = [name for name, kind in POLICIES.items() if issubclass(kind, adsel.Policy)]


def calendar(kind, days, rng):
    dates = np.datetime64("2025-03-03") + np.arange(2 * days)
    if kind == "weekdays":
        dates = dates[np.is_busday(dates)]
    elif kind == "gaps":
        dates = np.delete(dates, rng.choice(days - 9, 4, replace=False))
    return dates[:days]


@pytest.mark.parametrize("name", POLICIES)
def test_the_replays_first_day_is_the_advice(name):
    rng = np.random.default_rng(list(POLICIES).index(name))
    for case in range(10):
        exposure = {"spend": 500} if case % 2 else {"impressions": 4000}
        days, placements = int(rng.integers(16, 24)), int(rng.integers(1, 3))
        market = Market(ads=4, days=days, spread=0.3, placements=placements, seed=case, **exposure)
        dates = calendar(["daily", "weekdays", "gaps"][case % 3], days, rng)
        history, given = market.history().replace(dates=dates), LIMITS[case % len(LIMITS)]
        past, policy = history[:-1], adsel.make_policy(name)
        [replayed] = play(policy, past, history[-1:], [7], Environment(), limits=Limits(**given))
        ads = adsel.next_ad(past, name, days_left=1, seed=7, **given).ads
        ads = ads.sort_values([*(["placement"] if "placement" in ads else []), "ad"])
        np.testing.assert_allclose(ads["share"], replayed, atol=1e-7, err_msg=f"case {case}")


@pytest.mark.parametrize("name", ONE_AD)
def test_so_it_is_on_daily_totals_from_monday_to_friday(name):
    table = Market(ads=4, days=40, spread=0.02, drift=0.1).table()
    table.index = pd.bdate_range("2025-03-03", periods=40)
    table *= 1 + 0.3 * np.eye(5, 4)[table.index.day_of_week]
    for end in range(30, 35):
        replayed = adsel.replay(adsel.make_policy(name), table[:end], table[end : end + 4], seed=3)
        advice = adsel.next_ad(table[:end], name, days_left=4, seed=3)
        assert (advice.ad, advice.date) == (
            table.columns[replayed.picks[0]],
            f"{table.index[end]:%F}",
        )


@pytest.mark.parametrize(("exposure", "error"), [("impressions", 1e-7), ("spend", 0.02)])
def test_first_steps_are_each_days_advice(exposure, error):
    """On spend, the advice fits its curve every day and a replay only every week."""
    history = Market(ads=4, days=40, spread=0.3, **{exposure: 5000}).history()
    steps = first_steps(adsel.make_policy("vi-cor-split"), history[:28], history[28:], [0])
    for day in (0, 5, 11):
        advised = adsel.next_ad(history[: 28 + day]).ads["share"]
        np.testing.assert_allclose(steps[day], advised, atol=error)


def moved(exposure, **settings):
    """The mean part that changes hands in a day, where the true rates never change."""
    markets = [
        Market(ads=4, days=70, noise=0, skew=0.5, seed=seed, **exposure).history()
        for seed in range(6)
    ]
    policy = adsel.make_policy("vi-cor-split", **settings)
    shares = [adsel.replay(policy, days[:30], days[30:]).shares[7:] for days in markets]
    return np.abs(np.diff(shares, axis=1)).sum(axis=2).mean() / 2


def test_the_default_advice_is_steady():
    traffic, spend = {"impressions": 20_000}, {"spend": 1000}
    assert moved(traffic, max_growth="auto") < moved(traffic) / 2
    assert moved(spend, max_growth="auto") < min(0.05, moved(spend, elasticity=1) / 2)
