"""The cases on which policies are scored: the benchmark's, further real ones, and synthetic."""

import json
import multiprocessing
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import adsel
from adsel.basics.arrays import Floats, Ints
from benchmarks.support.measuring import show

DATA = Path(os.environ.get("ADSEL_DATA", "../shared/data"))
"""The folder of the real tables; docs/benchmarks/earnings.md says where they are from."""
_DAYS, _TRAIN_DAYS, _ADS = 150, 30, 7


class Table(NamedTuple):
    """How a file gives a table of daily payoffs."""

    source: str
    """Tables of one source hold the same ads, so they are left out together."""
    file: str
    payoff: str = "payoff"
    per: str | None = None
    ad: str = "ad"

    def read(self, data: Path) -> pd.DataFrame:
        """Days × ads, with 0 for an absent cell."""
        sums = pd.read_csv(data / f"{self.file}.csv").groupby(["date", self.ad]).sum()
        return (sums[self.payoff] / (sums[self.per] if self.per else 1)).unstack().fillna(0.0)


TABLES = {
    "Keyword clicks": Table("Keywords", "adwords_keyword_clicks"),
    "Keyword impressions": Table("Keywords", "keyword_traffic", "impressions"),
    "Keyword CTR": Table("Keywords", "keyword_traffic", "clicks", "impressions"),
    "Account CPC": Table("Accounts", "google_ads_cpc"),
    "Account spend": Table("Accounts", "google_ads_spend"),
    "Account clicks": Table("Accounts", "account_traffic", "clicks"),
    "Account CTR": Table("Accounts", "account_traffic", "clicks", "impressions"),
    "Campaign clicks": Table("Campaigns", "campaign_traffic", "clicks"),
    "Campaign CTR": Table("Campaigns", "campaign_traffic", "clicks", "impressions"),
    "Ad unit revenue": Table("Publisher", "publisher_traffic", "revenue", ad="placement"),
    "Retail": Table("Retail", "online_retail"),
    "Wikipedia": Table("Wikipedia", "wikipedia_pages"),
    "Bakery": Table("Bakery", "bakery_stores"),
}


class Case(NamedTuple):
    table: str
    train: Floats | adsel.History
    test: Floats | adsel.History
    traffic: float = 1.0


def scores(policy: adsel.Policy, cases: list[Case], seeds: int = 1) -> pd.Series:
    """Each case's score, averaged over the seeds and indexed by its table."""
    runs = [
        [adsel.replay(policy, train, test, (seed, number), traffic).score for seed in range(seeds)]
        for number, (_, train, test, traffic) in enumerate(cases)
    ]
    return pd.Series(np.mean(runs, axis=1), [case.table for case in cases])


def best_fixed(cases: list[Case]) -> pd.Series:
    """`scores` for always showing the ad that turns out best."""
    fixed = [100 * test.sum(axis=0).max() / test.max(axis=1).sum() for _, _, test, _ in cases]
    return pd.Series(fixed, [case.table for case in cases])


def league(policies: Mapping[str, adsel.Policy], cases: list[Case], seeds: int = 1) -> pd.DataFrame:
    """Cases × policies: `scores`, on every core that this process may use."""
    play = partial(scores, cases=cases, seeds=seeds)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if cores == 1:
        return pd.DataFrame({name: play(policy) for name, policy in policies.items()})
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(cores, context, _one_thread) as pool:
        columns = pool.map(play, policies.values())
        return pd.DataFrame(dict(zip(policies, columns, strict=True)))


def by_table(case_scores: pd.DataFrame) -> pd.DataFrame:
    """Policies × tables: each table's mean score, and the mean of those."""
    means = case_scores.groupby(level=0, sort=False).mean().T
    return means.assign(mean=means.mean(axis=1))


def show_scores(title: str, table: pd.DataFrame, sign: str = "") -> None:
    rows = ([name, *(f"{one:{sign}z.1f}" for one in row)] for name, row in table.iterrows())
    show(title, ["", *table.columns], rows)


def benchmark(data: Path) -> list[Case]:
    """The cases that `cases.json` lists."""
    names = {table.file: name for name, table in TABLES.items()}
    tables, cases = cache(lambda name: TABLES[name].read(data)), []
    for case in json.loads(Path(__file__).with_name("cases.json").read_text()):
        name = names[case["table"]]
        days = tables(name).loc[case["first_date"] :, case["ads"]].to_numpy()
        cases.append(Case(name, *np.split(days[: case["days"]], [case["train_days"]])))
    return cases


def further(data: Path, each: int, seed: int, names: Iterable[str] = TABLES) -> list[Case]:
    """`each` random windows of each table, with 10 to 90 training days and 3 to 30 ads.

    Three groups in four have close training means, and the others are any ads.
    """
    rng = np.random.default_rng(seed)
    tables = {name: TABLES[name].read(data).to_numpy() for name in names}
    return [Case(name, *_window(one, rng)) for name, one in tables.items() for _ in range(each)]


def synthetic(each: int, seed: int) -> list[Case]:
    """`each` cases of each kind of synthetic market."""
    rng = np.random.default_rng(seed)
    return [
        Case(name, *np.split(market(rng), [_TRAIN_DAYS]))
        for name, market in _MARKETS.items()
        for _ in range(each)
    ]


def _one_thread() -> None:
    threadpool_limits(1)


def _window(table: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    while True:
        train_days, test_days = rng.choice([10, 30, 30, 30, 90]), rng.choice([60, 120, 120])
        if (room := len(table) - train_days - test_days) < 0:
            continue
        first = rng.integers(room + 1)
        train, test = np.split(table[first : first + train_days + test_days], [train_days])
        ads = _group(train, rng)
        if len(ads) > 1 and test[:, ads].any():
            return train[:, ads], test[:, ads]


def _group(train: Floats, rng: np.random.Generator) -> Ints:
    ads = np.argsort(train.mean(axis=0), kind="stable")
    ads = ads[(train[:, ads] > 0).mean(axis=0) >= 0.3]
    size = min(rng.choice([3, 5, 7, 7, 7, 10, 30]), len(ads))
    if rng.random() < 0.75:
        first = rng.integers(len(ads) - size + 1)
        ads = ads[first : first + size]
    return rng.permutation(ads)[:size]


def _bursts(rng: np.random.Generator) -> Floats:
    """Page views: slow drift, and news that multiplies them for a few days."""
    news = (rng.random((_DAYS, _ADS)) < 0.015) * rng.lognormal(0.7, 1.1, (_DAYS, _ADS))
    fading = rng.uniform(0.4, 0.85, _ADS)
    for day in range(1, _DAYS):
        news[day] += fading * news[day - 1]
    usual = _wander(rng, 0.98, 0.25) + _wander(rng, 0.7, 0.1)[:, :1] + _week(rng, 0.1, 0.07)
    return _around(rng, usual, spread=0.2, noise=0.1) * (1 + news)


def _seasons(rng: np.random.Generator) -> Floats:
    """Each ad has its own season and its own weekend."""
    phase = np.arange(_DAYS)[:, None] / rng.uniform(90, 365) + rng.random(_ADS)
    season = rng.uniform(0.1, 0.6, _ADS) * np.sin(2 * np.pi * phase)
    return _around(rng, season + _week(rng, 0.2, 0.25), spread=0.15, noise=0.2)


def _themes(rng: np.random.Generator) -> Floats:
    """Each ad moves with or against one of two themes."""
    themes = _wander(rng, 0.93, 0.3)[:, rng.integers(2, size=_ADS)] * rng.choice([-1, 1], _ADS)
    return _around(rng, themes + _wander(rng, 0.95, 0.1), spread=0.1, noise=0.1)


def _sales(rng: np.random.Generator) -> Floats:
    """Revenue from a few sales a day, or none: cheap ads sell often and dear ones seldom."""
    price = rng.lognormal(0, 0.7, _ADS)
    sales = rng.poisson(_around(rng, _wander(rng, 0.98, 0.4), spread=0.3, noise=0.1) / price)
    return rng.gamma(2 * sales, price / 2)


def _stationary(rng: np.random.Generator) -> Floats:
    """The paper's model: nothing moves."""
    return rng.normal(rng.normal(1, 0.1, _ADS), rng.uniform(0.1, 0.4), (_DAYS, _ADS))


def _around(rng: np.random.Generator, shape: Floats, spread: float, noise: float) -> Floats:
    return rng.lognormal(shape + rng.normal(0, spread, _ADS), noise)


def _week(rng: np.random.Generator, mean: float, sd: float) -> Floats:
    return (np.arange(_DAYS)[:, None] % 7 < 5) * rng.normal(mean, sd, _ADS)


def _wander(rng: np.random.Generator, persistence: float, sd: float) -> Floats:
    path = rng.normal(0, sd, (_DAYS, _ADS))
    for day in range(1, _DAYS):
        path[day] = persistence * path[day - 1] + np.sqrt(1 - persistence**2) * path[day]
    return path


_MARKETS: dict[str, Callable[[np.random.Generator], Floats]] = {
    "bursts": _bursts,
    "seasons": _seasons,
    "themes": _themes,
    "sales": _sales,
    "stationary": _stationary,
}
