"""`adsel next`."""

from __future__ import annotations

from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from adsel.basics.errors import InputError, at
from adsel.cli.advice_options import CONFIG, Paths, advice_flags
from adsel.cli.flags import GivenFlags, with_flags

if TYPE_CHECKING:
    from adsel.policies import AnyPolicy

_QUICKER_UNCOMPILED = 1.5e-3  # seconds for the compiled decision; plain Python is 200 times slower


@with_flags(advice_flags() | CONFIG)
def next_(
    paths: Paths,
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
    as_csv: Annotated[
        bool, Option("--csv", help="Print weights, or budgets with --budget or a target.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the advice as a page, with figures.")
    ] = None,
    verbose: Annotated[bool, Option("--verbose", help="Print every note and column.")] = False,
    *,
    given: GivenFlags,
) -> None:
    """Say how to divide tomorrow's traffic or budget, or, without exposures, which ad to show."""
    from adsel.adviser import advise, read_report
    from adsel.basics.progress import say
    from adsel.cli import advice as show
    from adsel.config import Options
    from adsel.policies import default_policy

    if as_csv and as_json:
        raise InputError("give --csv or --json, not both.")
    options = Options.of(given | {"policy": policy, "html": html})
    settings = _settings(assignments or [])
    name = options.policy or _implied_by(settings)
    chooser = name and _policy(name, settings)  # a wrong name is refused before a long read
    reading = read_report(paths, options)
    name = name or default_policy(reading.history is not None)
    chooser = chooser or _policy(name, settings)
    _skip_compiling_if_small(chooser, reading.table.shape[1] + len(options.advice.new))
    advice = advise(reading, chooser, options, is_named=True)

    say(reading.summary())
    if advice.measure is None:
        say(f"{name} trained on the first {advice.train_days:,} of {len(reading.table):,} days.")
    if as_json:
        show.print_json(advice, name)
    elif as_csv and (options.advice.budget or options.advice.total or options.advice.has_target):
        show.print_entries(advice)
    elif as_csv:
        show.print_percentages(advice)
    elif advice.measure:
        show.print_split(advice, verbose)
    else:
        show.print_pick(advice)
    show.print_remarks(advice, verbose, aside=as_json or as_csv)
    if options.html:
        say(f"Wrote {options.html}")


def _settings(assignments: list[str]) -> dict[str, Any]:
    from adsel.sweep.spec.overrides import split_assignment

    settings = {}
    for assignment in assignments:
        with at(f"--set {assignment}"):
            key, value = split_assignment(assignment)
        settings[key] = value
    return settings


def _implied_by(settings: dict[str, Any]) -> str | None:
    """Return the default one-ad policy if a setting is, or looks like, one that only it has."""
    from adsel.policies import POLICIES, default_policy

    picks = POLICIES[default_policy(False)].Settings.model_fields
    splits = POLICIES[default_policy(True)].Settings.model_fields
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
