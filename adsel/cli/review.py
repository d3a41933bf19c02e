"""`adsel review`."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

from typer import Option

from adsel.cli.advice_options import CONFIG, Paths, advice_flags
from adsel.cli.flags import GivenFlags, with_flags

if TYPE_CHECKING:
    from adsel.advice.review import Review

_MOST_ADS = 30


@with_flags(advice_flags("elasticity", "lag", "hold", "bounds") | CONFIG)
def review(
    paths: Paths,
    since: Annotated[
        datetime | None,
        Option(formats=["%Y-%m-%d"], metavar="DATE", help="The first day of the new split."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    *,
    given: GivenFlags,
) -> None:
    """Say whether delivery followed the advice since a date, and what that earned."""
    from adsel.adviser import read_report, review_report
    from adsel.basics.progress import say
    from adsel.config import Options

    options = Options.of(given | {"since": since and since.date()})
    reading = read_report(paths, options)
    found = review_report(reading, options)
    say(reading.summary())
    (_print_json if as_json else _print_review)(found)


def _print_json(found: Review) -> None:
    import json

    answer = {
        "earned": found.earned,
        "gain": found.gain,
        "low": found.low,
        "high": found.high,
        "elasticity": found.elasticity,
        "notes": found.notes,
        "ads": found.ads.reset_index().to_dict("records"),
        "followed": found.followed,
    }
    print(json.dumps(answer, indent=2))


def _print_review(found: Review) -> None:
    from adsel.advice import review_text
    from adsel.cli.printing import print_lines, print_table

    print_lines(review_text.verdict(found), gap=False)
    print()
    print_table(review_text.table(found, _MOST_ADS))
    if (more := len(found.ads) - _MOST_ADS) > 0:
        print(f"… and {more:,} more that moved less: --json has all.")
    print_lines(review_text.remarks(found))
