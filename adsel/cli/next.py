"""`adsel next`."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from adsel.basics.errors import at
from adsel.basics.text import printable
from adsel.cli.file_options import FileOptions, with_file_options
from adsel.cli.printing import print_table

if TYPE_CHECKING:
    from adsel.playing.advice import Advice
    from adsel.policies import Policy

_QUICKER_UNCOMPILED = 1.5e-3  # seconds for the compiled decision; plain Python is 200 times slower


@with_file_options
def next_(
    path: Annotated[Path, Argument(metavar="FILE", help="The history so far.")],
    policy: Annotated[
        str, Option(metavar="NAME", help="A policy's name, or module:Class.")
    ] = "vi-cor-drift",
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A setting of the policy. Repeatable."),
    ] = None,
    days_left: Annotated[
        int, Option(min=1, metavar="N", help="Days to go, the coming one included.")
    ] = 365,
    offer: Annotated[
        list[str] | None, Option(metavar="AD", help="An ad on offer. Repeatable. [default: all]")
    ] = None,
    new: Annotated[
        list[str] | None, Option(metavar="AD", help="An ad with no history. Repeatable.")
    ] = None,
    train_days: Annotated[
        int | None,
        Option(min=0, metavar="N", help="[default: up to the last day that holds several ads]"),
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="For a random policy.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    *,
    file_options: FileOptions,
) -> None:
    """Say which ad to show next.

    Later days of FILE may hold only the ad that was shown: an absent cell means not seen.
    """
    from adsel.basics.progress import say
    from adsel.playing.advice import next_ad
    from adsel.reading import ReadOptions, read_table

    chooser = _policy(policy, assignments or [])
    reading = read_table(path, ReadOptions.model_validate(file_options))
    _skip_compiling_if_small(chooser, reading.table.shape[1] + len(new or []))
    advice = next_ad(
        reading.table,
        chooser,
        days_left=days_left,
        offer=offer or None,
        new=new or (),
        train_days=train_days,
        seed=seed,
    )
    say(reading.summary())
    say(f"{policy} trained on the first {advice.train_days:,} of {len(reading.table):,} days.")
    if as_json:
        _print_json(advice, policy)
    else:
        _print_advice(advice)


def _policy(name: str, assignments: list[str]) -> Policy:
    from adsel.policies import make_policy
    from adsel.sweep.spec.overrides import split_assignment
    from adsel.sweep.spec.preparing import importing_from

    settings = {}
    for assignment in assignments:
        with at(f"--set {assignment}"):
            key, value = split_assignment(assignment)
        settings[key] = value
    with importing_from(Path()):
        return make_policy(name, **settings)


def _skip_compiling_if_small(policy: Policy, ads: int) -> None:
    from adsel.basics import compiling
    from adsel.planner import cost
    from adsel.policies.planning import PlanningPolicy

    if isinstance(policy, PlanningPolicy):
        size = ads, policy.settings.horizon, policy.settings.samples
        cost.check_size(*size)
        if cost.decision_seconds(*size) < _QUICKER_UNCOMPILED:
            compiling.interpret()


def _print_json(advice: Advice, policy: str) -> None:
    ads = [
        {"ad": ad, **{name: None if math.isnan(one) else one for name, one in figures.items()}}
        for ad, figures in advice.ads.to_dict("index").items()
    ]
    print(json.dumps({"ad": advice.ad, "policy": policy, "ads": ads}, indent=2))


def _print_advice(advice: Advice) -> None:
    merit = advice.ads["expected"] + advice.ads["exploration"]
    ranked = advice.ads.loc[merit.sort_values(ascending=False, kind="stable").index]
    largest = float(ranked.abs().fillna(0).to_numpy().max()) or 1.0
    digits = min(max(3 - math.floor(math.log10(largest)), 0), 12)
    print(f"Show {printable(advice.ad)}\n")
    rows = (
        [ad, *("–" if math.isnan(one) else f"{one:z,.{digits}f}" for one in figures)]
        for ad, *figures in ranked.itertuples()
    )
    print_table(["Ad", "Expected payoff", "Uncertainty (sd)", "Value of exploring"], rows)
