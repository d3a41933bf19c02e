"""Is this ad running? The one home of the rules for stops, days off, trickles and outages."""

import numpy as np

from adsel.basics.arrays import Bools, Floats, after_last, is_whole, spells_of
from adsel.histories.calendar import PROVEN, RECENT, next_date
from adsel.histories.history import History

_CLEAR_PAUSE = 2  # periods
_CLEAR_COUNT = 10  # impressions: a pause in which fewer were due may be chance
_WEEKS_OF_PATTERN = 3  # in which an ad must have kept the same days off
_TRICKLE = 0.005  # of a campaign's spend until then
_FOLLOWING = 0.3  # the weight of a day in that spend, so that a slow decline is no trickle
_BY_CHANCE = 0.001


def ran_lately(history: History) -> Bools:
    """Return which ads ran on any of the recent days."""
    return np.asarray(history.ran[history.recent_rows()].any(axis=0))


def still_running(history: History, are_picks: bool = False) -> Bools:
    """Return which ads ran lately and have not clearly stopped, or are waiting for their turn.

    With `are_picks`, a day with one ad shows a choice, and not that the others have ended.
    """
    running, period = ran_lately(history), history.period
    is_spend = history.measure.is_spend
    is_count = not (are_picks or is_spend) and is_whole(history.exposures)
    for columns in history.columns_by_placement:
        if not running[columns].any():
            continue
        exposures = history.exposures[:, columns]
        exposures = exposures[exposures.any(axis=1)]  # only days on which others ran on count
        ran, last_days = exposures > 0, exposures[-RECENT[period] :] > 0
        if 2 * (last_days.sum(axis=1) > 1).sum() <= len(last_days):
            waiting = ran.any(axis=0) if are_picks else _taking_turns(ran)
            if waiting.any():
                running[columns] |= waiting
                continue
        running[columns] &= ~_has_stopped(exposures[-2 * PROVEN[period] :], is_count, is_spend)
    return running


def has_day_off(history: History) -> Bools:
    """Return which ads keep to the same weekdays each week, and tomorrow's is not among them."""
    if history.dates is None or history.period != "day" or not len(history):
        return np.zeros(len(history.ads), bool)
    week, weekday = np.divmod((next_date(history.dates) - history.dates).astype(int) - 1, 7)
    ran, is_recent = history.ran, week < _WEEKS_OF_PATTERN
    is_same = (weekday == 6) & is_recent & history.active
    runs_weekly = np.all([ran[week == ago].any(axis=0) for ago in range(_WEEKS_OF_PATTERN)], axis=0)
    others_ran = history.placement_totals(ran[is_same]).all(axis=0)
    others_ran &= is_same.sum() == _WEEKS_OF_PATTERN
    weekdays = sum(ran[is_recent & (weekday == day)].any(axis=0) for day in range(7))
    is_regular = weekdays - ran[is_recent].sum(axis=0) / _WEEKS_OF_PATTERN < 0.5
    return np.asarray(runs_weekly & is_regular & others_ran & ~ran[is_same].any(axis=0))


def missed_last_day(history: History) -> Bools:
    """Return which ads ran nowhere on the last day, which was none of their days off."""
    ran = history.ran[history.active]
    if not (ran[-RECENT[history.period] :].sum(axis=1) > 1).any():  # ads take turns
        return np.zeros(len(history.ads), bool)
    is_missing = np.bincount(history.ad_of, ran[-1])[history.ad_of] == 0
    days_before = history[: after_last(history.active) - 1]
    return np.asarray(is_missing & ran.any(axis=0) & ~has_day_off(days_before))


def is_trickle(history: History) -> Bools:
    """Return, for each day and campaign, whether its spend had suddenly fallen to next to nothing.

    A campaign that is paused or out of money often goes on logging a few cents a day.
    """
    marks, usual = np.zeros(history.exposures.shape, bool), np.zeros(len(history.ads))
    for day, spend in enumerate(history.exposures):
        marks[day] = (spend > 0) & (spend < _TRICKLE * usual)
        followed = np.where(usual > 0, usual ** (1 - _FOLLOWING) * spend**_FOLLOWING, spend)
        usual = np.where((spend > 0) & ~marks[day], followed, usual)
    return marks


def periods_unpaid(history: History) -> Floats:
    """Return for how many of the periods with any exposure each ad has not paid; inf if never."""
    paid = history.payoffs[history.active][::-1] > 0
    return np.where(paid.any(axis=0), (~np.logical_or.accumulate(paid)).sum(axis=0), np.inf)


def outage(history: History) -> int:
    """Return for how many periods no ad has paid, if that is several and no chance, and else 0."""
    paid = np.count_nonzero(history.payoffs[history.active], axis=1) > 0
    end = after_last(paid)
    before, unpaid = paid[:end][-PROVEN[history.period] :], len(paid) - end
    chance = ((len(before) - before.sum() + 0.5) / (len(before) + 1)) ** unpaid
    return unpaid if unpaid > 1 and chance < _BY_CHANCE else 0


def _pauses(ran: Bools) -> tuple[Floats, Floats]:
    """Return for how many days each ad has been away, and the longest pause that it has ended."""
    days = np.arange(len(ran))[:, None]
    away = days - np.maximum.accumulate(np.where(ran, days, -1))
    came_back = ran[1:] & (away <= days)[:-1]
    return away[-1], (away[:-1] * came_back).max(axis=0, initial=0)


def _has_stopped(exposures: Floats, is_count: bool, is_spend: bool) -> Bools:
    """Return which ads have been away for days, and not as they often are.

    A campaign that spent every day shows it in one day.
    """
    ran = exposures > 0
    (away, longest), spells = _pauses(ran), spells_of(ran)
    last = exposures[(len(exposures) - 1 - away).clip(0).astype(int), np.arange(len(away))]
    is_due = last * away >= (_CLEAR_COUNT if is_count else 0)
    is_clear = away >= np.where(is_spend & (spells == 1), 1, _CLEAR_PAUSE)
    is_unusual = (away > longest) | (spells <= 2) & (away > _CLEAR_PAUSE)
    return np.asarray(is_clear & is_unusual & is_due)


def _taking_turns(ran: Bools) -> Bools:
    """Return which ads are waiting for their turn, if ads no longer run side by side.

    Those have been away for at most twice the longest wait that any ad has had.
    """
    since = ran[after_last(ran.sum(axis=1) > 1) :]
    longest = _pauses(since)[1].max() if len(since) else 0
    return np.asarray(ran.any(axis=0) & (_pauses(ran)[0] <= 2 * longest) & (longest > 0))
