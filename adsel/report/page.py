"""report.html: one file, with its figures inside, that needs no network."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined

from adsel import __version__
from adsel.basics.text import counted, printable
from adsel.report import amounts, figures, tables
from adsel.report.closeups import MOST_DETAILED, MOST_PANELS, close_ups
from adsel.report.comparison import Comparison
from adsel.report.results import Results
from adsel.report.verdict import Verdict

PAGE = "report.html"
FIGURES = [f"{name}.png" for name in figures.DRAWINGS]


def report_files(results: Results, comparison: Comparison) -> dict[str, bytes]:
    """The page, and each of its figures as a file of its own."""
    verdict = Verdict(comparison)
    views = close_ups(comparison, verdict.featured, results.recorded) if verdict.featured else []
    images = figures.draw(comparison, views) if views else {}
    templates = Environment(
        loader=PackageLoader("adsel.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    page = templates.get_template("page.html.jinja").render(
        sweep=results.sweep,
        runs=len(results.finished),
        origins=list(dict.fromkeys(dataset.origin for dataset in results.sweep.datasets)),
        comparison=comparison,
        verdict=verdict,
        views=views,
        placed=[view for view in views if view.history.placements],
        amounts=amounts,
        tables=tables,
        images={name: b64encode(image).decode() for name, image in images.items()},
        most_panels=MOST_PANELS,
        most_detailed=MOST_DETAILED,
        counted=counted,
        version=__version__,
    )
    return {PAGE: page.encode(), **{f"{name}.png": image for name, image in images.items()}}
