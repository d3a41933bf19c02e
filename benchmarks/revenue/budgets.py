"""What the advice for a budget gains when it is followed, beside rules and a library.

    python -m benchmarks.revenue.budgets [rules] [held_out] [recovery] [prior] [pymc]

`pymc` takes half an hour, and needs PyMC-Marketing: `make bench-pymc`.
"""

import sys
import time
from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from adsel.beliefs.rates.curve import fit_elasticity
from adsel.beliefs.rates.model import ON_A_CURVE
from adsel.histories.market import Market
from adsel.policies.vi_cor_split import ViCorSplit
from benchmarks.support import budget_cases, budget_rivals
from benchmarks.support.budget_cases import ELASTICITIES, Adviser
from benchmarks.support.budget_rivals import FIXED_CURVES, Adsel, last_week
from benchmarks.support.cases import DATA, Case, show_scores
from benchmarks.support.measuring import show

CONSTANTS = {
    "steps": [(0.0003,), (0.0003, 0.003), (0.0003, 0.005, 0.03)],
    "noises": [(0.001, 0.04), (0.03, 0.2)],
}
_MOST_MOVED = 8.0
_PYMC_SECONDS = 1800


def followed(adviser: Adviser, cases: list[Case]) -> pd.DataFrame:
    """The mean gain and the mean moved, for each table and elasticity."""
    rows = [
        (case.table, e, *budget_cases.follow(adviser, case, e))
        for case, e in product(cases, ELASTICITIES)
    ]
    return (
        pd.DataFrame(rows, columns=["table", "e", "gain", "moved"]).groupby(["table", "e"]).mean()
    )


def show_gains(title: str, results: Mapping[str, pd.DataFrame], kept: pd.DataFrame) -> None:
    def row(one: pd.DataFrame) -> dict[str, float]:
        gains = {f"e = {e}": gain for e, gain in one["gain"].groupby("e").mean().items()}
        worst = (one["gain"] - kept["gain"]).min()
        return gains | dict(one.mean()) | {"least lead over last week's split": worst}

    results = {**results, "Last week's split": kept}
    show_scores(title, pd.DataFrame({name: row(one) for name, one in results.items()}).T)


def rules() -> None:
    ours = {
        "adsel next": Adsel(),
        "with --max-growth inf": Adsel(max_growth=np.inf),
        "with --elasticity 1": Adsel(elasticity=1.0),
    }
    benchmark = budget_cases.benchmark()
    for title, cases in {"Benchmark": benchmark, "Harder": budget_cases.harder(benchmark)}.items():
        results = {name: followed(adviser, cases) for name, adviser in ours.items()}
        curves = {str(rule): followed(rule, cases) for rule in FIXED_CURVES}
        best = max(curves, key=lambda name: curves[name]["gain"].mean())
        show_gains(title, results | {best: curves[best]}, followed(last_week, cases))


def held_out() -> None:
    """The constants that gain most on three tables without moving too much, on the fourth."""
    cases, results = budget_cases.benchmark(), {}
    for values in product(*CONSTANTS.values()):
        policy = ViCorSplit()
        policy.curve_model = ON_A_CURVE._replace(**dict(zip(CONSTANTS, values, strict=True)))
        results[str(values)] = followed(Adsel(policy), cases).groupby("table").mean()
    rows = []
    for table in dict.fromkeys(case.table for case in cases):
        others = pd.DataFrame({name: one.drop(table).mean() for name, one in results.items()}).T
        chosen = (others["gain"] - 100 * (others["moved"] - _MOST_MOVED).clip(0)).idxmax()
        rows.append([table, chosen, *results[chosen].loc[table].round(1)])
    rows.append(["mean", "", *np.mean([row[2:] for row in rows], axis=0).round(1)])
    show("Steps and noises chosen on the other tables", ["Table", "Chosen", "Gain", "Moved"], rows)


def recovery() -> None:
    """The fitted elasticity on 100 synthetic markets of 6 ads and 120 days."""
    rows = []
    for sales, e in product((20, 200, 2000), ELASTICITIES):
        markets = (
            Market(ads=6, days=120, spend=1000, sales=sales, elasticity=e, drift=0.2, seed=seed)
            for seed in range(100)
        )
        value, sd = np.array([fit_elasticity(market.history()) for market in markets]).T
        holds = np.mean(np.abs(value - e) <= 1.645 * sd)
        rows.append([sales, e, f"{value.mean():.2f}", f"{sd.mean():.2f}", f"{holds:.0%}"])
    show("The fit", ["Sales a day", "True", "Fitted", "Its sd", "90% interval holds"], rows)


def prior() -> None:
    """Show the evidence for the elasticity's prior: true curves, and fits to the spend tables."""
    curves = pd.read_csv(DATA / "auction_curves.csv").query("spend > 0 and clicks > 0")
    slopes = curves.groupby(["bidder", "campaign"]).apply(
        lambda curve: np.polyfit(np.log(curve["spend"]), np.log(curve["clicks"]), 1)[0]
    )
    rows = [
        [bidder, *own.quantile([0, 0.5, 1]).round(2)] for bidder, own in slopes.groupby("bidder")
    ]
    show("Log-log slopes of auctions' curves", ["Bidder", "Least", "Median", "Most"], rows)
    tables = dict.fromkeys(case.table for case in budget_cases.benchmark())
    fits = [[table, fit_elasticity(budget_cases.history(table)).value] for table in tables]
    show("Fitted elasticities", ["Table", "e"], fits)


def pymc() -> None:
    """One case of each table in turn, until the time is up."""
    benchmark, began, done, parts = budget_cases.benchmark(), time.monotonic(), [], []
    for case in (case for first in range(6) for case in benchmark[first::6]):
        parts.append(followed(budget_rivals.pymc_marketing, [case]))
        done.append(case)
        if time.monotonic() - began > _PYMC_SECONDS:
            break
    results = {"adsel next": followed(Adsel(), done)}
    results["PyMC-Marketing"] = pd.concat(parts).groupby(["table", "e"]).mean()
    title = f"{len(done)} cases, in {(time.monotonic() - began) / 60:.0f} minutes"
    show_gains(title, results, followed(last_week, done))


if __name__ == "__main__":
    steps = {one.__name__: one for one in (rules, held_out, recovery, prior, pymc)}
    for name in sys.argv[1:] or list(steps)[:-1]:
        steps[name]()
