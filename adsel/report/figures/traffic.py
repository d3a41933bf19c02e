"""Figures of datasets with exposures: the gain, the shares, the rates and the placements."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from adsel.basics.arrays import Floats, Ints
from adsel.basics.text import counted
from adsel.report import amounts
from adsel.report.drill_down import MOST_DETAILED, DrillDown, distinct
from adsel.report.figures.layout import (
    LINE,
    SMALL,
    WIDTH,
    colour_bar,
    inches,
    legend_beside,
    panels,
    place,
    short_number,
)
from adsel.report.figures.style import DARK_GREY, GREY, MID_GREY, Canvas, date_axis
from adsel.report.gains import Gains

_MOST_RATES, _MOST_ADS, _MOST_PLACEMENTS, _MOST_NUMBERED = 14, 16, 14, 80


def gain(canvas: Canvas) -> Figure | None:
    views = _with_exposures(canvas.views)
    if not views:
        return None
    colour, keys = canvas.colour[canvas.featured.policy], dict[str, object]()
    figure, axes = panels(len(views), 2, 2.0, legend=["throughout"])
    for panel, view in zip(axes, views, strict=True):
        gains = Gains(canvas.comparison, canvas.featured, view.dataset)
        lines = {"first step": gains.headline} if gains.has_first_step else {}
        lines |= {} if gains.withholds_replay else {"throughout": gains.throughout}
        dates = view.dataset.days[gains.headline.rows]
        panel.axhline(0, color=DARK_GREY, lw=0.8)
        for name, own in lines.items():
            total = (own.earned - own.baseline).sum(axis=1).cumsum()
            style = "-" if own is gains.headline else "--"
            [keys[name]] = panel.plot(dates, total, style, color=colour, lw=1 + (style == "-"))
        date_axis(panel, dates)
        unit = canvas.lettering(amounts.unit(view.history.measure), 28)
        panel.set_title(canvas.title(view, f"gain in {unit}"))
    legend_beside(axes[:2][-1], [(line, name) for name, line in keys.items()])
    return figure


def shares(canvas: Canvas) -> Figure | None:
    """Draw each ad's part of the day's exposure, over all placements."""
    views = _with_exposures(canvas.views)[:MOST_DETAILED]
    if not views:
        return None
    figure, axes = panels(2 * len(views), 2, 13 * LINE, 0.65, 0.35, legend=canvas.ad_names(views))
    for view, left, right in zip(views, axes[::2], axes[1::2], strict=True):
        top, colours = canvas.coloured_ads(view), canvas.ad_colours(view)
        dates = view.dates.to_numpy()
        edges = np.append(dates, dates[-1] + np.diff(dates).min(initial=np.timedelta64(31, "D")))
        for panel, split in ((left, view.logged), (right, view.shares)):
            given = view.by_ad(split * view.traffic)
            given /= np.maximum(given.sum(axis=1, keepdims=True), np.finfo(float).tiny)
            layers = np.column_stack([given[:, top], given.sum(axis=1) - given[:, top].sum(axis=1)])
            layers = np.vstack([layers, layers[-1]]).T
            panel.stackplot(edges, layers, colors=[*colours[top], GREY], step="post", lw=0)
            panel.yaxis.set_major_formatter(PercentFormatter(1))
            panel.set(ylim=(0, 1), yticks=[0, 0.5, 1])
            date_axis(panel, dates)
        left.set_title(canvas.title(view, "your split"))
        right.set_title(canvas.lettering(view.standing.policy))
        legend_beside(right, canvas.ad_keys(view))
    return figure


def rates(canvas: Canvas) -> Figure | None:
    """Draw each rate beside its share's move, so that a bet on a little-known ad stands out."""
    views = _with_exposures(distinct(canvas.views))[:MOST_DETAILED]
    shown = [(view, columns) for view in views if len(columns := _running(view))]
    if not shown:
        return None
    names = [[canvas.column_name(view, column) for column in columns] for view, columns in shown]
    height = 0.27 * max(*map(len, names), 3)
    left = max(map(inches, names)) + 0.25
    figure, axes = panels(len(shown), 1, height, left, right=0.55 * (WIDTH - left))
    for panel, (view, columns), labels in zip(list(axes), shown, names, strict=True):
        colours = canvas.ad_colours(view, MID_GREY)[view.ad_of[columns]]
        _draw_rates(panel, view, columns, colours)
        panel.set_yticks(range(len(columns)), labels)
        panel.set(title=canvas.title(view, "rate"), xlabel=canvas.lettering(view.unit, 48))
        corner = panel.get_position()
        x, y = corner.x1 * WIDTH + 0.3, corner.y0 * figure.get_size_inches()[1]
        beside = place(figure, x, y, WIDTH - x - 0.2, height)
        _draw_moves(beside, view, columns, colours)
        lately = counted(len(view.rows[view.lately]), view.past.period)
        policy = canvas.lettering(view.standing.policy, 20)
        beside.set_title(f"share in the last {lately}: logged → {policy}")
        for side in (panel, beside):
            side.set_ylim(len(columns) - 0.4, -0.6)
    return figure


def _running(view: DrillDown) -> Ints:
    """Return the columns that matter most lately, by placement and then by rate."""
    importance, history = view.importance(view.lately), view.history
    columns = np.argsort(-importance, kind="stable")[:_MOST_RATES]
    columns = columns[importance[columns] > 0]
    weight = history.by_placement(importance)[places := history.placement_of[columns]]
    return columns[np.lexsort((-view.belief.mean[columns], places, -weight))]


def _draw_rates(panel: Axes, view: DrillDown, columns: Ints, colours: Floats) -> None:
    figures = np.array([view.belief.mean, *view.belief.true_interval()])
    (mean, low, high), rows = figures[:, columns] * view.scale, np.arange(len(columns))
    panel.hlines(rows, low, high, colors=colours.tolist(), linewidth=2)
    panel.scatter(mean, rows, s=28, c=colours)
    start, end = min(low.min(), 0.0), min(high.max(), 3 * np.abs(mean).max())
    if start < end:
        panel.set_xlim(start - 0.02 * (end - start), end + 0.03 * (end - start))
    panel.locator_params(axis="x", integer=False)
    panel.xaxis.set_major_formatter(short_number)


def _draw_moves(panel: Axes, view: DrillDown, columns: Ints, colours: Floats) -> None:
    (logged, given), rows = np.array(view.moves(view.lately))[:, columns], np.arange(len(columns))
    panel.hlines(rows - 0.2, 0, logged, colors=GREY, linewidth=5)
    panel.hlines(rows + 0.16, 0, given, colors=colours.tolist(), linewidth=7)
    exposures = view.history.exposures[view.lately, columns].sum(axis=0)
    for row, (before, after, exposure) in enumerate(zip(logged, given, exposures, strict=True)):
        amount = short_number(float(f"{exposure:.3g}"))
        text = f"{amounts.share(before)} ({amount}) → {amounts.share(after)}"
        weight = "bold" if after > max(2 * before, before + 0.1) else "normal"
        panel.text(max(before, after) + 0.02, row, text, va="center", size=SMALL, weight=weight)
    panel.set(xlim=(0, 1.75), xticks=[], yticks=[])
    panel.spines["bottom"].set_visible(False)


def placements(canvas: Canvas) -> Figure | None:
    """Draw ads × placements, each coloured by its rate as a multiple of the placement's level."""
    views = [view for view in distinct(canvas.views) if view.history.placements][:MOST_DETAILED]
    if not views:
        return None
    grids = [_rate_grid(canvas, view) for view in views]
    left = max(inches(ads) for *_, ads, _ in grids) + 0.25
    below = 0.6 * max(inches(places) for *_, places in grids) + 0.35
    height = max(0.24 * max(len(grid[0]) for grid in grids), 1.2)
    figure, axes = panels(len(views), 1, height, max(left, 1.5 * below), below, right=1.0)
    for panel, view, (rate, ratio, ads, places) in zip(axes, views, grids, strict=True):
        image = panel.imshow(
            ratio, cmap="RdBu", vmin=-2, vmax=2, aspect="auto", interpolation="nearest"
        )
        panel.set_xticks(
            range(len(places)), places, rotation=30, ha="right", rotation_mode="anchor"
        )
        panel.set_yticks(range(len(ads)), ads)
        panel.set(facecolor="#dcdcdc", title=canvas.title(view, canvas.lettering(view.unit, 64)))
        cells = np.argwhere(~np.isnan(rate))
        for row, column in cells if len(cells) <= _MOST_NUMBERED else []:
            text, colour = f"{rate[row, column]:.3g}", "w" if abs(ratio[row, column]) > 1.2 else "k"
            panel.text(column, row, text, ha="center", va="center", size=7, color=colour)
    colour_bar(figure, image, "rate ÷ level", {-2: "¼", -1: "½", 0: "1", 1: "2", 2: "4"})
    return figure


def _rate_grid(canvas: Canvas, view: DrillDown) -> tuple[Floats, Floats, list[str], list[str]]:
    """Return the rates, log₂ of their ratio to the level, and the rows' and columns' names."""
    history, levels = view.history, view.belief.levels
    rate, ran = np.full((len(view.dataset.ads), len(levels)), np.nan), history.ran.any(axis=0)
    rate[view.ad_of[ran], history.placement_of[ran]] = view.belief.mean[ran]
    places = np.argsort(-history.by_placement(view.importance()), kind="stable")[:_MOST_PLACEMENTS]
    places = places[np.argsort(-levels[places], kind="stable")]
    ads = view.ranked_ads[~np.isnan(rate[np.ix_(view.ranked_ads, places)]).all(axis=1)][:_MOST_ADS]
    rate = rate[np.ix_(ads, places)]
    ratio = np.log2((rate / np.where(levels[places] > 0, levels[places], np.inf)).clip(0.25, 4))
    ratio[:, levels[places] <= 0] *= 0  # no multiple of such a level means anything
    order = np.argsort(-np.nanmean(ratio, axis=1), kind="stable")
    running = view.by_ad(history.exposures[view.lately].sum(axis=0)) > 0
    return (
        rate[order] * view.scale,
        ratio[order],
        [
            canvas.lettering(view.dataset.ads[ad]) + ("" if running[ad] else " (ended)")
            for ad in ads[order]
        ],
        [canvas.lettering(history.placement_names[place], 22) for place in places],
    )


def _with_exposures(views: list[DrillDown]) -> list[DrillDown]:
    return [view for view in views if view.dataset.has_exposures]
