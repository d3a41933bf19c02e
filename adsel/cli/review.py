"""`adsel review`."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from adsel.basics.errors import InputError
from adsel.cli.file_options import FileOptions, with_file_options

if TYPE_CHECKING:
    from adsel.advice.review import Review

_MOST_ADS = 30


@with_file_options
def review(
    paths: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="The report: one or more downloads, or a folder."),
    ],
    since: Annotated[
        datetime,
        Option(formats=["%Y-%m-%d"], metavar="DATE", help="The first day of the new split."),
    ],
    elasticity: Annotated[str | None, Option(metavar="E", help="As for `adsel next`.")] = None,
    lag: Annotated[float | None, Option(metavar="DAYS", help="As for `adsel next`.")] = None,
    hold: Annotated[list[str] | None, Option(metavar="AD", help="As for `adsel next`.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    *,
    file_options: FileOptions,
) -> None:
    """Say whether delivery followed the advice since a date, and what that earned."""
    import numpy as np

    from adsel.advice.question import Question
    from adsel.advice.review import review as reviewed
    from adsel.basics.compiling import as_numpy
    from adsel.basics.progress import say
    from adsel.basics.validation import validated
    from adsel.policies.split_policy import NEEDS_EXPOSURES
    from adsel.policies.vi_cor_split import ViCorSplit
    from adsel.reading import ReadOptions, read_table

    policy = ViCorSplit(validated(ViCorSplit.Settings, {"elasticity": elasticity}))
    reading = read_table(paths, ReadOptions.model_validate(file_options))
    reading.check_aim()
    if reading.history is None:
        raise InputError(f"a review {NEEDS_EXPOSURES}")
    with as_numpy():
        found = reviewed(
            reading.history, np.datetime64(since, "D"), policy, Question(hold=hold or [], lag=lag)
        )
    say(reading.summary())
    (_print_json if as_json else _print_review)(found)


def _print_json(found: Review) -> None:
    import json

    earned, ads = float(found.days.payoffs.sum()), found.ads.reset_index()
    answer = {
        "earned": earned,
        "gain": found.gain,
        "low": found.gain - found.margin,
        "high": found.gain + found.margin,
        "elasticity": found.elasticity.value,
        "notes": found.notes,
        "ads": ads.drop(columns=[] if found.days.placements else "placement").to_dict("records"),
    }
    print(json.dumps(answer, indent=2))


def _print_review(found: Review) -> None:
    from adsel.basics.numbers import format_share
    from adsel.cli.printing import print_columns, print_lines

    print_lines(_verdict(found), gap=False)
    moved = (found.ads["ran"] - found.ads["before"]).abs() + found.ads["advised"] / 10
    ads = found.ads.iloc[(-moved).to_numpy().argsort(kind="stable")[:_MOST_ADS]]
    columns = {"Ad": list(ads.index)}
    if found.days.placements:
        ads = ads.sort_values("placement", kind="stable")
        columns = {"Ad": list(ads.index), "Placement": list(ads["placement"])}
    titles = {"before": "Share before", "advised": "Advised then", "ran": "Ran since"}
    print()
    print_columns(
        columns | {title: [*map(format_share, ads[key])] for key, title in titles.items()}
    )
    if more := len(found.ads) - len(ads):
        print(f"… and {more:,} more that moved less: --json has all.")
    print_lines(found.notes)


def _verdict(found: Review) -> list[str]:
    from adsel.basics.numbers import number, percent
    from adsel.basics.text import counted

    days, gain, margin = found.days, found.gain, found.margin
    earned, measure, e = float(days.payoffs.sum()), days.measure, found.elasticity.value
    assert days.dates is not None

    def change(amount: float) -> str:
        is_relative = earned > max(gain + margin, 0)
        return percent(amount / (earned - amount)) if is_relative else number(amount)

    assumption = f"each ad's rate would have held at its earlier {measure.divided}"
    if e < 1:
        assumption = (
            f"twice the {measure.divided} brings {2**e:.1f} times as much (elasticity {e:g})"
        )
    return [
        f"The {counted(len(days), days.period)} from {days.dates[0]} earned "
        f"{days.measure.format_payoff(earned)}, against {number(earned - gain)} with the earlier "
        "split on those same days.",
        f"Gain: {change(gain)} (95% interval: {change(gain - margin)} to {change(gain + margin)})"
        f"{', which may be chance' * (abs(gain) <= margin)}. That assumes that {assumption}.",
    ]
