"""The report's tables, as text that the page and the terminal lay out."""

from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, first_best
from adsel.histories.datasets import Dataset
from adsel.report.comparison import Comparison
from adsel.sweep.runs import Setting

_NORMAL_PAIR = ("ucb1-normal", "ucb1-normal-cor")


class Cell(NamedTuple):
    text: str
    detail: str = ""
    marked: bool = False


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Cell]]
    words: tuple[int, ...] = (0,)
    """The columns that hold words; the others hold numbers."""


def ranking(comparison: Comparison) -> Table:
    rows = [
        [
            Cell(standing.policy, marked=standing is comparison.standings[0]),
            Cell(f"{comparison.estimate(standing.held_out)}"),
            Cell(f"{comparison.mean(comparison.scores[standing.best]):.1f}"),
            Cell(f"{len(standing.settings):,}"),
            Cell(" ".join(standing.best.assignments) or "defaults"),
        ]
        for standing in comparison.standings
    ]
    return Table(["Policy", "Score", "Best in grid", "Settings", "Best setting"], rows, (0, 4))


def by_dataset(comparison: Comparison) -> Table:
    """The paper's Table 2."""
    held_out = [standing.held_out for standing in comparison.standings]
    columns, rows = [*held_out, comparison.best_fixed_ad()], []
    for name, dataset in _rows(comparison):
        estimates = [comparison.estimate(scores, dataset) for scores in columns]
        means = np.array([estimate.mean for estimate in estimates[:-1]]).round(9)
        best, test, star = first_best(means), "no second policy", ""
        if len(means) > 1:
            second = first_best(means, np.arange(len(means)) != best)
            gap = comparison.difference(held_out[best], held_out[second], dataset)
            test, star = gap.evidence, "*" * gap.significant
        row = [Cell(name)]
        for column, (mean, margin) in enumerate(estimates):
            marked = column < len(means) and bool(means[column] == means[best])
            detail = "" if margin is None else f"± {margin:.1f}"
            row.append(Cell(f"{mean:.1f}{star * marked}", detail, marked))
        rows.append([*row, Cell(test)])
    policies = [standing.policy for standing in comparison.standings]
    header = ["Dataset", *policies, "Best fixed ad in hindsight", "Best against second"]
    return Table(header, rows, (0, len(header) - 1))


def correlation_gains(comparison: Comparison) -> Table | None:
    """Each policy with correlation less the same without, over settings that differ in no more."""
    pairs = _correlation_pairs(comparison)
    if not pairs:
        return None
    rows = []
    for name, dataset in _rows(comparison):
        gaps = [comparison.difference(used, unused, dataset) for used, unused in pairs.values()]
        cells = (Cell(f"{gap.points:+}", gap.evidence, gap.significant) for gap in gaps)
        rows.append([Cell(name), *cells])
    return Table(["Dataset", *pairs], rows)


def forced_days(comparison: Comparison) -> Table | None:
    settings = [one.best for one in comparison.standings if one.policy in _NORMAL_PAIR]
    if not settings:
        return None
    rows = []
    for dataset in comparison.datasets:
        shares = (comparison.results[dataset, setting].forced_share for setting in settings)
        rows.append([Cell(dataset.name), *(Cell(f"{share:.0%}") for share in shares)])
    return Table(["Dataset", *(setting.label for setting in settings)], rows)


def best_settings(comparison: Comparison, most: int) -> Table:
    means = {setting: comparison.mean(scores) for setting, scores in comparison.scores.items()}
    rows = [
        [
            Cell(setting.label),
            Cell(f"{means[setting]:.1f}"),
            Cell(f"{seconds(comparison, setting):.2f}"),
        ]
        for setting in sorted(means, key=lambda setting: -means[setting])[:most]
    ]
    return Table(["Setting", "Score", "Seconds a run"], rows)


def seconds(comparison: Comparison, setting: Setting) -> float:
    return float(np.mean([result.seconds for result in comparison.of_setting(setting)]))


def _rows(comparison: Comparison) -> list[tuple[str, Dataset | None]]:
    overall = [("All datasets", None)] if len(comparison.datasets) > 1 else []
    return [*overall, *((dataset.name, dataset) for dataset in comparison.datasets)]


def _correlation_pairs(comparison: Comparison) -> dict[str, tuple[Floats, Floats]]:
    def described(policy: str, setting: Setting, *ignored: str) -> str:
        return repr([policy, [item for item in setting.params.items() if item[0] not in ignored]])

    without = {
        described(setting.policy, setting, "correlated"): scores
        for setting, scores in comparison.scores.items()
        if setting.params.get("correlated") is False or setting.policy == _NORMAL_PAIR[0]
    }
    pairs: dict[str, list[tuple[Floats, Floats]]] = {}
    for setting, scores in comparison.scores.items():
        if setting.policy == _NORMAL_PAIR[1]:
            twin = described(_NORMAL_PAIR[0], setting, "noise_var", "noise_scale")
        elif setting.params.get("correlated") is True:
            twin = described(setting.policy, setting, "correlated")
        else:
            continue
        if twin in without:
            pairs.setdefault(setting.policy, []).append((scores, without[twin]))
    return {policy: tuple(np.mean(found, axis=0)) for policy, found in pairs.items()}
