"""From the advice to a real server, and from its log back to the advice, for two weeks."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from adsel import next_ad
from tests.server.haproxy import daily_report, serving
from tests.sweeping import adsel

pytestmark = pytest.mark.server

CLICK_RATES = {
    "banner": {"house": 0.02, "shoes": 0.04, "travel": 0.03, "books": 0.07},
    "sidebar": {"house": 0.01, "shoes": 0.02, "travel": 0.05, "books": 0.025},
}
FIRST_WEIGHTS = {"house": 50, "shoes": 30, "travel": 10, "books": 10}
DAYS = pd.date_range("2025-03-01", periods=17).strftime("%F")
UNADVISED_DAYS = 3
REQUESTS = 1500  # a day in each ad unit


def visit(site, day, random):
    """A day's visitors, who click at the rate of whichever ad the server gives them."""

    def get(path):
        site.request("GET", path, headers={"X-Day": day})
        with site.getresponse() as response:
            response.read()
            return response.getheader("X-Ad")

    clicks = 0
    for unit, rates in CLICK_RATES.items():
        for luck in random.random(REQUESTS):
            if luck < rates[ad := get(f"/ad/{unit}")]:
                get(f"/click/{unit}/{ad}")
                clicks += 1
    return clicks


def test_delivery_follows_the_advice_and_ends_on_the_best_ad(tmp_path):
    random, file = np.random.default_rng(0), tmp_path / "report.csv"
    weights = [
        {"Ad unit": unit, "Line item": ad, "Weight": weight}
        for unit in CLICK_RATES
        for ad, weight in FIRST_WEIGHTS.items()
    ]
    best = [(unit, max(rates, key=rates.get)) for unit, rates in CLICK_RATES.items()]
    print("\nday, clicks, best ads' shares; points from the weights, and from the exact advice")
    for number, day in enumerate(DAYS):
        advised = None
        if number >= UNADVISED_DAYS:
            done = adsel("next", file, "--total", 100, "--csv")
            assert done.returncode == 0, done.stderr
            weights = list(csv.DictReader(io.StringIO(done.stdout)))
            advised = next_ad(file).ads.reset_index().set_index(["placement", "ad"])["share"]
        with serving(weights, tmp_path) as site:
            clicks = visit(site, day, random)
        (report := daily_report(tmp_path)).to_csv(file)

        today = report.loc[day]
        assert today.sum().tolist() == [len(CLICK_RATES) * REQUESTS, clicks]
        served = today["Impressions"] / REQUESTS
        entered = {(row["Ad unit"], row["Line item"]): int(row["Weight"]) / 100 for row in weights}
        assert len(entered) == len(CLICK_RATES) * len(FIRST_WEIGHTS)
        gaps = [
            max(abs(served.get(pair, 0) - share) for pair, share in shares.items())
            for shares in (entered, entered if advised is None else advised)
        ]
        shares = [f"{served[pair]:4.0%}" for pair in best]
        print(day, f"{clicks:4}", *shares, *(f"{100 * gap:5.2f}" for gap in gaps))
        assert gaps[0] <= 0.002
        assert gaps[1] <= 0.002 + 0.01 * (len(FIRST_WEIGHTS) - 1)  # each rival keeps a weight of 1
    assert served[best].min() >= 0.9
