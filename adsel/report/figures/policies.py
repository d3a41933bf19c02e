"""Figures of what the policies did."""

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from adsel.basics.arrays import Bools, Floats, Ints
from adsel.histories.elasticity import Elasticity
from adsel.playing.replay import NO_AD
from adsel.report.drill_down import MOST_DETAILED, DrillDown
from adsel.report.figures.layout import LINE, inches, legend_beside, panels
from adsel.report.figures.style import DARK_GREY, MID_GREY, Canvas, without_spikes

_MOST_DATASETS, _MOST_BELIEFS = 40, 6
_NEGLIGIBLE = 0.015  # of the importance of the ad that matters most
_MARKERS = "osD^v<>PXh"


def cumulative(canvas: Canvas) -> Figure:
    """Draw the paper's Figure 2."""
    comparison, names = canvas.comparison, _policy_names(canvas)
    height = max(2.8, LINE * (len(names) + 1))
    figure, axes = panels(len(canvas.views), 2, height, legend=["golden", *names])
    for panel, view in zip(axes, canvas.views, strict=True):
        dataset = view.dataset
        chunks = [chunk for owner, chunk in comparison.cases if owner is dataset]
        days = np.arange(1, dataset.golden.shape[1] + 1)
        panel.plot(days, dataset.golden[chunks].mean(axis=0).cumsum(), "k:", label="golden")
        for standing, name in zip(comparison.standings, names, strict=True):
            panel.plot(
                days,
                standing.daily(dataset).mean(axis=0).cumsum(),
                color=canvas.colour[standing.policy],
                linewidth=2.2 if standing.policy == canvas.featured.policy else 1.1,
                label=name,
            )
        payoff = canvas.lettering(view.history.measure.payoff, 28)
        panel.set(xlabel="replayed day", ylabel=f"cumulative {payoff}", title=canvas.title(view))
    legend_beside(axes[:2][-1])
    return figure


def across_datasets(canvas: Canvas) -> Figure:
    """Draw the paper's Figure 3."""
    comparison, names = canvas.comparison, _policy_names(canvas)
    datasets, standings = comparison.datasets[:_MOST_DATASETS], comparison.standings
    labels = [canvas.lettering(dataset.name, 40) for dataset in datasets]
    height = max(0.42 * len(datasets), LINE * len(names), 1.2)
    figure, [panel] = panels(1, 1, height, inches(labels) + 0.25, legend=names)
    rows = np.arange(len(datasets))
    for index, (standing, name) in enumerate(zip(standings, names, strict=True)):
        estimates = [comparison.estimate(standing.held_out, dataset) for dataset in datasets]
        means, margins = np.array(
            [(estimate.mean, estimate.margin or 0.0) for estimate in estimates]
        ).T
        y, colour = rows + 0.8 * ((index + 0.5) / len(names) - 0.5), canvas.colour[standing.policy]
        panel.hlines(y, means - margins, means + margins, color=colour, linewidth=0.6)
        panel.plot(means, y, _MARKERS[index % len(_MARKERS)], ms=5, color=colour, label=name)
    for row in rows[::2]:
        panel.axhspan(row - 0.5, row + 0.5, color="#f3f3f3", zorder=0)
    panel.set_yticks(rows, labels)
    panel.set(xlabel="score (golden = 100)", ylim=(len(datasets) - 0.5, -0.5))
    legend_beside(panel)
    return figure


def picks(canvas: Canvas) -> Figure:
    """Draw the ad with the largest share on each day, in the placement that earned most."""
    views, names = canvas.views[:MOST_DETAILED], ["golden", *_policy_names(canvas)]
    height = max(11 * LINE, 0.24 * len(names))
    figure, axes = panels(
        len(views), 1, height, inches(names) + 0.25, legend=canvas.ad_names(views)
    )
    for panel, view in zip(axes, views, strict=True):
        history = view.history
        place = int(history.by_placement(np.abs(history.payoffs).sum(axis=0)).argmax())
        columns = history.columns_by_placement[place]
        levels = Elasticity(view.dataset.elasticity).levels(history)
        merits = [np.nan_to_num(levels, nan=-np.inf)]
        merits += [view.shares_of(standing) for standing in canvas.comparison.standings]
        grid = np.array([_largest(merit[:, columns], history.ran[:, columns]) for merit in merits])
        palette = np.vstack([canvas.ad_colours(view)[view.ad_of[columns]], to_rgba("white")])
        extent = 0.5, grid.shape[1] + 0.5, len(grid) - 0.5, -0.5
        panel.imshow(palette[grid], aspect="auto", interpolation="nearest", extent=extent)
        panel.hlines(np.arange(1, len(grid)) - 0.5, *extent[:2], color="white", linewidth=3)
        panel.set_yticks(range(len(grid)), names)
        where = [canvas.lettering(history.placement_names[place])] if history.placements else []
        panel.set_title(canvas.title(view, *where))
        panel.set_xlabel(f"replayed day, from {view.dates[0]:%Y-%m-%d}")
        legend_beside(panel, canvas.ad_keys(view))
    return figure


def _largest(merits: Floats, offered: Bools) -> Ints:
    """Return each day's largest column, or NO_AD if none is on offer or several all tie."""
    is_even = ((merits == merits.max(axis=1, keepdims=True)) | ~offered).all(axis=1)
    return np.where(is_even & (offered.sum(axis=1) != 1), NO_AD, merits.argmax(axis=1))


def beliefs(canvas: Canvas) -> Figure | None:
    """Draw the first dataset's beliefs, of the featured policy or else the best that has any."""
    view = canvas.views[0]
    for standing in [canvas.featured, *canvas.comparison.standings]:
        if trace := view.trace_of(standing):
            break
    else:
        return None
    paid, most = view.history.rates * view.scale, view.shares_of(standing) > 0.5
    days, believed = np.arange(1, len(paid) + 1), np.array(trace["days"]) + 1
    floor = -np.inf if (view.past.payoffs < 0).any() else 0.0
    traced = _worth_showing(view, trace["ads"])
    keys = ["logged" if view.dataset.has_exposures else "payoff", "believed mean", "± 2 sd"]
    keys.append("had most traffic" if view.dataset.has_exposures else "shown")
    policy = canvas.lettering(standing.policy, 20)
    figure, axes = panels(len(traced), 3, 1.4, legend=[*keys, policy])
    for panel, index in zip(axes, traced, strict=True):
        column = trace["ads"][index]
        mean, sd = (np.array(trace[name][index], float) * view.scale for name in ("mean", "sd"))
        colour, own = canvas.ad_colours(view, MID_GREY)[view.ad_of[column]], paid[:, column]
        if len(ran := days[~np.isnan(own)]):  # no belief matters before or after the ad's life
            mean[(believed < ran[0]) | (believed > ran[-1])] = np.nan
        panel.plot(days, own, color=DARK_GREY, linewidth=0.5, label=keys[0])
        panel.plot(believed, mean, color=colour, label=keys[1])
        low, high = (np.maximum(mean + side * sd, floor) for side in (-2, 2))
        panel.fill_between(believed, low, high, color=colour, alpha=0.2, lw=0, label=keys[2])
        panel.plot(days[most[:, column]], own[most[:, column]], "k.", ms=3, label=keys[3])
        without_spikes(panel, own, mean)
        panel.set_title(canvas.column_name(view, column), fontsize=8)
        panel.set_xlim(0, len(days) + 1)
    axes[0].set_ylabel("rate" if view.dataset.has_exposures else "payoff")
    axes[-1].set_xlabel("replayed day")
    legend_beside(axes[:3][-1], title=policy)
    return figure


def _worth_showing(view: DrillDown, columns: list[int]) -> list[int]:
    """Return positions among the traced `columns`, the most important first."""
    importance = view.importance()[columns]
    ranked = np.argsort(-importance, kind="stable")[:_MOST_BELIEFS]
    return [int(index) for index in ranked if importance[index] >= _NEGLIGIBLE * importance.max()]


def _policy_names(canvas: Canvas) -> list[str]:
    return [canvas.lettering(standing.policy) for standing in canvas.comparison.standings]
