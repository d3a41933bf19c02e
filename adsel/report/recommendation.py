"""Which policy to use: the default, unless the sweep shows a better one beyond chance."""

import shlex
from typing import NamedTuple

from adsel.histories.calendar import recent_rows
from adsel.policies.logged import LOGGED
from adsel.report.comparison import Comparison, Standing, limits_of
from adsel.report.statistics import LEVEL

YARDSTICKS = ("random", "even")
"""They learn nothing, so they are there to be beaten."""
_MOST_ADS_IN_A_COMMAND = 20


class Recommendation(NamedTuple):
    policy: str
    assignments: list[str]
    featured: Standing
    """The policy that the report is about: the recommended one, if the sweep ran that."""
    was_run: bool = True


def rivals(comparison: Comparison) -> list[Standing]:
    """The policies that kept to the default's limits on shares, if it had any."""
    limits = limits_of(comparison.default).keys() if comparison.default else set()
    return [
        one
        for one in comparison.standings
        if one.policy != LOGGED and limits <= limits_of(one.advised).keys()
    ]


def learners(comparison: Comparison) -> list[Standing]:
    return [one for one in rivals(comparison) if one.policy not in YARDSTICKS]


def recommend(comparison: Comparison) -> Recommendation | None:
    if not comparison.standings:
        return None
    candidates = learners(comparison)
    if default := comparison.default and comparison.standing(comparison.default_policy):
        winner = _first_to_beat(comparison, default, candidates) or default
        advised, is_plain = winner.advised, winner.advised is comparison.default
        assignments = list(limits_of(advised).values()) if is_plain else advised.assignments
        return Recommendation(winner.policy, assignments, winner)
    yardstick = next((one for one in comparison.standings if one.policy in YARDSTICKS), None)
    if candidates and (yardstick is None or _first_to_beat(comparison, yardstick, candidates)):
        best = candidates[0]
        return Recommendation(best.policy, best.advised.assignments, best)
    featured = candidates[0] if candidates else yardstick or comparison.standings[0]
    return Recommendation(comparison.default_policy, [], featured, was_run=False)


def _first_to_beat(
    comparison: Comparison, holder: Standing, candidates: list[Standing]
) -> Standing | None:
    """Bonferroni's correction keeps the chance that any of them wins by luck to 5% or less."""
    others = [one for one in candidates if one is not holder]
    level = 2 * LEVEL / max(len(others), 2)  # only one side of the interval can give a win
    return next((one for one in others if comparison.beats(one, holder, level)), None)


def next_command(comparison: Comparison, recommendation: Recommendation) -> str:
    """`adsel next` as recommended, on the first dataset that came from a file."""
    dataset = min(comparison.datasets, key=lambda one: one.origin.path is None)
    origin = dataset.origin
    words = ["adsel", "next", origin.path or "FILE", "--policy", recommendation.policy]
    for assignment in recommendation.assignments:
        words += ["--set", assignment]
    for option, value in origin.options.items():
        words += [f"--{option.replace('_', '-')}", value]
    if origin.path and len(dataset.ads) < min(origin.ads, _MOST_ADS_IN_A_COMMAND + 1):
        active = dataset.table.notna().any(axis=1).to_numpy()
        lately = recent_rows(dataset.table.index.to_numpy("datetime64[D]"), active)
        running = dataset.table[lately].dropna(axis=1, how="all").columns
        for ad in list(running) or dataset.ads:  # an offer would bring an ended ad back
            words += ["--offer", ad]
    return shlex.join(words)
