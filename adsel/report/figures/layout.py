"""Panels with margins given in inches. Matplotlib's own layout would double the time to draw."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

WIDTH = 10.0
SMALL = 8  # points, for names
LINE = 0.17  # inches, of a legend or of a row with a name
_ABOVE, _GAP = 0.35, 0.2


def panels(
    count: int,
    columns: int,
    height: float,
    left: float = 0.8,
    below: float = 0.5,
    legend: Iterable[str] = (),
    right: float = 0.0,
    above: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """Make `count` panels, each `height` high, with room at the right for the `legend`'s names."""
    columns, names = min(columns, count), list(legend)
    rows, right = -(-count // columns), right + (0.6 + inches(names) if names else 0.0)
    cell_width, cell_height = (WIDTH - right) / columns, _ABOVE + height + below
    width, figure = cell_width - left - _GAP, Figure((WIDTH, rows * cell_height + above))
    for row, column in (divmod(index, columns) for index in range(count)):
        x, y = column * cell_width + left, (rows - 1 - row) * cell_height + below
        panel = place(figure, x, y, width, height)
        panel.xaxis.set_label_coords(0.5, -0.27 / height)
        panel.yaxis.set_label_coords(-0.58 / width, 0.5)
    return figure, figure.axes


def place(figure: Figure, x: float, y: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    panel = figure.add_axes((x / across, y / up, width / across, height / up))
    panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    panel.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    panel.yaxis.set_major_formatter(short_number)
    return panel


def colour_bar(figure: Figure, image: Any, label: str, ticks: dict[float, str]) -> None:
    """Draw a colour bar at the top right, in a margin of one inch."""
    top = figure.get_size_inches()[1] - _ABOVE
    height = min(top - 0.2, 2.0)
    bar = figure.colorbar(image, cax=place(figure, WIDTH - 0.95, top - height, 0.14, height))
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    bar.set_label(label)


def legend_beside(panel: Axes, keys: Sequence[tuple[Any, str]] = (), **options: Any) -> None:
    """Draw a legend beside the panel, of the given handles and labels or of its own."""
    handles, labels = zip(*keys, strict=True) if keys else panel.get_legend_handles_labels()
    panel.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), borderpad=0, **options)


def inches(names: Iterable[str]) -> float:
    """Return the width of the widest name, in inches."""
    font = FontProperties(size=SMALL)
    sizes = (text_to_path.get_text_width_height_descent(name, font, False) for name in set(names))
    return max((size[0] for size in sizes), default=0.0) / 72


def short_number(value: float, _position: float = 0) -> str:
    for size, letter in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.4g}{letter}"
    return f"{value:z.4g}"
