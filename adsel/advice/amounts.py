"""From exact shares of a total to amounts that a platform takes."""

import math

import numpy as np

from adsel.advice.account import Account, Plan
from adsel.advice.money import as_money, decimals
from adsel.advice.tomorrow import Tomorrow
from adsel.advice.weights import apportioned
from adsel.basics.arrays import TIE, Bools, Floats
from adsel.basics.errors import InputError
from adsel.playing.limits import Bounds, growth_factor, scaled

_LEAST_ENTERED = 100  # cents or yen: platforms take no smaller daily budget
_SMALL_ACCOUNT = 0.1  # of the mean campaign's spend: an account that lives on cents takes cents


def least_budget(tomorrow: Tomorrow, account: Account) -> float:
    """Return the smallest amount that is worth entering."""
    coin = 10.0 ** -decimals(tomorrow.history.measure)
    usual = account.spend[tomorrow.offered].mean() or math.inf
    return float(min(_LEAST_ENTERED * coin, _SMALL_ACCOUNT * usual))


def enterable(tomorrow: Tomorrow, account: Account, plan: Plan) -> Floats:
    """Return the plan's amounts with none too small to enter.

    Such a campaign is paused if it is being cut. If it is to rise, it gets the least budget, or
    stays as it is where that is more than one step away. A step that the user gave allows neither
    a pause nor a jump.
    """
    amounts, total = plan.amounts, float(plan.amounts.sum())
    is_free = (amounts > 0) & np.isnan(account.bounds).all(axis=0) & ~account.capped
    smallest = min(least_budget(tomorrow, account), float(amounts @ is_free))
    is_small = is_free & (amounts < smallest * (1 - TIE))
    if tomorrow.agent.limits.growth or not is_small.any():
        return amounts

    assert plan.decision.bounds
    step = Bounds(*(side * plan.totals for side in plan.decision.bounds))
    can_reach = step.most >= smallest
    is_rising = ~tomorrow.agent.is_unpaid & (account.spend > 0)
    is_rising &= amounts / total >= tomorrow.recent_shares - TIE
    stays = is_small & is_rising & ~can_reach & (amounts >= account.spend)
    fixed = np.where(stays, account.spend, amounts * ~is_free)
    is_free &= ~stays

    deserves = ~is_small | (can_reach & (is_rising | (amounts >= smallest / 2)))
    is_kept = _not_paused(
        tomorrow, amounts * is_free, deserves, smallest, total - fixed.sum(), total
    )
    if not is_kept.any():
        return amounts
    return _rescaled(amounts, fixed, is_kept, step, smallest, tomorrow.agent.limits.max_share)


def _not_paused(
    tomorrow: Tomorrow, amounts: Floats, deserves: Bools, smallest: float, rest: float, total: float
) -> Bools:
    """Return which of the campaigns with an amount keep running on the `rest` of the `total`.

    Those are the ones that deserve to: but at least as many as the limits on shares need, and at
    most as many as can have the `smallest` amount.
    """
    limits, count = tomorrow.agent.limits, np.count_nonzero(amounts)
    room = int(rest / smallest + TIE)
    needed = count if limits.min_share else math.ceil(rest / total / limits.max_share - TIE)
    if needed > room:
        raise InputError(
            f"a budget of {as_money(total, tomorrow.history.measure)} is too small to give "
            f"{needed} ads an amount that can be entered, as the limits on shares ask. Raise it."
        )
    is_kept, largest_first = deserves & (amounts > 0), np.argsort(-amounts, kind="stable")[:count]
    is_kept[largest_first[:needed]], is_kept[largest_first[room:]] = True, False
    return is_kept


def _rescaled(
    amounts: Floats, fixed: Floats, is_kept: Bools, step: Bounds, smallest: float, max_share: float
) -> Floats:
    """Share what is not `fixed` among the kept campaigns, within the `step` where that can be."""
    total = float(amounts.sum())
    least, most = (fixed + is_kept * np.maximum(side, smallest) for side in step)
    if least.sum() > total:
        least = fixed + is_kept * smallest
    if most.sum() < total:
        most = fixed + is_kept * max_share * total
    return total * scaled(amounts, Bounds(least / total, most / total), np.sum)


def in_whole_coins(tomorrow: Tomorrow, account: Account, amounts: Floats) -> Floats:
    """Round the amounts so that they keep their sum.

    One that is fixed, unchanged or a full step away is exactly that, if others can take the rest.
    """
    places = decimals(tomorrow.history.measure)
    coins, now = amounts * 10**places, np.rint(account.spend * 10**places)
    total, step = round(coins.sum()), growth_factor(tomorrow.agent.limits) or 1.0
    is_whole = np.abs(coins - np.rint(coins)) < 1e-4
    exact = np.where(is_whole, np.rint(coins), np.nan)
    near = exact
    rounding = step  # the present spend is off by under a coin, which a step multiplies
    for mark in (np.floor(now * step + TIE), np.ceil(now / step - TIE), now):
        near = np.where(~is_whole & (np.abs(coins - mark) <= rounding), mark, near)
    for settled in (near, exact, coins * np.nan):
        is_open, rest = np.isnan(settled), total - int(np.nansum(settled))
        if rest > 0 and is_open.any():
            settled[is_open] = apportioned(coins[is_open], rest)
        if settled.sum() == total:
            break
    return np.asarray(settled / 10**places)
