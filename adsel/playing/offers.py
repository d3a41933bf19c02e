"""Which ads are on offer tomorrow: those that still run, and those that the user names."""

import numpy as np

from adsel.basics.arrays import Bools
from adsel.histories.calendar import recent_rows
from adsel.histories.history import History
from adsel.playing import prospects
from adsel.playing.question import Question


def offers(history: History, question: Question) -> tuple[History, Bools, list[str]]:
    """The history with a column for each ad that is or might be offered in each placement that
    runs, the columns on offer, and the ads that no longer run anywhere."""
    ran = history.ran
    ever, lately = ran.sum(axis=0) > 0, ran[recent_days(history)].sum(axis=0) > 0
    for columns in history.columns_by_placement:
        if _take_turns(ran[:, columns]) and lately[columns].any():
            lately[columns] = ever[columns]
    is_new = ~history.by_placement(ever, np.logical_or)
    in_use = history.by_placement(lately, np.logical_or) | is_new
    placements = [name for name, used in zip(history.placement_names, in_use, strict=True) if used]
    running = (lately | is_new[history.placement_of]) & ~np.isin(history.ads, question.ended)
    stopped = set(np.compress(ever, history.ads)) - set(np.compress(running, history.ads))

    named = [*(question.offer or ()), *question.new]
    hopeful = prospects.promising_ads(history, running) if question.offer is None else []
    wider = history.with_columns([(name, ad) for name in placements for ad in named + hopeful])
    offered = np.isin(wider.ads, named) & in_use[wider.placement_of]
    if question.offer is None:
        offered[: len(running)] |= running
    return wider, offered, sorted(map(str, stopped - set(named)))


def recent_days(history: History) -> Bools:
    """Up to the last day on which any ad ran."""
    days = int(np.flatnonzero(history.exposures.sum(axis=1)).max(initial=-1)) + 1
    recent = recent_rows(None if history.dates is None else history.dates[:days], days)
    return np.append(recent, np.zeros(len(history) - days, bool))


def _take_turns(ran: Bools) -> bool:
    """Whether one ad runs at a time and they alternate, so that absence is not idleness."""
    several = np.flatnonzero(ran.sum(axis=1) > 1)
    later = ran[several[-1] + 1 :] if len(several) else ran
    return bool(later.any(axis=0).sum() > 1)
