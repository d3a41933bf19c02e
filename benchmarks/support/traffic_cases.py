"""The cases on which splits are scored: the benchmark's, and other windows of the same tables."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import adsel
from benchmarks.support.cases import DATA, Case

TABLES = {
    "keyword_traffic": "Keyword",
    "account_traffic": "Account",
    "campaign_traffic": "Campaign",
    "publisher_traffic": "Publisher",
}
TRAFFICS = 0.3, 0.03
_LEAST_SHARE = 0.02


@cache
def history(table: str, payoff: str) -> adsel.History:
    return adsel.read_history(DATA / f"{table}.csv", payoff=payoff, events="clicks")


def benchmark() -> list[Case]:
    """Each case of traffic_cases.json, at each traffic."""
    cases = []
    for case in json.loads(Path(__file__).with_name("traffic_cases.json").read_text()):
        whole = history(case["table"], case["payoff"])
        first = int(whole.dates.searchsorted(np.datetime64(case["first_date"])))
        days = whole[first : first + case["days"]]
        days = (
            _of_ads(days, case["ads"]) if "ads" in case else _of_placement(days, case["placement"])
        )
        parts = days[: case["train_days"]], days[case["train_days"] :]
        cases += [Case(TABLES[case["table"]], *parts, traffic) for traffic in TRAFFICS]
    return cases


def further(each: int, seed: int) -> list[Case]:
    """`each` random windows of each table: 7 to 30 training days, 3 to 25 ads, any traffic."""
    rng, cases = np.random.default_rng(seed), []
    for table, name in TABLES.items():
        payoffs = ["clicks", "revenue"] if name in ("Account", "Publisher") else ["clicks"]
        wanted = len(cases) + each
        while len(cases) < wanted:
            whole = history(table, str(rng.choice(payoffs)))
            train = int(rng.choice([7, 14, 30, 30]))
            length = train + int(rng.choice([30, 60, 90]))
            first = rng.integers(len(whole) - length + 1)
            days = _some_rivals(whole[first : first + length], train, rng)
            if days[train:].ran.sum(axis=1).mean() > 1.5 and days[train:].events.sum() > 30:
                cases.append(Case(name, days[:train], days[train:], rng.choice([1, *TRAFFICS])))
    return cases


def best_ranking(cases: list[Case]) -> pd.Series:
    """The score of giving each day to the ad on offer whose mean daily rate turns out best."""
    scores = []
    for _, _, test, _ in cases:
        totals, rates = test.exposures.sum(axis=1), np.nan_to_num(test.rates)
        merit = totals @ rates / (totals @ test.ran).clip(1e-300)
        picks = np.where(test.ran, merit, -1).argmax(axis=1)
        scores.append(
            100 * totals @ rates[np.arange(len(test)), picks] / (totals @ rates.max(axis=1))
        )
    return pd.Series(scores, [case.table for case in cases])


def _of_ads(days: adsel.History, ads: list[str]) -> adsel.History:
    return days.select(np.flatnonzero(np.isin(days.ads, ads)))


def _of_placement(days: adsel.History, placement: str) -> adsel.History:
    """Less the cells with a tiny part of the day's impressions, whose rates are mostly noise."""
    days = days.select(np.flatnonzero(np.array(days.placements) == placement))
    kept = days.exposures >= _LEAST_SHARE * days.exposures.sum(axis=1, keepdims=True)
    return days.replace(**{name: table * kept for name, table in days.tables.items()})


def _some_rivals(days: adsel.History, train: int, rng: np.random.Generator) -> adsel.History:
    """One placement, or a group of ads: three times in five, with close training rates."""
    if days.placements:
        return _of_placement(days, rng.choice(days.placement_names))
    paid, given = days.payoffs[:train].sum(axis=0), days.exposures[:train].sum(axis=0)
    ads = np.flatnonzero(given > 20 * train)
    ads = ads[np.argsort(paid[ads] / given[ads], kind="stable")]
    size = min(rng.choice([3, 5, 7, 7, 12, 25]), len(ads))
    if rng.random() < 0.6:
        ads = ads[rng.integers(len(ads) - size + 1) :][:size]
    return days.select(np.sort(rng.permutation(ads)[:size]))
