"""report.html: one file, with its figures inside, that needs no network."""

from adsel.playing.delivery import MOST_STRETCH
from adsel.report import amounts, figures, tables
from adsel.report.comparison import Comparison
from adsel.report.drill_down import MOST_DETAILED, MOST_PANELS, drill_downs
from adsel.report.results import Results
from adsel.report.templates import render
from adsel.report.verdict import Verdict

PAGE = "report.html"
FIGURES = [f"{name}.png" for name in figures.DRAWINGS]


def report_files(results: Results, comparison: Comparison) -> dict[str, bytes]:
    """Return the page, and each of its figures as a file of its own."""
    verdict = Verdict(comparison)
    views = drill_downs(comparison, verdict.featured, results.recorded) if verdict.featured else []
    images = figures.draw(comparison, views) if views else {}
    page = render(
        "page.html.jinja",
        sweep=results.sweep,
        runs=len(results.finished),
        origins=list(dict.fromkeys(dataset.origin for dataset in results.sweep.datasets)),
        comparison=comparison,
        verdict=verdict,
        views=views,
        placed=[view for view in views if view.history.placements],
        amounts=amounts,
        tables=tables,
        images=images,
        most_stretch=f"{MOST_STRETCH:g}",
        most_panels=MOST_PANELS,
        most_detailed=MOST_DETAILED,
    )
    return {PAGE: page, **{f"{name}.png": image for name, image in images.items()}}
