"""Figures of the data itself."""

import numpy as np
from matplotlib.figure import Figure

from adsel.report.figures.style import COLOURS, GREY, Canvas, legend_beside

_MOST_NAMED, _MOST_NUMBERED, _MOST_COLOURED = 24, 9, 9


def correlation(canvas: Canvas) -> Figure:
    """The paper's Table 3."""
    figure, panels = canvas.dataset_panels(columns=2, height=4.4)
    for panel, dataset in panels:
        matrix, ads = dataset.table.corr().to_numpy(), len(dataset.ads)
        image = panel.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
        panel.set_facecolor(GREY)
        if ads <= _MOST_NAMED:
            names = [canvas.lettering(ad, 18) for ad in dataset.ads]
            panel.set_xticks(range(ads), names, rotation=45, ha="right", fontsize=7)
            panel.set_yticks(range(ads), names, fontsize=7)
        else:
            panel.set_xlabel(f"{ads:,} ads, in the table's order")
        for (row, column), value in np.ndenumerate(matrix) if ads <= _MOST_NUMBERED else []:
            text, colour = f"{value:.2f}".replace("nan", "–"), "w" if abs(value) > 0.6 else "k"
            panel.text(column, row, text, ha="center", va="center", fontsize=7, color=colour)
    figure.colorbar(
        image, ax=figure.axes, label="correlation", shrink=0.7 / ((len(panels) + 1) // 2)
    )
    return figure


def payoffs(canvas: Canvas) -> Figure:
    """The paper's Figure 4a and 4b."""
    figure, panels = canvas.dataset_panels(columns=1, height=2.6)
    for panel, dataset in panels:
        ranked = np.argsort(-np.nansum(dataset.payoffs, axis=0), kind="stable")
        top, rest = np.sort(ranked[:_MOST_COLOURED]), ranked[_MOST_COLOURED:]
        dates, others = dataset.table.index, dataset.payoffs[:, rest]
        lines: list[object] = [
            panel.plot(dates, dataset.payoffs[:, ad], color=colour, linewidth=0.9)[0]
            for ad, colour in zip(top, COLOURS, strict=False)
        ]
        labels = [canvas.lettering(dataset.ads[ad]) for ad in top]
        if len(rest):
            low, high = np.fmin.reduce(others, axis=1), np.fmax.reduce(others, axis=1)
            lines.append(panel.fill_between(dates, low, high, color=GREY, linewidth=0.5))
            labels.append(f"range of the other {len(rest):,}")
        panel.set_ylabel("payoff")
        legend_beside(panel, lines, labels)
    return figure
