"""`adsel ui`."""

from typing import Annotated

from typer import Option

from adsel.basics.text import printable
from adsel.cli.store_options import OUT, Out, TrackingUri
from adsel.tracking.location import DEFAULT_PORT, Location


def ui(
    out: Out = OUT,
    port: Annotated[
        int, Option(min=1, max=65535, metavar="N", help="On 127.0.0.1.")
    ] = DEFAULT_PORT,
    tracking_uri: TrackingUri = None,
) -> None:
    """Serve MLflow's UI on loopback, and print a link to each sweep's runs."""
    from adsel.basics.progress import say
    from adsel.tracking.artifacts import served_folder
    from adsel.tracking.store import opened
    from adsel.tracking.ui import serve

    location = Location.of(out, tracking_uri)
    with opened(location, say) as store:
        sweeps = store.sweeps()

    def print_links() -> None:
        for sweep in sweeps:
            print(
                f"{location.link(sweep.experiment_id, port)}  {printable(sweep.name)}", flush=True
            )
        if not sweeps:
            say(f"{location} holds no sweep yet.")

    if location.is_server:  # it has a UI of its own
        print_links()
    else:
        say("Starting MLflow's UI. Ctrl-C stops it.")
        copied = (served_folder(location, sweep.experiment_id) for sweep in sweeps)
        serve(location, next(filter(None, copied), location.artifacts), port, print_links)
