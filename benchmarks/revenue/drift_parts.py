"""What vi-cor-drift's look-ahead and parts earn, and how true its forecasts are, on every table.

python -m benchmarks.revenue.drift_parts
"""

from itertools import product

import numpy as np
import pandas as pd

import adsel
from adsel.basics.arrays import Floats
from adsel.beliefs.drift import Model, drift_prior
from adsel.policies.bayes_ucb import BayesUcb
from adsel.policies.vi_cor_drift import ViCorDrift
from benchmarks.support import cases

WINDOWS, SEED = 40, 7
FRESH_SEED = 202  # no constant was chosen on its windows
NONE = (1e-6,)
UNSEEN_DAYS = 90


class Planner(ViCorDrift):
    def __init__(self, model: Model | None = None, **settings: object) -> None:
        super().__init__(self.Settings(**settings))
        self.model = model or Model()

    def start(self, train: Floats) -> None:
        self.belief = drift_prior(train, self.settings.correlated, self.model)


class Ucb(BayesUcb):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model

    def start(self, train: Floats) -> None:
        self.belief = drift_prior(train, model=self.model)


WITHOUT = {
    "any drift": Planner(Model(level_vars=NONE)),
    "any look-ahead": Planner(horizon=1),
    "the tail": Planner(tail=False),
    "the secant": Planner(Model(secant=False)),
    "the weekday effects": Planner(Model(weekday_vars=NONE)),
    "several drift rates": Planner(Model(level_vars=(0.05,), weekday_vars=(0.3,))),
    "each ad's own drift rate": Planner(Model(own_fit=0.0)),
    "the limit on outliers": Planner(Model(outlier=1e9)),
    "pooled noise": Planner(Model(pooling=0.1)),
    "correlation": Planner(correlated=False),
}
CONSTANTS = {
    "level_vars": (Model().level_vars, (0.001, 0.01, 0.1, 1.0)),
    "tail_days": (4, Model().tail_days, 16),
}


def look_ahead(title: str, played: list[cases.Case]) -> None:
    policies = {
        "vi-cor-drift": Planner(),
        "H = 3": Planner(horizon=3),
        "bayes-ucb, drift": Ucb(Model()),
        "ucb1": adsel.make_policy("ucb1"),
    }
    scores = cases.league(policies, played).assign(hindsight=cases.best_fixed(played).to_numpy())
    cases.show_scores(title, cases.by_table(scores).T)
    lead = (scores["vi-cor-drift"] - scores["bayes-ucb, drift"]).groupby(level=0).mean()
    print(f"\nLead over bayes-ucb: {lead.mean():.2f}, standard error over tables {lead.sem():.2f}")


def parts(sets: dict[str, list[cases.Case]]) -> None:
    policies = {"vi-cor-drift": Planner()} | {f"without {k}": v for k, v in WITHOUT.items()}
    means = pd.DataFrame(
        {
            name: cases.by_table(cases.league(policies, found))["mean"]
            for name, found in sets.items()
        }
    )
    cases.show_scores("Mean score", means[:1])
    cases.show_scores("Change in the mean score", means[1:] - means.iloc[0], sign="+")


def leaving_one_source_out(played: list[cases.Case]) -> None:
    """Score the constants that are best on the other sources, and bayes-ucb with the same."""
    grid = [dict(zip(CONSTANTS, values, strict=True)) for values in product(*CONSTANTS.values())]
    models = {str(constants): Model(**constants) for constants in grid}
    scores = cases.by_table(
        cases.league({k: Planner(model) for k, model in models.items()}, played)
    )
    means, rows = scores.pop("mean"), {}
    for table in scores:
        others = [k for k in scores if cases.TABLES[k].source != cases.TABLES[table].source]
        chosen = scores[others].mean(axis=1).idxmax()
        ucb = cases.scores(Ucb(models[chosen]), [case for case in played if case.table == table])
        rows[f"{table}: {chosen}"] = scores.loc[chosen, table], ucb.mean()
    held_out = pd.DataFrame(rows, ["vi-cor-drift", "bayes-ucb"]).T
    held_out.loc["mean"] = held_out.mean()
    cases.show_scores("With constants chosen on the other sources", held_out)
    print(f"\nThe {len(grid)} settings score from {means.min():.1f} to {means.max():.1f}.")


def forecasts(played: list[cases.Case]) -> None:
    """Return the day after each case's training days, and the day after a long spell unseen."""
    rows = []
    for table, train, test, _ in played:
        belief, size = drift_prior(train), train.mean(axis=0)
        low, high = belief.interval()
        row = {
            "table": table,
            "small": size < np.median(size),
            "held": (low <= test[0]) & (test[0] <= high),
            "error": np.abs(belief.mean - test[0]) / size,
            "naive": np.abs(train[-7:].mean(axis=0) - test[0]) / size,
        }
        if len(test) > UNSEEN_DAYS + 1:
            unseen = drift_prior(np.vstack([train, np.full_like(test[: UNSEEN_DAYS + 1], np.nan)]))
            row |= {"later": unseen.mean / size, "now": belief.mean / size}
        rows.append(pd.DataFrame(row))
    ads = pd.concat(rows)
    sums = ads.groupby("table", sort=False).sum()
    held = ads.groupby(["table", "small"], sort=False)["held"].mean().unstack()
    figures = {
        "Interval holds, smaller ads": held[True],
        "Larger ads": held[False],
        "Absolute error, over that of last week's mean": sums["error"] / sums["naive"],
        "Expected payoff 13 weeks on, over today's": sums["later"] / sums["now"],
    }
    percent = 100 * pd.DataFrame(figures).loc[sums.index]
    percent.loc["mean"] = percent.mean()
    cases.show_scores("Forecasts, in %", percent)


def main() -> None:
    real = cases.further(cases.DATA, WINDOWS, SEED)
    look_ahead("Score", real)
    look_ahead("Score on fresh windows", cases.further(cases.DATA, 5 * WINDOWS, FRESH_SEED))
    forecasts(cases.further(cases.DATA, 5 * WINDOWS, SEED))
    leaving_one_source_out(real)
    parts(
        {
            "Real": real,
            "Benchmark": cases.benchmark(cases.DATA),
            "Synthetic": cases.synthetic(24, 1),
        }
    )


if __name__ == "__main__":
    main()
