"""The answer, in a few plain sentences, and the command that acts on it."""

import shlex

from adsel.basics.text import counted
from adsel.policies.logged import LOGGED
from adsel.report.comparison import Comparison, Standing

_MOST_ADS_IN_A_COMMAND = 20


def verdict(comparison: Comparison) -> list[str]:
    if not comparison.standings:
        return ["There is no score to compare, so there is nothing to recommend."]
    winner, *others = sorted(comparison.standings, key=lambda one: one.policy == LOGGED)
    score = comparison.estimate(winner.held_out)
    settings = f" with {', '.join(winner.best.assignments)}" if winner.best.assignments else ""
    tuned = ", with settings chosen on other days than those scored" * (len(winner.settings) > 1)
    sentences = [
        f"Use {winner.policy}{settings}.",
        f"It earned {score.mean:.1f}% of what each day's best ad would have{tuned}.",
    ]
    if not others:
        sentences.append("No other policy was run, so there is nothing to compare it with.")
    for rival in others:
        if rival is others[0]:
            sentences.append(_against(comparison, winner, rival, f"the runner-up, {rival.policy}"))
        elif rival.policy == "myopic":
            sentences.append(_against(comparison, winner, rival, "myopic"))
    if others:
        sentences.append(
            "Chunks that overlap are not independent, so intervals and p-values are optimistic."
        )
    if any(dataset.origin.synthetic for dataset in comparison.datasets):
        sentences.append("This rests on synthetic data, which says nothing about your own ads.")
    return sentences


def _against(comparison: Comparison, winner: Standing, rival: Standing, name: str) -> str:
    gap = comparison.difference(winner.held_out, rival.held_out)
    if gap.wins == gap.losses == 0:
        return f"It is {gap.evidence} with {name}."
    base = comparison.mean(rival.held_out)
    share = f"{100 * gap.points.mean / base:.1f}% " if base > 0 else ""
    if gap.p is None:
        certainty = gap.evidence
    elif gap.significant:
        clear = gap.points.mean > (gap.points.margin or 0)
        certainty = f"a {'clear' if clear else 'likely'} lead, {gap.evidence}"
    else:
        certainty = f"that may be chance, {gap.evidence}"
    return (
        f"That is {share}more than {name} ({gap.points:+} points, ahead in {gap.wins} of "
        f"{counted(gap.chunks, 'chunk')}): {certainty}."
    )


def next_command(comparison: Comparison) -> str | None:
    """`adsel next` with the recommended setting, on the first dataset's file."""
    if not comparison.standings:
        return None
    winner = min(comparison.standings, key=lambda one: one.policy == LOGGED)
    setting, dataset = winner.best, comparison.datasets[0]
    origin = dataset.origin
    words = ["adsel", "next", origin.path or "FILE", "--policy", setting.policy]
    for assignment in setting.assignments:
        words += ["--set", assignment]
    for option, value in origin.options.items():
        if option != "missing":  # to `adsel next`, an absent cell is one that was not seen
            words += [f"--{option.replace('_', '-')}", value]
    if origin.path and len(dataset.ads) < min(origin.ads, _MOST_ADS_IN_A_COMMAND + 1):
        for ad in dataset.ads:
            words += ["--offer", ad]
    return shlex.join(words)
