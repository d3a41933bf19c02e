"""The options of every command that opens a store."""

from pathlib import Path
from typing import Annotated

from typer import Option

from adsel.tracking.location import DEFAULT_OUT

OUT = Path(DEFAULT_OUT)
Out = Annotated[
    Path, Option(metavar="DIR", help="The folder of the results and the default store.")
]
TrackingUri = Annotated[
    str | None,
    Option(metavar="URI", help="An MLflow server or database. [default: MLFLOW_TRACKING_URI]"),
]
