"""The sentences above and below the advice's tables, for the terminal and the page."""

import numpy as np
import pandas as pd

from adsel.advice.money import as_money
from adsel.advice.notes import Level, Note
from adsel.advice.result import Advice
from adsel.basics.numbers import number, percent
from adsel.basics.text import counted, some_of
from adsel.histories.calendar import Period, period_from

_MOST_IDLE, _MOST_NOTES = 8, 3
_CLEAR = 0.7  # a chance of being best
_CLOSE = 0.3  # times the largest such chance
_NO_CHANGE = 0.0005  # a gain that would be written as 0.0%


def when(advice: Advice, period: Period) -> str:
    """Name the period that the advice is for."""
    return period_from(np.datetime64(advice.date), period) if advice.date else f"the next {period}"


def heading(advice: Advice) -> list[str]:
    """Say what is divided and for when and, on spend, what to expect of it."""
    assert advice.estimates
    measure, ads = advice.estimates.history.measure, advice.ads
    day = when(advice, advice.estimates.history.period)
    if advice.metadata.slots:
        return [f"Slots by {measure.rate}, for {day}."]
    if advice.is_budget:
        total, recent = (as_money(ads[key].sum(), measure) for key in ("amount", "recent_amount"))
        lately = "as lately" if total == recent else f"against {recent} lately"
        currency = f" {measure.spend_currency}" if measure.spend_currency else ""
        lines = [f"Budget for {day}: {total}{currency}, {lately}.", *_expectation(advice)]
    else:
        lines = [f"Split of the {measure.divided} for {day}. Rates are {measure.rate}."]
    if len(ads) == 1:
        lines.append(f"Only {ads.index[0]} is on offer, so there is nothing to divide.")
    return lines


def _expectation(advice: Advice) -> list[str]:
    if advice.forecast is None or advice.measure is None:
        return []
    payoff, present, low, high = advice.forecast
    expect = f"Expect {advice.measure.format_payoff(payoff)}"
    if max(-low, high) < _NO_CHANGE:
        return [f"{expect}."]
    gain = f"The move's gain: {percent(low)} to {percent(high)} (90% range)"
    if high <= 0:
        gain += ", so it is likely to earn less"
    elif low <= _NO_CHANGE:
        gain += ", so it may gain nothing, or lose"
    return [
        f"{expect}, against {number(present)} from that total in the present split.",
        f"{gain}.",
    ]


def too_close_to_call(advice: Advice, ads: pd.DataFrame) -> list[str]:
    """Name the ads of which any may be the best.

    With diminishing returns every ad gets its part, so that is not the question.
    """
    chances = ads["chance_best"].sort_values(ascending=False, kind="stable")
    if advice.elasticity < 1 or advice.metadata.slots or len(ads) < 2:
        return []
    if not chances.iloc[0] < _CLEAR:
        return []
    *first, last = chances.index[: max((chances > chances.iloc[0] * _CLOSE).sum(), 2)]
    names = f"{', '.join(first)} and {last}" if len(first) < 4 else f"the best {len(first) + 1} ads"
    return [f"The data cannot tell {names} apart yet."]


def all_notes(advice: Advice) -> list[Note]:
    """Return the advice's notes and one on the ads that are left out, the most important first."""
    notes, groups = list(advice.coded_notes), []
    for why in ("paused", "idle"):
        if ads := [ad for ad in advice.idle if (ad in advice.metadata.paused) == (why == "paused")]:
            groups.append(f"Left out as {why}: {some_of(ads, _MOST_IDLE)}.")
    if groups:
        notes.append(Note("idle", Level.ACTION, f"{' '.join(groups)} --new AD brings one back."))
    return sorted(notes, key=_rank)


def remarks(advice: Advice, verbose: bool) -> list[str]:
    """Return the lines under the table: every warning, and the few notes that matter most."""
    notes = all_notes(advice)
    shown = [
        note.text
        for place, note in enumerate(notes)
        if verbose
        or note.level == Level.WARNING
        or (note.level == Level.ACTION and place < _MOST_NOTES)
    ]
    if unseen := sum(note.level == Level.ACTION for note in notes[len(shown) :]):
        shown.append(f"--verbose has {counted(unseen, 'more note')} to act on.")
    return shown


def _rank(note: Note) -> tuple[Level, bool]:
    """Order notes by level, and put those that hold every week after those on this week's table."""
    return note.level, note.code in ("no_budgets", "level")
