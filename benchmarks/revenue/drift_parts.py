"""What each part of vi-cor-drift earns, and how much its constants owe to the tables that score it.

python -m benchmarks.revenue.drift_parts
"""

from itertools import product

import pandas as pd

from adsel.basics.arrays import Floats
from adsel.beliefs.drift import Model, drift_prior
from adsel.policies.vi_cor_drift import ViCorDrift
from benchmarks.support import cases
from benchmarks.support.measuring import show

NONE = (1e-6,)


class Variant(ViCorDrift):
    def __init__(self, model: Model | None = None, **settings: object) -> None:
        super().__init__(self.Settings(**settings))
        self.model = model or Model()

    def start(self, train: Floats) -> None:
        self.belief = drift_prior(train, self.settings.correlated, self.model)


WITHOUT = {
    "any drift": Variant(Model(level_vars=NONE, swing_vars=NONE)),
    "the swing": Variant(Model(swing_vars=NONE)),
    "the moving level": Variant(Model(level_vars=NONE)),
    "the weekday effects": Variant(Model(weekday_vars=NONE)),
    "several paces": Variant(Model(level_vars=(0.04,), swing_vars=(1.0,), weekday_vars=(0.1,))),
    "the square root": Variant(Model(root=False)),
    "pooled noise": Variant(Model(pooling=0.5)),
    "correlation": Variant(correlated=False),
    "the tail": Variant(tail=False),
    "any look-ahead": Variant(horizon=1),
}
CONSTANTS = {"persistence": (0.7, 0.8, 0.9, 0.95), "tail_days": (4, 8, 16), "root": (True, False)}


def parts(sets: dict[str, list[cases.Case]]) -> None:
    policies = {"vi-cor-drift": Variant()} | {f"without {k}": v for k, v in WITHOUT.items()}
    means = pd.DataFrame(
        {name: cases.by_table(cases.league(policies, one))["mean"] for name, one in sets.items()}
    )
    cases.show_scores("Mean score", means[:1])
    cases.show_scores("Change in the mean score", means[1:] - means.iloc[0], sign="+")


def leaving_one_table_out(played: list[cases.Case]) -> None:
    grid = [dict(zip(CONSTANTS, one, strict=True)) for one in product(*CONSTANTS.values())]
    policies = {str(constants): Variant(Model(**constants)) for constants in grid}
    scores = cases.by_table(cases.league(policies, played))
    means = scores.pop("mean")
    chosen = {table: scores.drop(columns=table).mean(axis=1).idxmax() for table in scores}
    held_out = pd.Series({table: scores.loc[name, table] for table, name in chosen.items()})
    rows = [[table, name, f"{held_out[table]:.1f}"] for table, name in chosen.items()]
    rows.append(["mean", "", f"{held_out.mean():.1f}"])
    show("Constants chosen on the other three tables", ["Table", "Chosen", "Score"], rows)
    print(f"\nThe {len(grid)} settings score from {means.min():.1f} to {means.max():.1f}.")


def main() -> None:
    benchmark = cases.benchmark(cases.DATA)
    others = cases.further(cases.DATA, 40, seed=1)
    parts({"Benchmark": benchmark, "Other windows": others, "Synthetic": cases.synthetic(24, 1)})
    leaving_one_table_out(benchmark)


if __name__ == "__main__":
    main()
