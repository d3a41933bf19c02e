"""What vi-cor-split earns, beside common rules and bandit libraries at their best settings.

    python -m benchmarks.revenue.splits [rules] [limits] [libraries] [adaptive] [parts] [held_out]
        [one_ad]

adsel's policies run as they come. Each rival's settings are searched on the cases that score it,
which flatters it.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

import adsel
from adsel.basics.arrays import Floats
from adsel.beliefs.rates import Model
from adsel.policies.logged import Logged
from adsel.policies.vi_cor_split import ViCorSplit
from benchmarks.support import cases, split_rivals, traffic_cases
from benchmarks.support.measuring import show

SEEDS = 5
CONSTANTS = {
    "steps": [(0.0003, 0.003, 0.02), (0.0003, 0.005, 0.03)],
    "test_days": [1.0, 7.0],
    "tail_days": [4.0, 14.0, 21.0],
}


class Variant(ViCorSplit):
    def __init__(self, **constants: object) -> None:
        super().__init__()
        self.model = Model(**constants)


class AsOneAd(adsel.Policy):
    """The belief over rates on daily totals, each taken as a rate on an exposure of 1."""

    def start(self, train: Floats) -> None:
        self.policy = ViCorSplit()
        self.policy.start(adsel.History(train, np.ones(train.shape)))

    def choose(self, day: adsel.Day) -> int:
        return int((self.policy.belief.mean + self.policy.bonus(day)).argmax())

    def observe(self, ad: int, payoff: float) -> None:
        shown = np.eye(len(self.policy.belief.mean))[ad]
        self.policy.observe(payoff * shown, shown, None)


def case_sets() -> dict[str, list[cases.Case]]:
    return {"Benchmark": traffic_cases.benchmark(), "Other windows": traffic_cases.further(40, 1)}


def best_of(
    rivals: dict[str, dict[str, adsel.SplitPolicy]], played: list[cases.Case]
) -> pd.DataFrame:
    rows = {}
    for rival, grid in rivals.items():
        scores = cases.by_table(cases.league(grid, played))
        rows[f"{rival}, {scores['mean'].idxmax()}"] = scores.loc[scores["mean"].idxmax()]
        each = scores.drop(columns="mean").max()
        rows[f"{rival}, best for each table"] = pd.Series([*each, each.mean()], scores.columns)
    return pd.DataFrame(rows).T


def rules() -> None:
    names = "vi-cor-split", "thompson-split", "vi-cor-drift", "even"
    ours = {name: adsel.make_policy(name) for name in names} | {"The logged split": Logged()}
    ours["vi-cor-split, default limits"] = adsel.make_policy("vi-cor-split", max_growth="auto")
    for title, played in case_sets().items():
        scores = cases.league(ours, played, SEEDS if title == "Benchmark" else 1)
        scores["Best fixed ranking, in hindsight"] = traffic_cases.best_ranking(played)
        rivals = best_of(split_rivals.rules(), played)
        cases.show_scores(title, pd.concat([cases.by_table(scores), rivals]))


def limits() -> None:
    """Compare scores with the commands' limits and without, on enough seeds to tell them apart."""
    growths = {"default limits": "auto", "max_growth 2": 2, "no limit": None}
    ours = {
        k: adsel.make_policy("vi-cor-split", max_growth=growth) for k, growth in growths.items()
    }
    scores = cases.league(ours, traffic_cases.benchmark(), 4 * SEEDS)
    cases.show_scores(f"{4 * SEEDS} seeds", cases.by_table(scores))


def libraries() -> None:
    cases.show_scores("Libraries", best_of(split_rivals.libraries(), traffic_cases.benchmark()))


def adaptive() -> None:
    """Score a rival that takes each impression in turn, on a few cases of the smallest table."""
    played = [case for case in traffic_cases.benchmark() if case.table == "Keyword"][::9]
    policies = {
        f"pybandits, δ = {delta}": split_rivals.PyBanditsAdaptive(delta) for delta in (0.01, 0.3)
    }
    policies |= {"pybandits, decay 0.95": split_rivals.PyBandits(0.95), "vi-cor-split": Variant()}
    cases.show_scores(f"{len(played)} cases", cases.by_table(cases.league(policies, played)))


def parts() -> None:
    policies = {
        "vi-cor-split": Variant(),
        "Without the look-ahead": Variant(tail_days=0.0),
        "With a test of one day, and a tail of 3": Variant(test_days=1.0, tail_days=3.0),
        "Without drift": Variant(steps=(1e-9,)),
        "With one filter": Variant(steps=(0.005,), noises=(0.02,)),
        "Without daily shocks": Variant(shock=1e-9),
        "Without weekdays": Variant(weekday=0.0),
        "Without the floor": Variant(floor=0.0),
    }
    means = pd.DataFrame(
        {
            k: cases.by_table(cases.league(policies, found, 2))["mean"]
            for k, found in case_sets().items()
        }
    )
    cases.show_scores("Change in the mean score", means[1:] - means.iloc[0], sign="+")


def held_out() -> None:
    """Score constants that were chosen on three tables, on the fourth's benchmark cases."""
    grid = [dict(zip(CONSTANTS, values, strict=True)) for values in product(*CONSTANTS.values())]
    policies = {str(constants): Variant(**constants) for constants in grid}
    benchmark, others = (
        cases.by_table(cases.league(policies, found, 3)) for found in case_sets().values()
    )
    both = (benchmark + others).drop(columns="mean") / 2
    chosen = {table: both.drop(columns=table).mean(axis=1).idxmax() for table in both}
    scores = [benchmark.loc[name, table] for table, name in chosen.items()]
    rows = [[*pair, f"{score:.1f}"] for pair, score in zip(chosen.items(), scores, strict=True)]
    rows.append(["mean", f"on all four: {both.mean(axis=1).idxmax()}", f"{np.mean(scores):.1f}"])
    show("Constants chosen on the other three tables", ["Table", "Chosen", "Score"], rows)
    means = benchmark["mean"]
    print(f"\nThe {len(grid)} settings score from {means.min():.1f} to {means.max():.1f}.")


def one_ad() -> None:
    """Return whether one belief could serve both kinds of table."""
    policies = {"vi-cor-drift": adsel.make_policy("vi-cor-drift"), "The rates' belief": AsOneAd()}
    scores = cases.league(policies, cases.benchmark(cases.DATA))
    cases.show_scores("One ad a day, on daily totals", cases.by_table(scores))


if __name__ == "__main__":
    every = rules, limits, libraries, adaptive, parts, held_out, one_ad
    steps = {step.__name__: step for step in every}
    for name in sys.argv[1:] or steps:
        steps[name]()
