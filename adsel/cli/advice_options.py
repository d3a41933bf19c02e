"""The flags of the advice, one for each field of `AdviceOptions`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from adsel.advice.options import AdviceOptions, Flag, flag_of

Paths = Annotated[
    list[Path], Argument(metavar="FILE...", help="The report: one or more downloads, or a folder.")
]
CONFIG = {
    "config": Annotated[
        Path | None, Option(metavar="FILE", help="A YAML file of options. The command line wins.")
    ]
}


def advice_flags(*names: str) -> dict[str, Any]:
    """Return the annotations from which Typer makes the flags of those options, or of all."""
    annotations = {}
    for name in names or AdviceOptions.model_fields:
        [flag] = (mark for mark in AdviceOptions.model_fields[name].metadata if type(mark) is Flag)
        spelling = flag_of(name)
        if flag.kind is bool:
            spelling += "/" + flag_of(f"no_{name}")
        option = Option(spelling, metavar=flag.metavar, help=flag.help, show_default=False)
        annotations[name] = Annotated[flag.kind | None, option]
    return annotations
