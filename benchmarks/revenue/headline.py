"""Whether a sweep's headline, the first-step gain, can be believed: on markets with known curves.

    python -m benchmarks.revenue.headline [MARKETS]

The truth is what the same advice is expected to earn over the log, on the market's own curve and
with the market's own noise in delivery. "Exact" scores the advised shares as they are, in place of
`delivered`, and gives a fitted elasticity no doubt.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.history import History
from adsel.histories.market import Market
from adsel.playing.traffic import earnings, logged_shares
from adsel.report.comparison import Comparison
from adsel.report.gains import Gain, Gains
from benchmarks.support.measuring import show
from tests.report.made_up import played, setting, traffic

SPEND = {"spend": 1000, "level": 3}
ALIKE = {"spread": 0, "noise": 0.1, "correlation": 0}
Environment = tuple[History, Callable[[Floats], Floats]]
"""A log, and what any exposures on its days are expected to earn."""


def market(seed: int, **keys: Any) -> Environment:
    made = Market(**{"ads": 8, "days": 90, "skew": 2, "spread": 0.3, "seed": seed} | keys)
    return made.history(), made.true_payoffs


def typical(seed: int, **keys: Any) -> Environment:
    """Spend, with an elasticity from the prior, which is what the interval supposes."""
    elasticity = np.random.default_rng([seed, 2]).normal(0.7, 0.12)
    return market(seed, **SPEND, elasticity=float(np.clip(elasticity, 0.3, 1)), **keys)


def identical(seed: int, days: int = 90, sales: float = 500, jitter: float = 0.5) -> Environment:
    """Campaigns of very unequal size, each with the same return on its usual spend.

    Those are the ones between which there is nothing to gain. Of two with the same curve, the
    smaller has the higher marginal return, and money should move to it.
    """
    rng = np.random.default_rng(seed)
    usual = rng.lognormal(0, 2, 8)
    usual *= 1000 / usual.sum()
    spend, price = usual * rng.lognormal(0, jitter, (days, 8)), 3000 / sales

    def expected(exposures: Floats) -> Floats:
        return 3 * usual * (exposures / usual) ** 0.7

    events = rng.poisson(expected(spend) / price).astype(float)
    measure = Market(**SPEND, days=3).history().measure
    return History(events * price, spend, events).replace(measure=measure), expected


WORLDS: dict[str, Callable[[int], Environment]] = {
    "Impressions": lambda seed: market(seed, impressions=50_000),
    "Impressions, 30 days": lambda seed: market(seed, impressions=50_000, days=30),
    "Spend, e = 0.7 ± 0.12": typical,
    "The same, 5 sales a day": lambda seed: typical(seed, sales=5),
    "The same, 2,000 sales a day": lambda seed: typical(seed, sales=2000),
    "Spend, e = 0.5": lambda seed: market(seed, **SPEND, elasticity=0.5),
    "Spend, e = 0.9": lambda seed: market(seed, **SPEND, elasticity=0.9),
    "Identical ads, impressions": lambda seed: market(seed, **ALIKE, impressions=50_000),
    "Identical returns, spend": identical,
    "Identical returns, 10 sales a day": lambda seed: identical(seed, sales=10),
}


class Trial(NamedTuple):
    """In parts of the logged payoff."""

    truth: float
    gain: float
    margin: float

    @classmethod
    def of(cls, truth: float, gain: Gain) -> "Trial":
        return cls(*np.array([truth, *gain.estimate]) / gain.baseline.sum())


def trials(world: Environment) -> tuple[Trial, Trial]:
    """The headline of the default policy, and that of exact shares."""
    history, expected = world
    fitted = ResponseCurve.of(history).elasticity
    data = traffic(history, elasticity=fitted, chunks=1, chunk_days=len(history))
    default = setting("vi-cor-split", max_growth="auto")
    comparison = Comparison(played([data], [default]))
    gain = Gains(comparison, comparison.standings[0], data).headline

    advised, shares = comparison.outcome(default, data).first_steps(data), logged_shares(history)
    shares[data.span] = history.shares_of(advised * _noise_in_delivery(history)[data.span])
    given = shares * history.placement_totals(history.exposures)
    truth = (expected(given) - expected(history.exposures)).sum()
    earned = earnings(history[data.span], advised, *data.environment).sum(axis=1, keepdims=True)
    exact = replace(gain, earned=earned, swing=0 * earned)
    return Trial.of(truth, gain), Trial.of(truth, exact)


def _noise_in_delivery(history: History) -> Floats:
    """These markets never change their budgets, so it is all of an ad's change from day to day."""
    if not history.measure.is_spend:
        return np.ones(history.exposures.shape)
    return history.exposures / np.maximum(history.exposures.mean(axis=0), 1e-300)


def covered(found: list[Trial]) -> float:
    return float(np.mean([abs(one.gain - one.truth) <= one.margin for one in found]))


def claimed(found: list[Trial]) -> float:
    """How often there is a gain beyond chance."""
    return float(np.mean([one.gain > one.margin for one in found]))


def _row(name: str, markets: int) -> list[str]:
    pairs = [trials(WORLDS[name](seed)) for seed in range(markets)]
    found, exact = map(list, zip(*pairs, strict=True))
    truth, gain, margin = 100 * np.array(found).T
    bias = f"{np.mean(gain - truth):+.2f} ± {np.std(gain - truth) / markets**0.5:.2f}"
    rates = [f"{rate(one):.0%}" for one in (found, exact) for rate in (covered, claimed)]
    return [name, f"{truth.mean():+.1f}", bias, f"{np.median(margin):.1f}", *rates]


def main() -> None:
    markets = int(sys.argv[1]) if sys.argv[1:] else 100
    header = ["Market", "True gain, %", "Bias ± s.e.", "Margin", "Covers", "Claims a gain"]
    header += ["Exact: covers", "Exact: claims"]
    show(f"{markets} synthetic markets each", header, (_row(name, markets) for name in WORLDS))


if __name__ == "__main__":
    main()
