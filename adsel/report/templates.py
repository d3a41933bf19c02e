"""Filling in a page: one file, with its figures inside, in which users' names stay text."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined

from adsel import __version__
from adsel.basics.text import counted, printable


def render(template: str, **values: object) -> bytes:
    """Fill in `template`, a file in this folder that extends base.html.jinja."""
    templates = Environment(
        loader=PackageLoader("adsel.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    templates.filters["base64"] = lambda content: b64encode(content).decode()
    page = templates.get_template(template).render(counted=counted, version=__version__, **values)
    return page.encode()
