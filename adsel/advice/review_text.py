"""A review in words and as a table. It leads with whether the advice was followed."""

from adsel.advice.review import Review
from adsel.basics.numbers import format_share, number, percent
from adsel.basics.tables import Table
from adsel.basics.text import counted
from adsel.histories.elasticity import Elasticity

_LEADING = "nothing_to_compare", "not_followed", "hardly_changed"


def verdict(review: Review) -> list[str]:
    """Say whether the advice was followed and, if the split changed, what the change earned."""
    days, notes = review.days, {note.code: note.text for note in review.coded_notes}
    assert days.dates is not None
    lines = [notes[code] for code in _LEADING if code in notes]
    if review.followed:
        lines.insert(0, "The advice was followed.")
    earned = (
        f"The {counted(len(days), days.period)} from {days.dates[0]} earned "
        f"{days.measure.format_payoff(review.earned)}"
    )
    if review.gain is None or review.low is None or review.high is None:
        return [*lines, f"{earned}."]
    if "hardly_changed" in notes:
        return [*lines, f"{earned}."]
    is_relative = review.earned > max(review.high, 0)

    def change(gain: float) -> str:
        return percent(gain / (review.earned - gain)) if is_relative else number(gain)

    divided, e = days.measure.divided, review.elasticity
    assumption = f"each ad's rate would have held at its earlier {divided}"
    if e < 1:
        factor = Elasticity(e).payoff_factor(2.0)
        assumption = f"twice the {divided} brings {factor:.1f} times as much (elasticity {e:g})"
    chance = ", which may be chance" if review.low <= 0 <= review.high else ""
    return [
        *lines,
        f"{earned}, against {number(review.earned - review.gain)} with the earlier split on those "
        "same days.",
        f"Gain{'' if review.followed else ' of what ran'}: {change(review.gain)} (95% interval: "
        f"{change(review.low)} to {change(review.high)}){chance}. That assumes that {assumption}.",
    ]


def table(review: Review, most: int) -> Table:
    """Return the shares of the `most` ads that moved furthest."""
    moved = (review.ads["ran"] - review.ads["before"]).abs() + review.ads["advised"] / 10
    ads = review.ads.iloc[(-moved).to_numpy().argsort(kind="stable")[:most]]
    placements = {}
    if "placement" in ads:
        ads = ads.sort_values("placement", kind="stable")
        placements = {"Placement": list(ads["placement"])}
    titles = {"before": "Share before", "advised": "Advised then", "ran": "Ran since"}
    shares = {title: [*map(format_share, ads[key])] for key, title in titles.items()}
    names = {review.days.metadata.level or "Ad": list(ads.index)}
    return Table.of(names | placements | shares, words=["Placement"])


def remarks(review: Review) -> list[str]:
    """Return the notes that the verdict has not given."""
    return [note.text for note in review.coded_notes if note.code not in _LEADING]
