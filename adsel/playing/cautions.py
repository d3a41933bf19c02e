"""What to check before acting on the advice, in a sentence each."""

import shlex
from collections.abc import Iterator, Sequence

import numpy as np

from adsel.basics.arrays import Bools, Dates, Floats
from adsel.basics.text import some_of
from adsel.beliefs.rates import RateBelief
from adsel.histories.history import History

_STEEP_GROWTH, _LARGE_SHARE, _MANY_EVENTS = 10.0, 0.1, 10.0
_MOST_NAMED = 3


def cautions(history: History, belief: RateBelief, shares: Floats, recent: Floats) -> list[str]:
    """`shares` are the advised ones, and `recent` those of the last days."""
    is_large = shares > _LARGE_SHARE
    names = list(dict.fromkeys(history.ads))
    day, column = history.ran.nonzero()
    ran = np.zeros((len(history), len(names)), bool)
    ran[day, history.ad_of[column]] = True
    return [
        *stopped_running(names, ran, history.dates, np.bincount(history.ad_of, is_large) > 0),
        *_stopped_paying(history, belief, is_large | (recent > _LARGE_SHARE)),
        *_steep_growth(history.ads, shares * is_large, recent),
    ]


def stopped_running(
    ads: Sequence[str], ran: Bools, dates: Dates | None, advised: Bools
) -> Iterator[str]:
    """For `advised` ads that are missing from the last day, as after the end of a flight."""
    running = ran.sum(axis=1)
    if not (running > 1).any():
        return
    last_day = np.flatnonzero(running)[-1]
    gone = np.flatnonzero(advised & ran.any(axis=0) & ~ran[last_day]).tolist()
    if len(gone) == 1 and dates is not None:
        name, last = ads[gone[0]], dates[ran[:, gone[0]]][-1]
        yield f"{name} last ran on {last}. If it has ended, pass --ended {shlex.quote(name)}."
    elif gone:
        yield (
            f"{some_of([ads[ad] for ad in gone], _MOST_NAMED)} did not run on the last day. "
            "Leave out any that has ended with --ended AD."
        )


def _stopped_paying(history: History, belief: RateBelief, is_large: Bools) -> Iterator[str]:
    if belief.is_blank:
        return
    due = history.exposures[-1] / belief.forecast.event_exposure
    stopped = (due > _MANY_EVENTS) & (history.payoffs[-1] == 0) & is_large
    if (due > 0).sum() > 1 and due.sum() > _MANY_EVENTS and not history.payoffs[-1].any():
        yield (
            "No ad paid anything on the last day. If results are booked late, end the report "
            "before the days that lack them."
        )
    elif stopped.any():
        names = some_of(list(dict.fromkeys(np.compress(stopped, history.ads))), _MOST_NAMED)
        yield f"{names} paid nothing on the last day, which is hardly chance. Check that first."


def _steep_growth(ads: Sequence[str], shares: Floats, recent: Floats) -> Iterator[str]:
    growth = shares / np.where(recent > 0, recent, np.inf)
    if steep := int((growth > _STEEP_GROWTH).sum()):
        others = f", and {steep - 1:,} more over {_STEEP_GROWTH:g} times theirs" * (steep > 1)
        steepest = ads[int(growth.argmax())]
        yield (
            f"{steepest} gets {growth.max():,.0f} times its recent share{others}. That "
            "supposes that rates hold at such volume; --max-growth 2 moves in smaller steps."
        )
