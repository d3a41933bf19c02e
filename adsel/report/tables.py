"""The report's tables, as text that the page and the terminal lay out."""

import numpy as np

from adsel.basics.arrays import Floats, first_best
from adsel.basics.tables import Cell, Table
from adsel.histories.datasets import Dataset
from adsel.report import amounts
from adsel.report.comparison import DEFAULT_FOR_SPLITS, NORMAL_PAIR, Comparison, Standing
from adsel.report.drill_down import DrillDown
from adsel.report.gains import OTHER_CURVES, Gain, Gains, gain_from_sharing
from adsel.report.recommendation import unlimited
from adsel.sweep.runs import Setting


def ranking(comparison: Comparison, featured: Standing, whole: bool = True) -> Table:
    """Return the policies by score.

    Those that lack the default's limits come last, and only in the `whole` table.
    """
    own, apart = comparison.standing(featured.policy) or featured, unlimited(comparison)
    standings = [standing for standing in comparison.standings if standing not in apart]
    if whole:
        standings += apart
    rows = [
        [
            Cell(
                standing.policy, "without the limits" if standing in apart else "", standing is own
            ),
            Cell(f"{comparison.mean(standing.held_out):z.1f}"),
            Cell("" if standing is own else f"{comparison.lead(standing, own, likeliest=False):+}"),
            Cell(f"{comparison.mean(comparison.scores[standing.best]):z.1f}"),
            Cell(f"{len(standing.settings):,}"),
            Cell(" ".join(standing.best.assignments) or "defaults"),
        ]
        for standing in standings
    ]
    against = f"Against {featured.policy}"
    header = ["Policy", "Score", against, "Best in grid", "Settings", "Best setting"]
    return Table(header, rows, (0, 5))


def earnings(comparison: Comparison, gains: list[Gains]) -> Table:
    """Return a row for each dataset and no total, since their units or their traffic may differ."""
    first_steps = any(gain.has_first_step for gain in gains)
    datasets, is_axis = [gain.dataset for gain in gains], bool(comparison.along_elasticity)
    columns = {
        "Dataset": [Cell(dataset.name) for dataset in datasets],
        "Unit": [Cell(amounts.unit(dataset.history.measure)) for dataset in datasets],
    }
    if any(dataset.elasticity != 1 for dataset in datasets) and not is_axis:
        columns["Elasticity"] = [Cell(f"{dataset.elasticity:g}") for dataset in datasets]
    names = "Logged", "First step" if first_steps else "Gain", "95% interval"
    for index, name in enumerate(names):
        columns[name] = [_gain_cells(gain.headline)[index] for gain in gains]
    for e in OTHER_CURVES if any(gain.on_other_curves for gain in gains) and not is_axis else ():
        columns[f"At {e:g}"] = [Cell(gain.on_other_curves.get(e, "")) for gain in gains]
    if first_steps:
        columns["Throughout"] = [
            Cell("untested" if gain.withholds_replay else gain.throughout.change) for gain in gains
        ]
    return Table([*columns], [*map(list, zip(*columns.values(), strict=True))], (0, 1))


def placements(comparison: Comparison, view: DrillDown) -> Table:
    """Return the total, and then each placement, the one that earned most first."""
    dataset, standing = view.dataset, view.standing
    history, measure = dataset.history, dataset.history.measure
    gains = Gains(comparison, standing, dataset)
    gain = gains.headline
    sharing = gain_from_sharing(comparison, standing, dataset)
    order = np.argsort(-gain.baseline.sum(axis=0), kind="stable").tolist()
    levels = view.belief.levels * measure.scale
    rows = []
    for place in [None, *(place for place in order if gain.exposures[:, place].any())]:
        own = gain.within(place)
        row = [
            Cell("All placements" if place is None else history.placement_names[place]),
            Cell("" if place is None else amounts.number(levels[place])),
            Cell(amounts.number(own.exposures.sum())),
            *_gain_cells(own),
        ]
        if sharing:
            row += _gain_cells(sharing.within(place))[1:]
        rows.append(row)
    header = ["Placement", "Level", measure.divided.capitalize(), "Logged"]
    header += ["First step" if gains.has_first_step else "Gain", "95% interval"]
    if sharing:
        header += ["From sharing", "95% interval"]
    return Table(header, rows)


def _gain_cells(gain: Gain) -> list[Cell]:
    return [
        Cell(gain.text(gain.baseline.sum())),
        Cell(gain.change, marked=gain.estimate.clear),
        Cell(gain.interval or "too few days"),
    ]


def by_dataset(comparison: Comparison) -> Table:
    """Return the paper's Table 2."""
    held_out = [standing.held_out for standing in comparison.standings]
    columns, rows = [*held_out, comparison.best_fixed_ad()], []
    for name, dataset in _rows(comparison):
        estimates = [comparison.estimate(scores, dataset) for scores in columns]
        means = np.array([estimate.mean for estimate in estimates[:-1]]).round(9)
        best, test, star = first_best(means), "no second policy", ""
        if len(means) > 1:
            second = first_best(means, np.arange(len(means)) != best)
            gap = comparison.difference(held_out[best], held_out[second], dataset)
            test, star = gap.evidence, "*" if gap.significant else ""
        row = [Cell(name)]
        for column, (mean, margin) in enumerate(estimates):
            marked = column < len(means) and bool(means[column] == means[best])
            detail = "" if margin is None else f"± {margin:.1f}"
            row.append(Cell(f"{mean:.1f}{star if marked else ''}", detail, marked))
        rows.append([*row, Cell(test)])
    policies = [standing.policy for standing in comparison.standings]
    fixed = f"Best fixed {'split' if comparison.has_curves else 'ad'} in hindsight"
    header = ["Dataset", *policies, fixed, "Best against second"]
    return Table(header, rows, (0, len(header) - 1))


def correlation_gains(comparison: Comparison) -> Table | None:
    """Return each policy's gain from correlation, over settings that differ in nothing else."""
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
    settings = [
        standing.best for standing in comparison.standings if standing.policy in NORMAL_PAIR
    ]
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
    pairs: dict[str, list[tuple[Floats, Floats]]] = {}
    for setting, twin in comparison.uncorrelated.items():
        if setting.policy != DEFAULT_FOR_SPLITS:  # its gain stands with the placements
            scores = comparison.scores[setting], comparison.scores[twin]
            pairs.setdefault(setting.policy, []).append(scores)
    return {policy: tuple(np.mean(found, axis=0)) for policy, found in pairs.items()}
