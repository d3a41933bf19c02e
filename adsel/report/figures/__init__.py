"""The report's figures, as PNG."""

from collections.abc import Callable

from matplotlib.figure import Figure

from adsel.report.comparison import Comparison
from adsel.report.drill_down import DrillDown
from adsel.report.figures import grids, markets, policies, traffic
from adsel.report.figures.style import Canvas, as_png, styled

DRAWINGS: dict[str, Callable[[Canvas], Figure | None]] = {
    "gain": traffic.gain,
    "elasticity": grids.elasticity,
    "shares": traffic.shares,
    "rates": traffic.rates,
    "placements": traffic.placements,
    "cumulative": policies.cumulative,
    "datasets": policies.across_datasets,
    "picks": policies.picks,
    "beliefs": policies.beliefs,
    "correlation": markets.correlation,
    "payoffs": markets.payoffs,
    "noise": grids.noise,
    "horizon": grids.horizon,
}


def draw(comparison: Comparison, views: list[DrillDown]) -> dict[str, bytes]:
    """Return each figure for which the sweep has something to show."""
    canvas, images = Canvas(comparison, views), {}
    with styled(canvas.lettering):
        for name, drawing in DRAWINGS.items():
            if figure := drawing(canvas):
                images[name] = as_png(figure)
    return images
