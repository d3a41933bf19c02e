"""`adsel next`."""

from __future__ import annotations

from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from adsel.basics.errors import InputError, at
from adsel.cli.file_options import FileOptions, with_file_options

if TYPE_CHECKING:
    from adsel.policies import AnyPolicy

_QUICKER_UNCOMPILED = 1.5e-3  # seconds for the compiled decision; plain Python is 200 times slower


@with_file_options
def next_(
    paths: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="The report: one or more downloads, or a folder."),
    ],
    policy: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A name or module:Class. [default: vi-cor-split; vi-cor-drift without exposures]",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A setting of the policy. Repeatable."),
    ] = None,
    days_left: Annotated[
        int, Option(min=1, metavar="N", help="Days to go, the coming one included.")
    ] = 365,
    offer: Annotated[
        list[str] | None,
        Option(metavar="AD", help="An ad to choose among. Repeatable. [default: those that run]"),
    ] = None,
    new: Annotated[
        list[str] | None,
        Option(metavar="AD", help="One more ad, with or without a history. Repeatable."),
    ] = None,
    ended: Annotated[
        list[str] | None,
        Option(metavar="AD", help="An ad to leave out, though it ran lately. Repeatable."),
    ] = None,
    hold: Annotated[
        list[str] | None, Option(metavar="AD", help="An ad to keep as it is. Repeatable.")
    ] = None,
    train_days: Annotated[
        int | None,
        Option(min=0, metavar="N", help="[default: up to the last day that holds several ads]"),
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="For a random policy.")] = 0,
    min_share: Annotated[
        float | None, Option(metavar="SHARE", help="The least share of each ad, such as 0.05.")
    ] = None,
    max_share: Annotated[
        float | None, Option(metavar="SHARE", help="The largest share of any ad, such as 0.5.")
    ] = None,
    max_growth: Annotated[
        str | None,
        Option(
            metavar="FACTOR",
            help="The largest multiple of an ad's recent share, or inf. [default: auto]",
        ),
    ] = None,
    elasticity: Annotated[
        str | None,
        Option(
            metavar="E",
            help="Payoff goes with exposure to this power. [default: fitted for spend, else 1]",
        ),
    ] = None,
    lag: Annotated[
        float | None, Option(metavar="DAYS", help="The mean delay of a sale, if they come in late.")
    ] = None,
    budget: Annotated[
        float | None,
        Option(metavar="AMOUNT", help="Tomorrow's total spend. [default: the recent daily spend]"),
    ] = None,
    break_even: Annotated[
        float | None,
        Option(metavar="RATE", help="The return below which spend loses money. [default: 1]"),
    ] = None,
    total: Annotated[
        int | None, Option(metavar="N", help="Give whole weights that sum to N in each placement.")
    ] = None,
    as_csv: Annotated[
        bool, Option("--csv", help="Print weights, or amounts with --budget.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the advice as a page, with figures.")
    ] = None,
    *,
    file_options: FileOptions,
) -> None:
    """Say how to divide tomorrow's traffic or budget, or, without exposures, which ad to show."""
    from adsel.adviser import next_ad
    from adsel.basics.progress import say
    from adsel.cli import advice as show
    from adsel.policies import default_policy
    from adsel.reading import ReadOptions, read_table

    if as_csv and as_json:
        raise InputError("give --csv or --json, not both.")
    settings = _settings(assignments or [])
    policy = policy or _implied_by(settings)
    chooser = policy and _policy(policy, settings)  # a wrong name is refused before a long read
    reading = read_table(paths, ReadOptions.model_validate(file_options))
    policy = policy or default_policy(reading.history is not None)
    chooser = chooser or _policy(policy, settings)
    _skip_compiling_if_small(chooser, reading.table.shape[1] + len(new or []))
    advice = next_ad(
        reading,
        chooser,
        days_left=days_left,
        offer=offer or None,
        new=new or (),
        ended=ended or (),
        hold=hold or (),
        train_days=train_days,
        seed=seed,
        min_share=min_share,
        max_share=max_share,
        max_growth=max_growth
        or (None if getattr(chooser.settings, "max_growth", None) else "auto"),
        elasticity=elasticity,
        lag=lag,
        budget=budget,
        break_even=break_even,
        total=total,
        html=html,
    )
    say(reading.summary())
    if advice.measure is None:
        say(f"{policy} trained on the first {advice.train_days:,} of {len(reading.table):,} days.")
    if as_json:
        show.print_json(advice, policy)
    elif as_csv and (budget or total):
        show.print_entries(advice)
    elif as_csv:
        show.print_percentages(advice)
    elif advice.rates:
        show.print_split(advice, advice.rates)
    else:
        show.print_pick(advice)
    show.print_remarks(advice, aside=as_json or as_csv)
    if html:
        say(f"Wrote {html}")


def _settings(assignments: list[str]) -> dict[str, Any]:
    from adsel.sweep.spec.overrides import split_assignment

    settings = {}
    for assignment in assignments:
        with at(f"--set {assignment}"):
            key, value = split_assignment(assignment)
        settings[key] = value
    return settings


def _implied_by(settings: dict[str, Any]) -> str | None:
    """The default one-ad policy, if a setting is, or looks like, one that only it has."""
    from adsel.policies import POLICIES, default_policy

    picks, splits = (POLICIES[default_policy(one)].Settings.model_fields for one in (False, True))
    meant = {near for key in settings for near in get_close_matches(key, [*picks, *splits], n=1)}
    return default_policy(False) if meant - splits.keys() else None


def _policy(name: str, settings: dict[str, Any]) -> AnyPolicy:
    from adsel.policies import make_policy
    from adsel.sweep.spec.preparing import importing_from

    with importing_from(Path()):
        return make_policy(name, **settings)


def _skip_compiling_if_small(policy: AnyPolicy, ads: int) -> None:
    from adsel.basics import compiling
    from adsel.planner import cost
    from adsel.policies.planning_policy import PlanningPolicy

    if isinstance(policy, PlanningPolicy):
        size = ads, policy.settings.horizon, policy.settings.samples
        cost.check_size(*size)
        if cost.decision_seconds(*size) < _QUICKER_UNCOMPILED:
            compiling.interpret()
