"""Whether the advice is steady, its notes rare on complete reports, and a review honest.

python -m benchmarks.revenue.advice [steadiness] [false_alarms] [reviews]
"""

import sys
from itertools import product

import numpy as np

import adsel
from adsel.advice.conversion_lag import apparent_lag
from adsel.advice.last_days import is_unfinished
from adsel.basics.arrays import Floats
from adsel.histories.market import Market
from adsel.playing.caps import SpendCaps
from benchmarks.support.cases import DATA
from benchmarks.support.measuring import show

TRAIN_DAYS = 30
REVIEWED = {
    "Impressions, 200 clicks a day": {"impressions": 20_000},
    "Impressions, 10 clicks a day": {"impressions": 1000},
    "Spend, 100 sales a day": {"spend": 1000, "sales": 100},
    "Spend, 10 sales a day": {"spend": 1000, "sales": 10},
}


def followed(market: Market, every: int, **options: object) -> adsel.History:
    """The market's report, if the advice is renewed that often after the first days."""
    logged, rng = market.history(), np.random.default_rng(market.seed)
    price, days = logged.payoffs.sum() / logged.events.sum(), logged[:TRAIN_DAYS]
    while len(days) < len(logged):
        advised = adsel.next_ad(days, **options).ads["share"].reindex(days.ads, fill_value=0.0)
        given = logged.exposures.sum(axis=1, keepdims=True) * advised.to_numpy()
        given = given if market.spend else given.round()
        events = rng.poisson(market.true_payoffs(given) / price).astype(float)
        days = days.extended(
            list(zip(events * price, given, events, strict=True))[len(days) :][:every]
        )
    return days


def steadiness() -> None:
    """On 36 synthetic markets of each kind, whose true rates never change."""
    rows = []
    kinds = {"Impressions": {"impressions": 20_000}, "Spend": {"spend": 1000}}
    for (kind, keys), label in product(kinds.items(), ("default", "no limit, elasticity 1")):
        options = {} if label == "default" else {"max_growth": np.inf, "elasticity": 1}
        moves = []
        for seed, (_, ads, spread) in enumerate(product(range(6), (3, 5, 8), (0.1, 0.3))):
            market = Market(ads=ads, days=60, noise=0, spread=spread, skew=0.5, seed=seed, **keys)
            days = followed(market, 1, **options)[TRAIN_DAYS + 7 :]
            moves.append(np.abs(np.diff(days.shares_of(days.exposures), axis=0)).sum(axis=1) / 2)
        rows.append([kind, label, f"{np.mean(moves):.1%}", f"{np.max(moves):.0%}"])
    show("Moved each morning, from the second week", ["", "Advice", "Mean", "Most"], rows)


def _shows_a_cap(days: adsel.History) -> bool:
    """No account in the real tables followed adsel's advice, so any cap that is learnt is false."""
    return days.measure.is_spend and bool(SpendCaps(days.on_calendar()).capped.any())


def false_alarms() -> None:
    """Each real table, as if it had been downloaded after each of its days from the 21st."""
    rows = []
    for file in sorted([*DATA.glob("*_traffic.csv"), *DATA.glob("*_budget.csv")]):
        history = adsel.read_history(file)
        ends = [history[max(end - 90, 0) : end] for end in range(21, len(history) + 1)]
        alarms = [
            sum(bool(check(days)) for days in ends)
            for check in (is_unfinished, apparent_lag, _shows_a_cap)
        ]
        rows.append([file.stem, len(ends), *alarms])
    rows.append(["All", *np.sum([row[1:] for row in rows], axis=0)])
    show("False alarms", ["Table", "Downloads", "Unfinished day", "Late sales", "Cap"], rows)


def review_errors(keys: dict[str, int], markets: int, every: int = 7) -> Floats:
    """For each market: the review's error, and its margin, as parts of what the days earned."""
    errors = []
    for seed in range(markets):
        elasticity = np.random.default_rng(seed).uniform(0.5, 0.9) if "spend" in keys else None
        shape = {"ads": 5, "days": TRAIN_DAYS + 14, "spread": 0.3, "drift": 0.2, "skew": 1.5}
        market = Market(**shape, **keys, elasticity=elasticity, seed=seed)
        days = followed(market, every)
        found = adsel.review(days, since=days.dates[TRAIN_DAYS])
        before = found.ads["before"].reindex(days.ads, fill_value=0).to_numpy()
        kept = days.exposures.sum(axis=1, keepdims=True) * before
        ran, earlier = (
            market.true_payoffs(one)[TRAIN_DAYS:].sum() for one in (days.exposures, kept)
        )
        errors.append([(found.gain - ran + earlier) / ran, (found.high - found.gain) / ran])
    return np.array(errors).T


def reviews() -> None:
    """On 200 synthetic markets of each kind, after two weeks of following the advice."""
    rows = []
    for kind, keys in REVIEWED.items():
        error, margin = review_errors(keys, 200)
        holds = np.mean(np.abs(error) <= margin)
        rows.append([kind, f"{holds:.1%}", f"{error.mean():+.1%}", f"{np.median(margin):.1%}"])
    show("Reviews", ["Market", "95% interval holds", "Mean error", "Median margin"], rows)


if __name__ == "__main__":
    steps = {one.__name__: one for one in (steadiness, false_alarms, reviews)}
    for name in sys.argv[1:] or steps:
        steps[name]()
