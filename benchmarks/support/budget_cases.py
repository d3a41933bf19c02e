"""The cases on which advice for budgets is scored, and how it is followed: once a week."""

import json
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import adsel
from adsel.basics.arrays import Floats
from adsel.histories.chunks import Environment
from adsel.histories.measure import Measure
from adsel.playing.traffic import Log, earnings
from benchmarks.support.cases import DATA, Case

ELASTICITIES = 0.5, 0.7, 0.9
Adviser = Callable[[adsel.History], Floats]
"""From the days so far to a share for each ad."""
_WEEK = 7
_OFF = 0.1  # of an ad's median spend


class Followed(NamedTuple):
    gain: float
    """Over the log, in per cent."""
    moved: float
    """The per cent of the budget that changes hands between two pieces of advice."""


@cache
def history(table: str) -> adsel.History:
    """With a row for each date. Of the accounts, the publisher's revenue is the buyer's cost."""
    file, names = f"{table}_budget.csv", ("value", "cost", "conversions")
    if table == "account":
        file, names = "account_traffic.csv", ("clicks", "revenue", "clicks")
    sums = pd.read_csv(DATA / file, parse_dates=["date"]).groupby(["date", "ad"]).sum()
    payoffs, spend, events = (sums[name].unstack(fill_value=0) for name in names)
    days = adsel.History(payoffs * (spend > 0), spend, events)
    return days.on_calendar().replace(measure=Measure(names[0], "cost"))


def benchmark() -> list[Case]:
    cases = []
    for case in json.loads(Path(__file__).with_name("budget_cases.json").read_text()):
        whole = history(case["table"])
        first = int(whole.dates.searchsorted(np.datetime64(case["first_date"])))
        days = whole[first : first + case["days"]]
        days = _without_off_days(days.select(np.flatnonzero(np.isin(days.ads, case["ads"]))))
        cases.append(Case(case["table"], days[: case["train_days"]], days[case["train_days"] :]))
    return cases


def harder(cases: Iterable[Case], seed: int = 0) -> list[Case]:
    """The same accounts with about one sale a day for each ad, and pauses of 3 to 20 days."""
    rng, changed = np.random.default_rng(seed), []
    for table, train, test, _ in cases:
        days = train.extended(list(zip(*test.tables.values(), strict=True)))
        events = np.rint(days.events).astype(int)
        sales = rng.binomial(events, min(days.ran.sum() / events.sum(), 1.0))
        ran = days.ran
        for ad in rng.permutation(len(days.ads))[: len(days.ads) // 2]:
            start = rng.integers(len(days))
            ran[start : start + rng.integers(3, 21), ad] = False
        tables = days.tables | {"payoffs": days.payoffs * sales / events.clip(1), "events": sales}
        days = days.replace(**{name: 1.0 * one * ran for name, one in tables.items()})
        changed.append(Case(table, days[: len(train)], days[len(train) :]))
    return changed


def daily_total(days: adsel.History) -> float:
    """Return what the account spent on a day of its last week."""
    return float(days.exposures[days.active][-_WEEK:].sum(axis=1).mean())


def follow(adviser: Adviser, case: Case, elasticity: float, seed: int = 0) -> Followed:
    """Spread each week's shares over the ads that ran on each of its days.

    A campaign for which the adviser has no share keeps its budget. At the start, that is what it
    spent on the last days on which it ran.
    """
    _, seen, test, _ = case
    log, advice = Log(seen, test, Environment(1.0, elasticity), [seed]), []
    shares = np.zeros(test.exposures.shape)
    budgets = np.array([spend[spend > 0][-_WEEK:].sum() for spend in seen.exposures.T])
    budgets /= seen.ran.sum(axis=0).clip(1, _WEEK)
    for first in range(0, len(test), _WEEK):
        advised = adviser(seen) * daily_total(seen)
        budgets = np.where(np.isnan(advised), budgets, advised)
        advice.append(budgets / budgets.sum())
        week = range(first, min(first + _WEEK, len(test)))
        weights = (advice[-1] + 1e-12) * test.ran[week]
        shares[week] = weights / weights.sum(axis=1, keepdims=True).clip(1e-300)
        seen = seen.extended([log.shown(day, shares[day] * log.traffic[day]) for day in week])
    gain = earnings(test, shares, 1.0, elasticity).sum() / test.payoffs.sum() - 1
    return Followed(100 * gain, 50 * np.abs(np.diff(advice, axis=0)).sum(axis=1).mean())


def _without_off_days(days: adsel.History) -> adsel.History:
    usual = pd.DataFrame(days.exposures).where(days.ran).median().to_numpy()
    is_on = days.exposures >= _OFF * usual
    return days.replace(**{name: table * is_on for name, table in days.tables.items()})
