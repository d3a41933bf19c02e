"""The report's own Budget column, trusted only where it fits the spend.

Platforms write today's budget into every row. It can be stale, in cents, or shared by campaigns.
"""

from typing import NamedTuple, Self

import numpy as np

from adsel.advice.money import decimals
from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Bools, Floats
from adsel.basics.text import join_names
from adsel.histories.calendar import PERIOD_DAYS
from adsel.histories.history import History
from adsel.playing.caps import FULL_USE, daily_spend, is_capped

_MOST_USE = 1.25  # of a budget: a campaign that spends more was not under it
_OTHER_UNIT = 0.05  # if no campaign uses more, the column is in cents, or for a month or a lifetime
_PACING = 0.6  # an account whose busiest campaign uses this much may just deliver under budget
_SHARED_USE = 0.15  # how far from all of one budget the campaigns that share it may be, together
_STEADY = 0.25  # the coefficient of variation of a spend that a budget limits


class BudgetColumn(NamedTuple):
    """What the column says of each campaign. Budgets are daily, and NaN where not believed."""

    budgets: Floats
    usage: Floats
    """The part of its budget that each campaign spends."""
    capped: Bools
    notes: list[Note]

    @classmethod
    def of(cls, history: History, offered: Bools) -> Self:
        """Read the budgets of the campaigns on offer."""
        metadata, heading = history.metadata, history.metadata.budget_heading
        budgets = np.array([metadata.budgets.get(ad) or np.nan for ad in history.ads], float)
        budgets[~offered | (np.bincount(history.ad_of, offered)[history.ad_of] > 1)] = np.nan
        rows = history.recent_rows() & history.active
        spend = history.exposures[rows][None if history.period == "day" else -1 :]
        spend = spend / PERIOD_DAYS[history.period]
        usage = daily_spend(spend).round(decimals(history.measure)) / budgets
        usage = np.where(_has_just_changed(spend / budgets), 1.0, usage)

        notes = []
        if (usage > 0).any() and np.nanmax(usage) < _OTHER_UNIT:
            budgets[:] = np.nan
            text = (
                f'"{heading}" was not used: it is over {1 / _OTHER_UNIT:.0f} times the daily '
                "spend, so it may be in cents, or not for one day."
            )
            notes.append(Note("budgets_unused", Level.ACTION, text))
        misfits = {
            "they spend far more than it says": usage > _MOST_USE,
            "they seem to share one budget, which cannot be set for each": _shared(budgets, usage),
        }
        for why, ads in misfits.items():
            if ads.any():
                budgets[ads] = np.nan
                names = join_names(np.compress(ads, history.ads))
                text = f'"{heading}" was not used where {why}: {names}.'
                notes.append(Note("budgets_unused", Level.ACTION, text))

        usage[np.isnan(budgets) | (usage == 0)] = np.nan
        busiest = float(np.nan_to_num(usage).max())
        full_use = FULL_USE * (min(busiest, 1.0) if busiest >= _PACING else 1.0)
        return cls(budgets, usage, is_capped(spend, budgets, full_use) & (usage < full_use), notes)


def _has_just_changed(usage: Floats) -> Bools:
    """Return which campaigns spent a new budget on the last days, and another before them.

    One day is enough if the days before were steady, as they are under a budget.
    """
    if len(usage) < 3:
        return np.zeros(usage.shape[1], bool)
    fits, earlier = (usage >= FULL_USE) & (usage <= _MOST_USE), usage[:-1]
    was_steady = earlier.std(axis=0) < _STEADY * earlier.mean(axis=0)
    week = usage.mean(axis=0)
    return np.asarray(fits[-1] & (fits[-2] | was_steady) & ((week < FULL_USE) | (week > _MOST_USE)))


def _shared(budgets: Floats, usage: Floats) -> Bools:
    """Return which campaigns show the same budget, and spend just that between them."""
    is_known = (usage > 0) & ~np.isnan(budgets)
    _, group = np.unique(np.where(is_known, budgets, 0.0), return_inverse=True)
    together = np.bincount(group, np.where(is_known, usage, 0.0))[group]
    are_all_under = np.bincount(group, is_known & (usage >= FULL_USE))[group] == 0
    return np.asarray(is_known & are_all_under & (np.abs(together - 1) < _SHARED_USE))
