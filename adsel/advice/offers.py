"""Which ads are on offer tomorrow: those that still run, and those that the user names."""

from typing import NamedTuple

import numpy as np

from adsel.advice import prospects
from adsel.advice.question import Question
from adsel.basics.arrays import Bools, Floats, after_last, is_whole, spells_of
from adsel.basics.errors import InputError
from adsel.basics.text import join_names
from adsel.histories.calendar import PROVEN, RECENT, next_date
from adsel.histories.history import History

_CLEAR_PAUSE = 2  # periods
_CLEAR_COUNT = 10  # impressions: a pause in which fewer were due may be chance


class Offers(NamedTuple):
    history: History
    """With a column for each ad that is or might be offered in each placement that runs."""
    offered: Bools
    idle: list[str]
    """The ads that no longer run anywhere."""
    notes: list[str]


def offers(history: History, question: Question, are_picks: bool = False) -> Offers:
    """`are_picks`: a day with one ad shows a choice, and not that the others have ended."""
    ever = history.ran.sum(axis=0) > 0
    lately = history.ran[history.recent_rows()].sum(axis=0) > 0
    running = _still_running(history, lately, are_picks)
    is_new = ~history.by_placement(ever, np.logical_or)
    in_use = history.by_placement(lately, np.logical_or) | is_new
    running |= is_new[history.placement_of] | (~ever & are_picks)

    notes, is_paused = [], np.isin(history.ads, list(history.metadata.paused))
    if (running & ~is_paused).any():
        running &= ~is_paused
    elif is_paused.any() and question.offer is None:
        notes.append("By their status, none of these ads runs now. This is for when they do again.")
    running &= ~np.isin(history.ads, question.ended)
    stopped = set(np.compress(ever, history.ads)) - set(np.compress(running, history.ads))

    if question.offer is None and not are_picks:
        has_day_off = running & _has_day_off(history) & ~np.isin(history.ads, question.new)
        if has_day_off.any() and (running & ~has_day_off).any():
            running &= ~has_day_off
            ads = join_names(np.compress(has_day_off, history.ads))
            notes.append(f"Left out for not running on this weekday: {ads}.")

    asked = [*(question.offer or ()), *question.new]
    hopeful = prospects.promising_ads(history, running) if question.offer is None else []
    placements = np.compress(in_use, history.placement_names).tolist()
    wider = history.with_columns([(name, ad) for name in placements for ad in asked + hopeful])
    offered = np.isin(wider.ads, asked) & in_use[wider.placement_of]
    if question.offer is None:
        offered[: len(running)] |= running
    if not offered.any():
        raise InputError("no ad is on offer")
    return Offers(wider, offered, sorted(map(str, stopped - set(asked))), notes)


def _still_running(history: History, lately: Bools, are_picks: bool) -> Bools:
    """The ads that ran lately and have not clearly stopped, or that are waiting for their turn."""
    running, period = lately.copy(), history.period
    is_spend = history.measure.is_spend
    is_count = not (are_picks or is_spend) and is_whole(history.exposures)
    for columns in history.columns_by_placement:
        exposures = history.exposures[:, columns]
        exposures = exposures[exposures.any(axis=1)]  # only days on which others ran on count
        if not lately[columns].any():
            continue
        ran, last_days = exposures > 0, exposures[-RECENT[period] :] > 0
        if 2 * (last_days.sum(axis=1) > 1).sum() <= len(last_days):
            waiting = ran.any(axis=0) if are_picks else _taking_turns(ran)
            if waiting.any():
                running[columns] |= waiting
                continue
        running[columns] &= ~_has_stopped(exposures[-2 * PROVEN[period] :], is_count, is_spend)
    return running


def _has_day_off(history: History) -> Bools:
    """The ads that ran in each of the last three weeks, but never on tomorrow's weekday."""
    if history.dates is None or history.period != "day" or not len(history):
        return np.zeros(len(history.ads), bool)
    week, weekday = np.divmod((next_date(history.dates) - history.dates).astype(int) - 1, 7)
    ran, is_same = history.ran, (weekday == 6) & (week < 3) & history.active
    is_weekly = np.all([ran[week == one].any(axis=0) for one in range(3)], axis=0)
    is_open = history.placement_totals(ran[is_same]).all(axis=0) & (is_same.sum() == 3)
    each_week = (
        ran[week < 3].sum(axis=0) / 3
    )  # the same weekdays each week, and not a few by chance
    days = sum(ran[(week < 3) & (weekday == one)].any(axis=0) for one in range(7))
    return np.asarray(is_weekly & is_open & ~ran[is_same].any(axis=0) & (days - each_week < 0.5))


def _pauses(ran: Bools) -> tuple[Floats, Floats]:
    """For how many days each ad has been away, and the longest pause from which it came back."""
    days = np.arange(len(ran))[:, None]
    away = days - np.maximum.accumulate(np.where(ran, days, -1))
    came_back = ran[1:] & (away <= days)[:-1]
    return away[-1], (away[:-1] * came_back).max(axis=0, initial=0)


def _has_stopped(exposures: Floats, is_count: bool, is_spend: bool) -> Bools:
    """Away for days, and not as it often is. A campaign that spent daily shows it in one day."""
    ran = exposures > 0
    (away, longest), spells = _pauses(ran), spells_of(ran)
    last = exposures[(len(exposures) - 1 - away).clip(0).astype(int), np.arange(len(away))]
    is_due = last * away >= _CLEAR_COUNT * is_count
    is_clear = away >= np.where(is_spend & (spells == 1), 1, _CLEAR_PAUSE)
    is_unusual = (away > longest) | (spells <= 2) & (away > _CLEAR_PAUSE)
    return np.asarray(is_clear & is_unusual & is_due)


def _taking_turns(ran: Bools) -> Bools:
    """Since ads last ran side by side, those away for at most twice the longest wait for a turn."""
    since = ran[after_last(ran.sum(axis=1) > 1) :]
    longest = _pauses(since)[1].max() if len(since) else 0
    return np.asarray(ran.any(axis=0) & (_pauses(ran)[0] <= 2 * longest) & (longest > 0))
