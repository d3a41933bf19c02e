"""The report's figures, as PNG."""

import io
from collections.abc import Callable

import matplotlib as mpl
from matplotlib.figure import Figure

from adsel.report.comparison import Comparison
from adsel.report.figures import grids, markets, policies
from adsel.report.figures.style import STYLE, Canvas
from adsel.report.results import Recorded

DRAWINGS: dict[str, Callable[[Canvas], Figure | None]] = {
    "cumulative": policies.cumulative,
    "datasets": policies.across_datasets,
    "picks": policies.picks,
    "beliefs": policies.beliefs,
    "correlation": markets.correlation,
    "payoffs": markets.payoffs,
    "noise": grids.noise,
    "horizon": grids.horizon,
}


def draw(comparison: Comparison, recorded: Recorded) -> dict[str, bytes]:
    """Each figure for which the sweep has something to show."""
    if not comparison.standings:
        return {}
    canvas, images = Canvas(comparison, recorded), {}
    with mpl.rc_context({**STYLE, "font.family": canvas.lettering.families}):
        for name, drawing in DRAWINGS.items():
            if figure := drawing(canvas):
                image = io.BytesIO()
                figure.savefig(image, format="png", metadata={"Software": None})
                images[name] = image.getvalue()
    return images
