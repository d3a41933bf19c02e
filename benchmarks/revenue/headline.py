"""Whether a sweep's headline, the first-step gain, can be believed: on markets with known curves.

    python -m benchmarks.revenue.headline [MARKETS]

The truth is what the same advice is expected to earn over the log, had it been entered as that
day's budgets. It comes from the market's own curve and noise, of which the report shows neither.
"Exact" scores the advised shares as they are, in place of `Delivery`, and takes a fitted
elasticity as certain.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.chunks import Protocol
from adsel.histories.history import History
from adsel.histories.market import Market
from adsel.playing.traffic import earnings
from adsel.report.comparison import Comparison
from adsel.report.gains import Gain, Gains
from benchmarks.support import accounts
from benchmarks.support.measuring import show
from tests.report.made_up import played, setting, traffic

World = tuple[History, Callable[[slice, Floats], float]]
"""A log, and the true gain of entering some shares on some of its days."""


def impressions(seed: int, **keys: Any) -> World:
    """Return an ad server's log, in which shares are delivered exactly."""
    usual = {"ads": 8, "days": 90, "skew": 2, "spread": 0.3, "impressions": 50_000}
    market = Market(**usual | keys, seed=seed)
    log = market.history()

    def true_gain(days: slice, advised: Floats) -> float:
        given = log.exposures.copy()
        given[days] = advised * given[days].sum(axis=1, keepdims=True)
        return float((market.true_payoffs(given) - market.true_payoffs(log.exposures)).sum())

    return log, true_gain


def spend(seed: int, owner: str = "never", **keys: Any) -> World:
    """Return an account.

    By default its elasticity is drawn from the prior, as the interval supposes.
    """
    drawn = np.clip(np.random.default_rng([seed, 2]).normal(0.7, 0.12), 0.3, 1)
    account = accounts.Account(seed, **{"elasticity": float(drawn)} | keys)
    [chunk] = Protocol(chunks=1, chunk_days=account.days).cut(account.days)
    owners = {
        "never": accounts.never_changes,
        "random": accounts.changes_at_random(account.rng),
        "roas": accounts.chases_roas,
        "adsel weekly": accounts.follows_adsel(chunk.split, every=7),
        "adsel daily": accounts.follows_adsel(chunk.split, every=1),
    }
    log = account.report(owners[owner])
    return log, partial(account.true_gain, log)


identical = partial(spend, spread=0, elasticity=0.7, sales=500, jitter=0.5)
"""Each campaign has the same ROAS on its budget, so there is nothing to gain."""
changing = partial(spend, days=40, spread=0.6, drift=0.05, sales=500)
"""The returns differ widely and drift, so that an owner has reason to keep moving budgets."""

WORLDS: dict[str, Callable[[int], World]] = {
    "Impressions": impressions,
    "Identical ads, impressions": partial(impressions, spread=0, noise=0.1, correlation=0),
    "Spend, e = 0.7 ± 0.12": spend,
    "5 sales a day": partial(spend, sales=5),
    "e = 0.5": partial(spend, elasticity=0.5),
    "e = 0.9": partial(spend, elasticity=0.9),
    "A curve with a ceiling": partial(spend, saturates=True),
    "Identical returns": identical,
    "Budgets change at random": partial(changing, owner="random"),
    "Budgets chase ROAS weekly": partial(changing, owner="roas"),
    "Budgets follow adsel weekly": partial(changing, owner="adsel weekly"),
    "Budgets follow adsel daily": partial(changing, owner="adsel daily"),
}


class Trial(NamedTuple):
    """The true gain, the headline and its margin, in parts of the logged payoff."""

    truth: float
    gain: float
    margin: float

    @classmethod
    def of(cls, truth: float, gain: Gain) -> "Trial":
        return cls(*np.array([truth, *gain.estimate]) / gain.baseline.sum())


def trials(world: World) -> tuple[Trial, Trial]:
    """Return the headline of the default policy, and that of exact shares."""
    history, true_gain = world
    fitted = ResponseCurve.of(history).elasticity
    data = traffic(history, elasticity=fitted, chunks=1, chunk_days=len(history))
    default = setting("vi-cor-split", max_growth="auto")
    comparison = Comparison(played([data], [default]))
    gain = Gains(comparison, comparison.standings[0], data).headline

    advised = comparison.outcome(default, data).first_steps(data)
    truth = true_gain(data.span, advised)
    earned = earnings(history[data.span], advised, *data.environment).sum(axis=1, keepdims=True)
    exact = replace(gain, earned=earned, swings=0 * gain.swings)
    return Trial.of(truth, gain), Trial.of(truth, exact)


def covered(found: list[Trial]) -> float:
    """Return how often the interval holds the truth."""
    return float(np.mean([abs(trial.gain - trial.truth) <= trial.margin for trial in found]))


def claimed(found: list[Trial]) -> float:
    """Return how often there is a gain beyond chance."""
    return float(np.mean([trial.gain > trial.margin for trial in found]))


def _row(name: str, markets: int) -> list[str]:
    pairs = [trials(WORLDS[name](seed)) for seed in range(markets)]
    found, exact = map(list, zip(*pairs, strict=True))
    truth, gain, margin = 100 * np.array(found).T
    bias = f"{np.mean(gain - truth):+.2f} ± {np.std(gain - truth) / markets**0.5:.2f}"
    error = f"{np.sqrt(np.mean((gain - truth) ** 2)):.2f}"
    rates = [f"{rate(kind):.0%}" for kind in (found, exact) for rate in (covered, claimed)]
    return [name, f"{truth.mean():+.1f}", bias, error, f"{np.median(margin):.1f}", *rates]


def main() -> None:
    markets = int(sys.argv[1]) if sys.argv[1:] else 100
    header = ["Market", "True gain, %", "Bias ± s.e.", "RMS error", "Margin", "Covers"]
    header += ["Claims a gain", "Exact: covers", "Exact: claims"]
    show(f"{markets} synthetic markets each", header, (_row(name, markets) for name in WORLDS))


if __name__ == "__main__":
    main()
