"""Spend caps: a platform spends the smaller of a campaign's budget and its demand.

A report without budgets still shows a cap once advice has been followed: the cuts were made, a rise
was not, and the account's total fell. So each week is compared with the advice that the week before
called for. docs/advice.md has an example.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Bools, Floats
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
_PART_OF_SHORTFALL = 0.25  # that one campaign must account for
_CONVINCING = 3.0  # the log odds from which advice is taken to be followed
_SUREST = 6.0  # log odds, so that old weeks cannot outweigh an owner who has stopped following
_RETRY_WEEKS = 13  # after which a cap is forgotten, so that the campaign is offered a rise again


def is_capped(spend: Floats, budgets: Floats, full_use: float = FULL_USE) -> Bools:
    """Return which campaigns would not spend a larger budget, from their last days' `spend`.

    They leave a good part of it unspent, and seldom reach it. A budget of NaN caps nothing.
    """
    usage = spend.sum(axis=0) / np.maximum(np.count_nonzero(spend, axis=0), 1) / budgets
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
    unadvised: Floats
    """Each campaign's daily spend before that began."""

    def unspent(self, capped: Bools) -> float:
        """Return the daily money that went to the `capped` campaigns, and is owed to the others.

        They get back no more than they had, and the total does not pass the one from before.
        """
        lost = self.unadvised - self.spend.mean(axis=0)
        if self.log_odds < _CONVINCING or not capped.any():
            return 0.0
        owed = float(min(lost.sum(), lost @ ~capped))
        return owed if owed > _NOTICEABLE * self.unadvised.sum() else 0.0


class SpendCaps:
    """The caps that the daily spend of one placement shows."""

    def __init__(self, past: History, scale: float = 1.0) -> None:
        """`past` has a row for each day. Its spend counts `scale` times."""
        nothing = np.zeros(len(past.ads))
        self._paid = self._effective = np.zeros((len(_MEMORIES), len(nothing)))
        blank = _Week(
            np.zeros((_WEEK, len(nothing))), self._paid, nothing + np.nan, nothing, 0.0, nothing
        )
        self._weeks = deque([blank] * _WEEK, _WEEK)  # those that ended on each of the last days
        for payoffs, spend in zip(past.payoffs, past.exposures, strict=True):
            self.record(scale * payoffs, scale * spend)

    @property
    def capped(self) -> Bools:
        """Which campaigns did not spend what they were given."""
        return ~np.isnan(self._weeks[-1].budgets)

    def unspent(self, capped: Bools) -> float:
        """Return by how much the daily total fell for those campaigns, and is to rise again."""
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
    capped = ~np.isnan(before.budgets)
    weeks_capped = (before.weeks_capped + 1) * capped
    holds = is_capped(spend, before.budgets) & (weeks_capped < _RETRY_WEEKS)
    advised, this_week = _compared_with_advice(before, spend, capped)
    if capped.any():  # the owner, or a Budget column, may have overruled the caps
        uncapped, if_overruled = _compared_with_advice(before, spend, np.zeros_like(capped))
        if if_overruled > this_week + _CONVINCING:
            advised, this_week, capped = uncapped, if_overruled, np.zeros_like(capped)

    log_odds = min(before.log_odds + this_week, _SUREST)
    if log_odds <= 0 or this_week < -_CONVINCING:
        # A cap outlasts one week of the owner's own changes, unless it was only just found.
        holds &= (weeks_capped > 1) & (before.log_odds > 0)
        budgets = np.where(holds, before.budgets, np.nan)
        return _Week(spend, levels, budgets, weeks_capped, 0.0, spend.mean(axis=0))
    budgets = np.where(holds, before.budgets, np.nan)
    if log_odds >= _CONVINCING and (is_stuck := _did_not_rise(before, spend, advised)).any():
        # The real belief's memory adapts, so a short one must call for the same rise.
        lately = _advised(before, before.levels[1], ~np.isnan(advised), capped)
        budgets = np.where(is_stuck & _did_not_rise(before, spend, lately), advised, budgets)
    return _Week(spend, levels, budgets, weeks_capped, log_odds, before.unadvised)


def _did_not_rise(before: _Week, spend: Floats, advised: Floats) -> Bools:
    """Return which campaigns were to rise, and left money that the account then did not spend.

    The advice is only an estimate, but its total is not, so the total must bear a shortfall out.
    What the campaigns that were cut also fell short by is the season's doing, and does not count.
    """
    then, now = before.spend.mean(axis=0), spend.mean(axis=0)
    if not (was_cut := advised < then).any():
        return np.zeros(len(advised), bool)
    season = min(now[was_cut].sum() / advised[was_cut].sum(), 1.0)
    shortfall = np.nan_to_num(season * advised - now)
    unspent_rise = np.minimum(shortfall, np.nan_to_num(advised - then))
    is_large = unspent_rise > _PART_OF_SHORTFALL * shortfall.sum()
    is_noticeable = shortfall.sum() > _NOTICEABLE * then.sum()
    return np.asarray(is_noticeable & is_large & is_capped(spend, season * advised))


def _compared_with_advice(before: _Week, spend: Floats, capped: Bools) -> tuple[Floats, float]:
    """Return the amounts that the week before called for, and the log odds that they were entered.

    If campaigns came or went in between, the weeks cannot be compared, and the evidence so far is
    void.
    """
    present, levels = before.spend.mean(axis=0), before.levels[0]
    days_run = np.minimum(np.count_nonzero(before.spend, axis=0), np.count_nonzero(spend, axis=0))
    is_steady = (days_run >= _STEADY_DAYS) & (present > _NEGLIGIBLE * present.sum())
    is_free, unsteady = is_steady & ~capped, np.abs(present - spend.mean(axis=0)) @ ~is_steady
    if is_free.sum() < 2 or unsteady > _NOTICEABLE * present.sum() or not levels @ is_free:
        return np.full(len(present), np.nan), -before.log_odds
    advised = _advised(before, levels, is_free, capped)
    weeks = before.spend[:, is_free], spend[:, is_free]
    return advised, log_odds_of_following(*weeks, advised[is_free])


def _advised(week: _Week, levels: Floats, is_free: Bools, capped: Bools) -> Floats:
    """Return the free campaigns' amounts at equal marginal returns within one step, and else NaN.

    That is close to the advice itself, and far cheaper than running the policy again for each week.
    """
    present = week.spend.mean(axis=0)
    total, step = present.sum() + week.unspent(capped), np.where(is_free, DEFAULT_GROWTH, 1.0)
    weights = (levels / max(levels.max(), 1e-300)) ** (1 / (1 - PRIOR_ELASTICITY))
    shares = scaled(weights, Bounds(present / step / total, present * step / total), np.sum)
    return np.where(is_free, total * shares, np.nan)
