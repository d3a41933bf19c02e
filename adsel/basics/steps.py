"""What a command is busy with, for the person who waits at a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def step(doing: str) -> Iterator[None]:
    """Show a spinner at a terminal while the block runs. A log gets nothing."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console

    with Console(stderr=True, soft_wrap=True).status(
        f"{doing}…", spinner="line", refresh_per_second=4
    ):
        yield
