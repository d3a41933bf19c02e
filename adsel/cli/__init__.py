"""The command line. Commands import what they need when they run, so `--help` is instant."""

import sys

import typer

from adsel.cli.data import data
from adsel.errors import InputError
from adsel.text import printable

app = typer.Typer(
    help="Which policy earns most on my history, and which ad do I show next?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(data)


@app.callback()
def _commands() -> None:
    """Keeps a lone command a subcommand."""


def main() -> None:
    try:
        app(prog_name="adsel")
    except InputError as error:
        print("adsel:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2)
