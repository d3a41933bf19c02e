"""Figures of what the policies did."""

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from adsel.playing.replay import NO_AD
from adsel.report.figures.style import COLOURS, GREY, Canvas, legend_below, legend_beside, panels

_MOST_DATASETS, _MOST_COLOURED = 40, 9
_MARKERS = "osD^v<>PXh"


def cumulative(canvas: Canvas) -> Figure:
    """The paper's Figure 2."""
    comparison = canvas.comparison
    figure, shown = canvas.dataset_panels(columns=2, height=3.6)
    for panel, dataset in shown:
        cases = np.flatnonzero(comparison.within(dataset))
        chunks = [comparison.cases[case][1] for case in cases]
        days = np.arange(1, dataset.golden.shape[1] + 1)
        panel.plot(days, dataset.golden[chunks].mean(axis=0).cumsum(), "k:", label="golden")
        for standing in comparison.standings:
            daily = []
            for chunk, chosen in zip(chunks, standing.chosen[cases], strict=True):
                key = comparison.results[dataset, standing.settings[chosen]].run.key
                daily.append(canvas.outcome(key).payoffs(dataset)[chunk].mean(axis=0))
            panel.plot(
                days,
                np.mean(daily, axis=0).cumsum(),
                color=canvas.colour[standing.policy],
                linewidth=2.2 if standing is comparison.standings[0] else 1.1,
                label=canvas.lettering(standing.policy),
            )
        panel.set(xlabel="replayed day", ylabel="cumulative payoff")
    legend_below(figure, shown[0][0])
    return figure


def across_datasets(canvas: Canvas) -> Figure:
    """The paper's Figure 3."""
    comparison = canvas.comparison
    datasets, standings = comparison.datasets[:_MOST_DATASETS], comparison.standings
    row_inches = max(0.42, 2.0 / len(datasets))
    figure, [panel] = panels(1, 1, 0.7 + row_inches * len(datasets))
    rows = np.arange(len(datasets))
    for index, standing in enumerate(standings):
        estimates = [comparison.estimate(standing.held_out, dataset) for dataset in datasets]
        panel.errorbar(
            [estimate.mean for estimate in estimates],
            rows + 0.7 * ((index + 0.5) / len(standings) - 0.5),
            xerr=[estimate.margin or 0.0 for estimate in estimates],
            fmt=_MARKERS[index % len(_MARKERS)],
            markersize=5,
            elinewidth=0.6,
            color=canvas.colour[standing.policy],
            label=canvas.lettering(standing.policy),
        )
    for row in rows[::2]:
        panel.axhspan(row - 0.5, row + 0.5, color="#f3f3f3", zorder=0)
    panel.set_yticks(rows, [canvas.lettering(dataset.name, 40) for dataset in datasets])
    panel.set(xlabel="score (golden = 100)", ylim=(len(datasets) - 0.5, -0.5))
    legend_below(figure, panel)
    return figure


def picks(canvas: Canvas) -> Figure | None:
    comparison = canvas.comparison
    if any(dataset.has_exposures for dataset in canvas.datasets):
        return None
    height = max(2.3, 0.26 * len(comparison.standings) + 1)
    figure, shown = canvas.dataset_panels(columns=1, height=height, most=3)
    for panel, dataset in shown:
        paid = np.nan_to_num(dataset.payoffs[dataset.replayed[-1]], nan=-np.inf)
        rows = [np.where(np.isfinite(paid).any(axis=1), paid.argmax(axis=1), NO_AD)]
        for standing in comparison.standings:
            key = comparison.results[dataset, standing.best].run.key
            rows.append(canvas.outcome(key).picks[-1, 0])
        grid = np.array(rows)
        counts = np.bincount(grid[grid != NO_AD], minlength=len(dataset.ads))
        most_shown = np.sort(np.argsort(-counts, kind="stable")[:_MOST_COLOURED])
        palette = np.array([to_rgba(GREY)] * len(dataset.ads) + [to_rgba("white")])
        palette[most_shown] = COLOURS[: len(most_shown)]
        extent = 0.5, grid.shape[1] + 0.5, len(grid) - 0.5, -0.5
        panel.imshow(palette[grid], aspect="auto", interpolation="nearest", extent=extent)
        panel.hlines(np.arange(1, len(grid)) - 0.5, *extent[:2], color="white", linewidth=3)
        names = ["golden", *(canvas.lettering(one.policy) for one in comparison.standings)]
        panel.set_yticks(range(len(grid)), names)
        panel.set_xlabel(f"replayed day, from {dataset.dates[dataset.chunks[-1].split]}")
        keys = [(palette[ad], canvas.lettering(dataset.ads[ad])) for ad in most_shown]
        keys += [(GREY, "another ad")] * (len(dataset.ads) > _MOST_COLOURED)
        legend_beside(panel, [Patch(color=one) for one, _ in keys], [name for _, name in keys])
    return figure


def beliefs(canvas: Canvas) -> Figure | None:
    """On the first dataset, for the best policy that keeps estimates."""
    dataset = canvas.datasets[0]
    if dataset.has_exposures:
        return None
    for standing in canvas.comparison.standings:
        key = canvas.comparison.results[dataset, standing.best].run.key
        if daily := canvas.recorded.belief(key).get("daily"):
            break
    else:
        return None
    paid, shown = dataset.payoffs[dataset.replayed[-1]], canvas.outcome(key).picks[-1, 0]
    days, believed = np.arange(1, len(paid) + 1), np.array(daily["days"]) + 1
    means, sds = np.array(daily["mean"], float), np.array(daily["sd"], float)
    figure, axes = panels(len(daily["ads"]), 3, 1.9)
    for panel, ad, mean, sd in zip(axes, daily["ads"], means, sds, strict=True):
        colour = COLOURS[0]
        panel.plot(days, paid[:, ad], color="#999", linewidth=0.7, label="payoff")
        panel.plot(believed, mean, color=colour, label="believed mean")
        low, high = mean - 2 * sd, mean + 2 * sd
        panel.fill_between(believed, low, high, color=colour, alpha=0.15, lw=0, label="± 2 sd")
        panel.plot(days[shown == ad], paid[shown == ad, ad], "k.", markersize=3, label="shown")
        panel.set_title(canvas.lettering(dataset.ads[ad]), fontsize=9)
    title = f"{canvas.lettering(standing.best.label, 64)} on {canvas.lettering(dataset.name, 40)}"
    figure.suptitle(f"{title}, by replayed day", fontsize=10)
    legend_below(figure, axes[0])
    return figure
