"""What adsel's policies earn, beside bayesianbandits and MABWiser at their best settings.

    python -m benchmarks.revenue.one_ad

adsel's policies run as they come. Each library's grid is searched on the benchmark's own cases,
which flatters it. Its finalists then play with more seeds, and also on the other sets of cases.
"""

import pandas as pd

import adsel
from benchmarks.support import cases, rivals

SEEDS = 3
FINALISTS = 2
OURS = {
    "vi-cor-drift": {},
    "bayes-ucb": {"belief": "drift"},
    "thompson": {"belief": "drift"},
    "epsilon-greedy": {"belief": "drift"},
    "ucb1": {},
    "vi-cor": {"horizon": 2, "noise_scale": 1},
    "myopic": {"noise_scale": 1},
    "random": {},
}
DRAW_AT_RANDOM = ("thompson", "epsilon-greedy", "random")


def our_scores(played: list[cases.Case]) -> pd.DataFrame:
    def among(names: list[str], seeds: int) -> pd.DataFrame:
        policies = {name: adsel.make_policy(name, **OURS[name]) for name in names}
        return cases.league(policies, played, seeds)

    steady = [name for name in OURS if name not in DRAW_AT_RANDOM]
    scores = pd.concat([among(steady, 1), among(list(DRAW_AT_RANDOM), SEEDS)], axis=1)
    labels = {
        name: " ".join([name, *(f"{key}={value}" for key, value in settings.items())])
        for name, settings in OURS.items()
    }
    return scores[list(OURS)].rename(columns=labels)


def finalists(library: str, grid: dict[str, adsel.Policy]) -> dict[str, adsel.Policy]:
    """Return the best settings overall, and the best of each table."""
    searched = cases.by_table(cases.league(grid, cases.benchmark(cases.DATA)))
    best = [*searched["mean"].nlargest(FINALISTS).index, *searched.idxmax()]
    print(f"{library}: {len(set(best))} finalists of {len(grid)} settings", flush=True)
    return {name: grid[name] for name in best}


def compare(
    title: str, played: list[cases.Case], libraries: dict[str, dict[str, adsel.Policy]], seeds: int
) -> None:
    table = cases.by_table(our_scores(played))
    for library, policies in libraries.items():
        theirs = cases.by_table(cases.league(policies, played, seeds))
        best = theirs["mean"].idxmax()
        table.loc[f"{library}, best setting ({best})"] = theirs.loc[best]
        each = theirs.drop(columns="mean").max()
        table.loc[f"{library}, best setting for each table"] = [*each, each.mean()]
    hindsight = cases.best_fixed(played).to_frame("Best fixed ad, in hindsight")
    cases.show_scores(title, pd.concat([table, cases.by_table(hindsight)]))


def main() -> None:
    libraries = {
        "bayesianbandits": finalists("bayesianbandits", rivals.bayesianbandits_grid()),
        "MABWiser": finalists("MABWiser", rivals.mabwiser_grid()),
    }
    benchmark = cases.benchmark(cases.DATA)
    compare("The benchmark", benchmark, libraries, SEEDS)
    others = cases.further(cases.DATA, 40, 1, dict.fromkeys(case.table for case in benchmark))
    compare("Other windows of the same tables", others, libraries, 1)
    compare("Synthetic markets", cases.synthetic(24, seed=1), libraries, 1)


if __name__ == "__main__":
    main()
