"""The command line. Commands import what they need when they run, so `--help` is instant."""

import gc
import io
import sys

import typer

from adsel.basics.errors import InputError
from adsel.basics.text import printable
from adsel.cli.data import data
from adsel.cli.next import next_
from adsel.cli.report import report
from adsel.cli.review import review
from adsel.cli.sweep import sweep
from adsel.cli.ui import ui

app = typer.Typer(
    help="Which policy earns most on my history, and how do I divide tomorrow's traffic or budget?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(sweep)
app.command()(report)
app.command()(ui)
app.command()(data)
app.command("next")(next_)
app.command()(review)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot show is no fault
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Loading the libraries makes a million lasting objects, which the collector would walk many
    # times over, and again at exit. That is a tenth of a short command's time.
    gc.set_threshold(50_000)
    try:
        app(prog_name="adsel")
    except InputError as error:
        print("adsel:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()
