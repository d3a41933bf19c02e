"""The last bit of `exp`, `log` and `pow` depends on the CPU, and must not grow into a score."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import adsel
from adsel.histories.chunks import Environment
from adsel.histories.market import Market
from adsel.planner.splits import best_split
from adsel.playing.limits import Bounds, filled, scaled, steadied
from adsel.playing.traffic import Log
from benchmarks.support.cases import DATA

OLDER_CPU = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V3",
    "OPENBLAS_CORETYPE": "Nehalem",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX",
}
LAST_BITS = 1 + 1e-15 * np.array([[0, 0, 0, 0], [0, 1, -1, 2], [1, -2, 2, 0], [-1, 2, 0, 1]])
FOUR_ADS = adsel.History(np.ones((1, 4)), np.ones((1, 4)))


def scores():
    """Ads come and go in these reports, which leaves ties and shares that should be 0."""
    market = Market(ads=12, days=50, placements=12, lifetime=10, spread=1, impressions=10**6)
    whole = market.history()
    ran = np.random.default_rng(0).random(whole.payoffs.shape) < 0.6
    histories = [
        whole.replace(**{name: table * ran for name, table in whole.tables.items()}),
        Market(ads=6, days=40, lifetime=10, spend=1000).history(),
    ]
    if DATA.exists():
        histories.append(adsel.read_history(DATA / "publisher_traffic.csv")[:70])
    policies = [
        adsel.make_policy("vi-cor-split"),
        adsel.make_policy("vi-cor-split", max_growth="auto"),
        adsel.make_policy("thompson-split", max_growth="auto"),
    ]
    return [
        adsel.replay(policy, history[:16], history[16:], traffic=0.5).score
        for history in histories
        for policy in policies
    ]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the stand-in is for x86-64")
def test_scores_are_the_same_on_an_older_cpu():
    here = scores()
    older = subprocess.run(
        [sys.executable, "-c", "from tests.playing.test_any_cpu import scores; print(scores())"],
        cwd=Path(__file__).parents[2],
        env=os.environ | OLDER_CPU | {"ADSEL_DATA": str(DATA.resolve())},
        stdout=subprocess.PIPE,
        check=True,
    )
    assert json.loads(older.stdout) == pytest.approx(here, abs=1e-6)


@pytest.mark.parametrize("rates", [[1, 1, 1, 0.5], [1, 0.9, 0.9, 0.9]])
def test_the_planner_does_not_rank_ads_by_their_last_bits(rates):
    same = np.full(4, 0.3)
    splits = [
        best_split(rates * bits, 0 * same, same * bits, same, same, 4.0) for bits in LAST_BITS
    ]
    np.testing.assert_allclose(splits, [splits[0]] * 4, atol=1e-12)


@pytest.mark.parametrize("bits", LAST_BITS)
def test_ads_as_good_as_each_other_share_what_a_limit_frees(bits):
    bounds, merit = Bounds(np.zeros(4), np.full(4, 0.4)), np.array([2, 1, 1, 1]) * bits
    assert filled(np.eye(4)[0], bounds, FOUR_ADS, merit) == pytest.approx([0.4, 0.2, 0.2, 0.2])


@pytest.mark.parametrize("bits", LAST_BITS)
def test_an_ad_that_the_limits_leave_nothing_has_exactly_nothing(bits):
    wanted, rates = np.array([0, 0.1, 0.2, 0.7]) * bits, np.array([1.0, 9, 9, 9])
    bounds = Bounds(wanted, np.where(wanted > 0, wanted, 1))
    assert filled(wanted, bounds, FOUR_ADS, rates)[0] == 0
    assert scaled(rates, bounds, FOUR_ADS.placement_totals)[0] == 0
    assert (
        steadied(np.array([0.7, 0.1, 0.1, 0.1]) / [7 / 8, 2, 2, 1], wanted, rates, FOUR_ADS)[0] == 0
    )


@pytest.mark.parametrize(("logged", "part"), [(101, 0.5), (100.5, 0.5), (100.5, 0.3), (100.5, 0)])
def test_what_a_policy_is_shown_does_not_hang_on_last_bits(logged, part):
    events = np.full((30, 4), 199.0)
    days = adsel.History(events, np.full((30, 4), logged), events)
    shown = []
    for bits in LAST_BITS:
        log, given = Log(days, days, Environment(), [0]), logged * np.array([part, 0.5, 0.3, 0.2])
        given = np.maximum(given + logged * (bits - 1), 0)
        shown.append([log.shown(day, given) for day in range(30)])
    np.testing.assert_allclose(shown, [shown[0]] * 4, atol=1e-9)
