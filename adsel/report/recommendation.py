"""Which policy to use: the default, unless the sweep shows a better one beyond chance."""

import shlex
from contextlib import suppress
from math import inf
from typing import NamedTuple

from adsel.basics.errors import InputError
from adsel.playing.limits import growth_factor
from adsel.policies.logged import LOGGED
from adsel.policies.split_policy import AUTO, Limits
from adsel.report.comparison import Comparison, Standing, limit_assignments
from adsel.report.statistics import LEVEL
from adsel.sweep.runs import Setting

BASELINES = ("random", "even")
"""The baselines: policies that learn nothing, and are there to be beaten."""
_MOST_ADS_IN_A_COMMAND = 20


class Recommendation(NamedTuple):
    policy: str
    assignments: list[str]
    featured: Standing
    """The policy that the report is about: the recommended one, if the sweep ran that.

    If it is here for being the best of several, it is scored as `Comparison.best_of` them."""
    was_run: bool = True


def comparable(comparison: Comparison) -> list[Standing]:
    """Return the policies that kept to the default's limits on shares, if it had any."""
    limits = limits_of(comparison.default) if comparison.default else Limits()
    return [
        standing
        for standing in comparison.standings
        if standing.policy == comparison.default_policy
        or (standing.policy != LOGGED and _keeps_to(limits_of(standing.advised), limits))
    ]


def unlimited(comparison: Comparison) -> list[Standing]:
    """Return the policies whose limits are too loose to compare with the default's."""
    kept = comparable(comparison)
    return [
        standing
        for standing in comparison.standings
        if standing.policy != LOGGED and standing not in kept
    ]


def limits_of(setting: Setting) -> Limits:
    given = {name: item for name, item in setting.params.items() if name in Limits.model_fields}
    with suppress(InputError):  # a user's policy may mean something else by such a name
        return Limits.of(None, **given)
    return Limits()


def _keeps_to(own: Limits, limits: Limits) -> bool:
    """Return whether `own` is at least as strict as `limits`.

    `auto` allows all that doubling does, and some steps that no number does.
    """
    most = growth_factor(limits)
    is_slow = most is None or own.max_growth == limits.max_growth or (own.growth or inf) <= most
    return is_slow and own.min_share >= limits.min_share and own.max_share <= limits.max_share


def learners(comparison: Comparison) -> list[Standing]:
    return [standing for standing in comparable(comparison) if standing.policy not in BASELINES]


def recommend(comparison: Comparison) -> Recommendation | None:
    if not comparison.standings:
        return None
    candidates = learners(comparison)
    if default := comparison.default and comparison.standing(comparison.default_policy):
        winner = _first_to_beat(comparison, default, candidates) or default
        advised, is_plain = winner.advised, winner.advised is comparison.default
        assignments = limit_assignments(advised) if is_plain else _assignments(advised)
        return Recommendation(winner.policy, assignments, winner)
    baseline = next(
        (standing for standing in comparison.standings if standing.policy in BASELINES), None
    )
    if candidates and (baseline is None or _first_to_beat(comparison, baseline, candidates)):
        best = comparison.best_of(candidates)
        return Recommendation(best.policy, _assignments(best.advised), best)
    featured = comparison.best_of(candidates or [baseline or comparison.standings[0]])
    return Recommendation(comparison.default_policy, [], featured, was_run=False)


def _assignments(setting: Setting) -> list[str]:
    return [assignment for assignment in setting.assignments if assignment != f"max_growth={AUTO}"]


def _first_to_beat(
    comparison: Comparison, holder: Standing, candidates: list[Standing]
) -> Standing | None:
    """Return the first candidate that beats `holder`.

    Bonferroni's correction keeps the chance that any of them wins by luck to 5% or less.
    """
    others = [standing for standing in candidates if standing is not holder]
    level = 2 * LEVEL / max(len(others), 2)  # only one side of the interval can give a win
    return next(
        (standing for standing in others if comparison.beats(standing, holder, level)), None
    )


def next_command(comparison: Comparison, recommendation: Recommendation) -> str:
    """Return `adsel next` as recommended, on the first dataset that came from a file."""
    dataset = min(comparison.datasets, key=lambda dataset: dataset.origin.path is None)
    origin = dataset.origin
    words = ["adsel", "next", origin.path or "FILE", "--policy", recommendation.policy]
    for assignment in recommendation.assignments:
        words += ["--set", assignment]
    for option, value in origin.options.items():
        words += [f"--{option.replace('_', '-')}", value]
    if origin.path and len(dataset.ads) < min(origin.ads, _MOST_ADS_IN_A_COMMAND + 1):
        running = dataset.table[dataset.history.recent_rows()].dropna(axis=1, how="all").columns
        for ad in list(running) or dataset.ads:  # an offer would bring an ended ad back
            words += ["--offer", ad]
    return shlex.join(words)
