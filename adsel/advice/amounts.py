"""From exact shares of a total to amounts that a platform takes."""

import math

import numpy as np

from adsel.advice.account import Account, Plan
from adsel.advice.money import as_money, decimals
from adsel.advice.tomorrow import Tomorrow
from adsel.advice.weights import apportioned
from adsel.basics.arrays import TIE, Floats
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
    history, limits, amounts = tomorrow.history, tomorrow.agent.limits, plan.amounts
    is_free = (amounts > 0) & np.isnan(account.bounds).all(axis=0) & ~account.capped
    smallest = min(least_budget(tomorrow, account), float(amounts @ is_free))
    is_small = is_free & (amounts < smallest * (1 - TIE))
    if limits.growth or not is_small.any():
        return amounts

    assert plan.decision.bounds
    total = float(amounts.sum())
    least, most = (side * plan.totals for side in plan.decision.bounds)
    has_paid = ~tomorrow.agent.is_unpaid
    is_rising = has_paid & (amounts / total >= tomorrow.recent_shares - TIE) & (account.spend > 0)
    stays = is_small & is_rising & (most < smallest) & (amounts >= account.spend)
    is_free &= ~stays
    fixed = np.where(stays, account.spend, amounts * ~is_free)
    rest = total - fixed.sum()

    room = int(rest / smallest + TIE)
    needed = is_free.sum() if limits.min_share else math.ceil(rest / total / limits.max_share - TIE)
    if needed > room:
        raise InputError(
            f"a budget of {as_money(total, history.measure)} is too small to give {needed} ads an "
            "amount that can be entered, as the limits on shares ask. Raise it."
        )
    is_wanted = (is_rising | (amounts >= smallest / 2)) & (most >= smallest)
    is_kept = is_free & (~is_small | is_wanted)
    ranked = np.argsort(-amounts * is_free, kind="stable")[: is_free.sum()]
    is_kept[ranked[:needed]], is_kept[ranked[room:]] = True, False
    if not is_kept.any():
        return amounts
    least, most = (fixed + is_kept * np.maximum(side, smallest) for side in (least, most))
    least = least if least.sum() <= total else fixed + is_kept * smallest
    most = most if most.sum() >= total else fixed + is_kept * limits.max_share * total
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
    for mark in (np.floor(now * step + TIE), np.ceil(now / step - TIE), now):
        near = np.where(~is_whole & (np.abs(coins - mark) <= step), mark, near)
    for settled in (near, exact, coins * np.nan):
        is_open, rest = np.isnan(settled), total - int(np.nansum(settled))
        if rest > 0 and is_open.any():
            settled[is_open] = apportioned(coins[is_open], rest)
        if settled.sum() == total:
            break
    return np.asarray(settled / 10**places)
