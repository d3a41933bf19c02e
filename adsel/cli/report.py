"""`adsel report`."""

from typing import Annotated

from typer import Argument

from adsel.cli.printing import print_published
from adsel.cli.store_options import OUT, Out, TrackingUri
from adsel.tracking.location import Location


def report(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="The sweep. [default: the latest]")
    ] = None,
    out: Out = OUT,
    tracking_uri: TrackingUri = None,
) -> None:
    """Rebuild results.csv and the report from what MLflow has recorded."""
    from adsel.basics.progress import say
    from adsel.driver import rebuild
    from adsel.sweep.engine.jobs import persistent_out

    location = Location.of(persistent_out(out, say), tracking_uri)
    print_published(rebuild(location, name), location)
