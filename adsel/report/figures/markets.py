"""Figures of the data itself."""

from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from adsel.basics.arrays import Floats, Ints
from adsel.report.drill_down import distinct
from adsel.report.figures.layout import LINE, colour_bar, inches, legend_beside, panels
from adsel.report.figures.style import GREY, Canvas, date_axis, without_spikes

_MOST_NAMED, _MOST_NUMBERED = 16, 9


def correlation(canvas: Canvas) -> Figure:
    """Draw the paper's Table 3, for the ads that matter most."""
    views = distinct(canvas.views)
    tables = [view.dataset.table.iloc[:, view.ranked_ads[:_MOST_NAMED]] for view in views]
    room = inches(canvas.lettering(ad, 18) for table in tables for ad in table.columns) + 0.2
    height = 3.4 if len(views) == 1 else 4.3 - room
    figure, axes = panels(len(views), 2, height, room, 0.75 * room + 0.2, right=1.0)
    for panel, view, table in zip(axes, views, tables, strict=True):
        matrix = table.corr(min_periods=3).to_numpy()
        order = _alike_together(matrix)
        matrix, ads = matrix[np.ix_(order, order)], len(order)
        image = panel.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
        names = [canvas.lettering(ad, 18) for ad in table.columns[order]]
        panel.set_xticks(range(ads), names, rotation=45, ha="right", rotation_mode="anchor")
        panel.set_yticks(range(ads), names)
        some = [f"{ads} of {len(view.dataset.ads):,} ads"] if ads < len(view.dataset.ads) else []
        panel.set(facecolor=GREY, title=canvas.title(view, *some))
        for column, row in combinations(range(ads), 2) if ads <= _MOST_NUMBERED else []:
            if not np.isnan(value := matrix[row, column]):
                text, colour = f"{value:z.2f}", "w" if abs(value) > 0.6 else "k"
                panel.text(column, row, text, ha="center", va="center", size=7, color=colour)
    colour_bar(figure, image, "correlation", {-1: "−1", 0: "0", 1: "1"})
    return figure


def _alike_together(correlations: Floats) -> Ints:
    """Return the ads in Friendly's corrgram order, by their angle in two leading eigenvectors."""
    filled = np.nan_to_num(correlations)
    if len(filled) < 3:
        return np.arange(len(filled))
    vectors = np.linalg.eigh(filled)[1][:, -2:]
    vectors *= np.where(vectors.sum(axis=0) < 0, -1, 1)  # an eigenvector's sign is arbitrary
    angles = np.arctan2(*vectors.T).round(9)
    return np.argsort(np.where(np.isnan(correlations.diagonal()), np.inf, angles), kind="stable")


def payoffs(canvas: Canvas) -> Figure:
    """Draw the paper's Figure 4a and 4b."""
    views = distinct(canvas.views)
    figure, axes = panels(len(views), 1, 12 * LINE, legend=canvas.ad_names(views))
    for panel, view in zip(axes, views, strict=True):
        dates, paid = view.dataset.days, view.dataset.payoffs * view.scale
        top, colours = canvas.coloured_ads(view), canvas.ad_colours(view)
        if (rest := np.delete(paid, top, axis=1)).size:
            low, high = np.fmin.reduce(rest, axis=1), np.fmax.reduce(rest, axis=1)
            panel.fill_between(dates, low, high, color=GREY, linewidth=0.5)
        for ad in top[::-1]:
            panel.plot(dates, paid[:, ad], color=colours[ad], linewidth=0.9)
        if view.dataset.has_exposures:
            without_spikes(panel, paid[:, top])
        date_axis(panel, dates)
        panel.set_title(canvas.title(view, canvas.lettering(view.unit, 64)))
        legend_beside(panel, canvas.ad_keys(view))
    return figure
