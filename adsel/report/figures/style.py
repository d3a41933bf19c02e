"""What all figures share: colours, sizes, and how much of a large sweep they show."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from adsel.histories.datasets import Dataset
from adsel.report.comparison import Comparison
from adsel.report.figures.lettering import Lettering
from adsel.report.results import Recorded

MOST_PANELS = 6
WIDTH = 10.0
GREY = "#c8c8c8"
_TABLEAU = [mpl.colormaps["tab20"](index) for index in range(20)]
COLOURS = [colour for index, colour in enumerate(_TABLEAU[::2] + _TABLEAU[1::2]) if index % 10 != 7]

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a dollar
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "date.converter": "concise",
    "savefig.dpi": 120,
}


class Canvas:
    def __init__(self, comparison: Comparison, recorded: Recorded) -> None:
        self.comparison, self.recorded = comparison, recorded
        self.outcome = cache(recorded.outcome)
        self.datasets = comparison.datasets[:MOST_PANELS]
        self.colour = {
            standing.policy: COLOURS[index % len(COLOURS)]
            for index, standing in enumerate(comparison.standings)
        }
        names = [dataset.name for dataset in comparison.datasets] + list(self.colour)
        self.lettering = Lettering(names + [ad for one in self.datasets for ad in one.ads])

    def dataset_panels(
        self, columns: int, height: float, most: int = MOST_PANELS
    ) -> tuple[Figure, list[tuple[Axes, Dataset]]]:
        datasets = self.datasets[:most]
        figure, axes = panels(len(datasets), columns, height)
        for panel, dataset in zip(axes, datasets, strict=True):
            panel.set_title(self.lettering(dataset.name, 48))
        return figure, list(zip(axes, datasets, strict=True))


def panels(count: int, columns: int, height: float, **shared: Any) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows of `height` inches."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure((WIDTH, height * rows + 0.5), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def legend_below(figure: Figure, panel: Axes) -> None:
    handles, labels = panel.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), 5))


def legend_beside(panel: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    panel.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
