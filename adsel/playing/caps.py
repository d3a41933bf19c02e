"""Spend caps: a platform spends the smaller of a campaign's budget and its demand.

A report without budgets still shows a cap once advice has been followed: the cuts were made, a rise
was not, and the account's total fell. So each week is compared with the advice that the week before
called for. docs/advice.md has an example.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats
from adsel.histories.elasticity import PRIOR as PRIOR_ELASTICITY
from adsel.histories.history import History
from adsel.playing.following import log_odds_of_following
from adsel.playing.limits import DEFAULT_GROWTH, Bounds, scaled

FULL_USE = 0.8
"""The part of a budget from which it is the budget, and not demand, that limits a campaign."""
_REACHED, _BUSY_DAYS = 0.95, 3  # of the budget, on so many days of a week: then more would be spent
_WEEK = 7
# Earlier advice is worked out from decayed sums. These are the daily decays of a long memory and
# of a short one.
_MEMORIES = np.array([[0.96], [0.87]])
_STEADY_DAYS = 4  # of a week: a campaign that ran on fewer was starting or stopping
_NEGLIGIBLE, _NOTICEABLE = 1e-6, 0.05  # of the account's spend
_SPIRAL = 0.15  # a fall of the total by this part, under advice, is no noise
_PART_OF_SHORTFALL = 0.25  # that one campaign must account for
_CONVINCING = 3.0  # the log odds from which advice is taken to be followed
_SUREST = 6.0  # log odds, so that old weeks cannot outweigh an owner who has stopped following
_RETRY_WEEKS = 13  # after which a cap is forgotten, so that the campaign is offered a rise again


def daily_spend(spend: Floats) -> Floats:
    """Return each campaign's mean over those of the days on which it spent anything."""
    return np.asarray(spend.sum(axis=0) / np.maximum(np.count_nonzero(spend, axis=0), 1))


def is_capped(spend: Floats, budgets: Floats, full_use: float = FULL_USE) -> Bools:
    """Return which campaigns would not spend a larger budget, from their last days' `spend`.

    They leave a good part of it unspent, and seldom reach it. A budget of NaN caps nothing.
    """
    usage = daily_spend(spend) / budgets
    busy_days = (spend >= _REACHED * budgets).sum(axis=0)
    return np.asarray((usage < full_use) & (busy_days < _BUSY_DAYS))


class _Week(NamedTuple):
    """What was known at the end of a week."""

    spend: Floats
    """The week's spend, as days × campaigns."""
    levels: Floats
    """What each campaign would pay on one unit of spend, by a long memory and by a short one."""
    budgets: Floats
    """The budget that each capped campaign was given and did not spend, and NaN for the rest."""
    weeks_capped: Floats
    log_odds: float
    """The evidence, over the last weeks, that advice is being followed."""
    baseline: Floats
    """Each campaign's daily spend before advice was first followed."""
    unmet: Floats
    """The rises that each campaign has left unspent, summed over the last weeks in a row."""

    def unspent(self, capped: Bools) -> float:
        """Return the daily money that advice moved and that went unspent, and so is owed back.

        Beside `capped` campaigns, the others get back no more than they had, and the total does
        not pass the one from before. With none, only a fall far beyond noise is made good.
        """
        lost, total = self.baseline - self.spend.mean(axis=0), self.baseline.sum()
        owed = float(min(lost.sum(), lost @ ~capped))
        least = _NOTICEABLE if capped.any() else _SPIRAL
        return owed if self.log_odds >= _CONVINCING and owed > least * total else 0.0


class SpendCaps:
    """The caps that the daily spend of one placement shows."""

    def __init__(self, past: History, scale: float = 1.0) -> None:
        """`past` has a row for each day. Its spend counts `scale` times."""
        nothing = np.zeros(len(past.ads))
        self._paid = self._effective = np.zeros((len(_MEMORIES), len(nothing)))
        blank = _Week(
            spend=np.zeros((_WEEK, len(nothing))),
            levels=self._paid,
            budgets=nothing + np.nan,
            weeks_capped=nothing,
            log_odds=0.0,
            baseline=nothing,
            unmet=nothing,
        )
        self._weeks = deque([blank] * _WEEK, _WEEK)  # those that ended on each of the last days
        for payoffs, spend in zip(past.payoffs, past.exposures, strict=True):
            self.record(scale * payoffs, scale * spend)

    @property
    def capped(self) -> Bools:
        """Which campaigns did not spend what they were given."""
        return ~np.isnan(self._weeks[-1].budgets)

    def unspent(self, capped: Bools) -> float:
        """Return by how much the daily total is to rise again, if those campaigns are capped."""
        return self._weeks[-1].unspent(capped)

    def record(self, payoffs: Floats, spend: Floats) -> None:
        """End a day."""
        self._paid = _MEMORIES * self._paid + payoffs
        self._effective = _MEMORIES * self._effective + spend**PRIOR_ELASTICITY
        levels = self._paid.clip(min=0) / np.maximum(self._effective, 1e-300)
        days = np.concatenate([self._weeks[-1].spend[1:], spend[None]])
        self._weeks.append(_week_after(self._weeks[0], days, levels))


def _week_after(before: _Week, spend: Floats, levels: Floats) -> _Week:
    """Keep the caps that still hold, and add those that this week's spend shows."""
    weeks_capped = (before.weeks_capped + 1) * ~np.isnan(before.budgets)
    holds = is_capped(spend, before.budgets) & (weeks_capped < _RETRY_WEEKS)
    this_week, advised = _likeliest_advice(before, spend)
    log_odds, now = min(before.log_odds + this_week, _SUREST), spend.mean(axis=0)
    if advised is None or log_odds <= 0 or this_week < -_CONVINCING:
        # A cap outlasts one week of the owner's own changes, unless it was only just found.
        holds &= (weeks_capped > 1) & (before.log_odds > 0)
        budgets = np.where(holds, before.budgets, np.nan)
        return _Week(spend, levels, budgets, weeks_capped, 0.0, now, 0 * now)

    # The real belief's memory adapts, so a rise counts only if both memories call for it.
    unmet = np.min([_unspent_rises(before, spend, amounts) for amounts in advised], axis=0)
    unmet += before.unmet * (unmet > 0)  # a large campaign is offered only a small rise each week
    budgets = np.where(holds, before.budgets, np.nan)
    if log_odds >= _CONVINCING and unmet.sum() > _NOTICEABLE * before.spend.sum() / _WEEK:
        is_stuck = (unmet > _PART_OF_SHORTFALL * unmet.sum()) & is_capped(spend, now + unmet)
        budgets = np.where(is_stuck, np.fmax(advised[0], now + unmet), budgets)
    # If even the campaign that came nearest fell well short, it was the owner who cut the total.
    nearest = np.nanmax(now / np.where(advised[0] > 0, advised[0], np.nan))
    baseline = before.baseline * (nearest if nearest < 1 - 2 * _NOTICEABLE else 1.0)
    return _Week(spend, levels, budgets, weeks_capped, log_odds, baseline, unmet)


def _likeliest_advice(before: _Week, spend: Floats) -> tuple[float, Floats | None]:
    """Return the log odds that the advice of the week before was entered, and its amounts.

    The amounts have a row for each memory. They are None if campaigns came or went in between, so
    that the weeks cannot be compared.
    """
    then, capped = before.spend.mean(axis=0), ~np.isnan(before.budgets)
    days_run = np.minimum(np.count_nonzero(before.spend, axis=0), np.count_nonzero(spend, axis=0))
    is_steady = (days_run >= _STEADY_DAYS) & (then > _NEGLIGIBLE * then.sum())
    if np.abs(then - spend.mean(axis=0)) @ ~is_steady > _NOTICEABLE * then.sum():
        return 0.0, None
    # For each way of asking: what its steps start from, its total, and its prior log odds.
    movable = then * (is_steady & ~capped)
    ways = [(movable, movable.sum() + before.unspent(capped), 0.0)]
    kept = movable.sum() + before.baseline.sum() - then.sum()
    if movable.any() and kept > (1 + _NOTICEABLE) * movable.sum():  # --budget kept the old total
        ways.append((movable * kept / movable.sum(), kept, -1.0))
    if capped.any():  # the owner, or a Budget column, overruled the caps
        ways.append((then * is_steady, then @ is_steady, -_CONVINCING))
    found = []
    for start, total, prior in ways:
        if (is_free := start > 0).sum() > 1 and before.levels[0] @ is_free:
            advised = np.array([_advised(start, levels, total) for levels in before.levels])
            weeks = before.spend[:, is_free], spend[:, is_free]
            log_odds = log_odds_of_following(*weeks, advised[0, is_free])
            found.append((log_odds + prior, log_odds, advised))
    return max(found, key=lambda way: way[0])[1:] if found else (0.0, None)


def _advised(start: Floats, levels: Floats, total: float) -> Floats:
    """Return the amounts of equal marginal returns within one step, and NaN with no `start`.

    That is close to the advice itself, and far cheaper than running the policy again for each week.
    """
    weights = (levels / max(levels.max(), 1e-300)) ** (1 / (1 - PRIOR_ELASTICITY))
    step = Bounds(start / DEFAULT_GROWTH / total, start * DEFAULT_GROWTH / total)
    return np.where(start > 0, total * scaled(weights, step, np.sum), np.nan)


def _unspent_rises(before: _Week, spend: Floats, advised: Floats) -> Floats:
    """Return how much of the rise that each campaign was advised went unspent.

    The advice is only an estimate, but its total is not, so the total must bear a shortfall out.
    What the campaigns that gave way also fell short by is the season's doing, and does not count.
    """
    then, now, is_free = before.spend.mean(axis=0), spend.mean(axis=0), ~np.isnan(advised)
    unmoved = then * advised[is_free].sum() / then[is_free].sum()
    if not (gave_way := advised < unmoved * (1 - TIE)).any():
        return np.zeros(len(then))
    season = min(now[gave_way].sum() / advised[gave_way].sum(), 1.0)
    shortfall = np.nan_to_num(season * advised - now)
    unspent = np.minimum(shortfall, np.nan_to_num(advised - then)).clip(min=0) * ~gave_way
    return np.asarray(unspent * np.clip(shortfall.sum() / max(unspent.sum(), 1e-300), 0, 1))
