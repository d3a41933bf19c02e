"""Shares of spend as amounts of money, and what those are expected to bring."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from adsel.advice.rates import Rates
from adsel.advice.weights import apportioned
from adsel.basics.arrays import TIE, Bools, Floats
from adsel.basics.errors import InputError
from adsel.basics.text import join_names
from adsel.histories.calendar import RECENT
from adsel.histories.history import History
from adsel.histories.measure import Measure
from adsel.playing.limits import DEFAULT_GROWTH, Bounds, scaled
from adsel.playing.step import Decision
from adsel.policies.split_policy import Limits
from adsel.reading.cells.currencies import has_no_cents

_LEAST_ENTERED = 100  # cents or yen: platforms take no smaller daily budget
_SMALL_ACCOUNT = 0.1  # of the mean ad's spend: an account that lives on cents takes cents
_TAKEN_OVER = 0.1  # of the spend
_FAR = 1.01 * DEFAULT_GROWTH  # times the recent spend


class Spending(NamedTuple):
    budget: float
    recent: float
    """The recent daily spend of the ads on offer."""
    payoff: float
    """What the advised amounts are expected to bring."""
    present_payoff: float
    """What the same budget would, in the present split."""

    @classmethod
    def of(cls, rates: Rates, amounts: Floats, daily: Floats) -> Self:
        budget, recent = float(amounts.sum()), float(daily.sum())
        present = daily * budget / recent if recent else amounts
        return cls(budget, recent, *(float(rates.payoffs(one).sum()) for one in (amounts, present)))


def decimals(measure: Measure) -> int:
    return 0 if has_no_cents(measure.spend_currency or "") else 2


def as_money(amount: float, measure: Measure) -> str:
    return f"{amount:z,.{decimals(measure)}f}"


def recent_spend(history: History, offered: Bools, daily: Floats) -> Floats:
    """`daily` in whole coins, raised if the ads on offer have taken over from one that stopped."""
    days = history.exposures[history.active][-RECENT[history.period] :]
    with_others = np.flatnonzero(days @ ~offered > _TAKEN_OVER * days.sum(axis=1))
    if len(with_others) and len(since := days[with_others[-1] + 1 :]) and daily @ offered:
        ratio = since.mean(axis=0) @ offered / (daily @ offered)
        daily = daily * (ratio if ratio > 1 + _TAKEN_OVER else 1.0)
    return daily.round(decimals(history.measure))


def budgets(history: History, offered: Bools, daily: Floats, budget: float | None) -> Floats:
    """For each column, its placement's part of the budget: by default, what its ads have spent."""
    spent = history.by_placement(daily * offered)
    in_use = history.by_placement(offered, np.logical_or)
    spent = np.where(spent > 0, spent, history.by_placement(daily)) * in_use
    if not spent.any() and budget is None:
        raise InputError("nothing has been spent, so there is no usual budget. Pass --budget.")
    spent = np.where(in_use & (spent == 0), spent[spent > 0].min() if spent.any() else 1.0, spent)
    budget = round(budget or spent.sum(), decimals(history.measure))
    if budget == 0:
        raise InputError("the budget is less than the smallest coin.")
    return np.asarray(np.where(in_use, spent * budget / spent.sum(), np.inf)[history.placement_of])


def amounts(
    history: History,
    decision: Decision,
    totals: Floats,
    daily: Floats,
    held: Floats | None,
    limits: Limits,
) -> Floats:
    """The shares of `totals` in whole coins. What is too small to enter becomes 0, or enough."""
    coin, shares = 10.0 ** -decimals(history.measure), decision.shares
    totals = np.where(shares > 0, totals, 0.0)
    budget = float(shares @ totals)
    parts, is_free = shares * totals / budget, (shares > 0) & (held is None or np.isnan(held))
    fixed, rest = parts * ~is_free, float(parts @ is_free)
    usual = daily[shares > 0].mean() or math.inf
    smallest = min(min(_LEAST_ENTERED * coin, _SMALL_ACCOUNT * usual) / budget, rest)
    # A limit on growth that the user gave allows neither a pause nor a jump.
    if (is_small := is_free & (parts < smallest - TIE)).any() and not limits.growth:
        least, most = (one * totals / budget for one in decision.bounds or (0, 1))
        room = int(rest / smallest + TIE)
        needed = is_free.sum() if limits.min_share else math.ceil(rest / limits.max_share - TIE)
        if needed > room:
            raise InputError(
                f"a budget of {as_money(budget, history.measure)} is too small to give {needed} "
                "ads an amount that can be entered, as the limits on shares ask. Raise it."
            )
        is_rising = (parts >= daily / (daily.sum() or 1.0)) & history.payoffs.any(axis=0)
        is_wanted = is_rising | (parts >= smallest / 2) & (most >= smallest)
        is_kept = is_free & (~is_small | is_wanted)
        ranked = np.argsort(-parts * is_free, kind="stable")[: is_free.sum()]
        is_kept[ranked[:needed]], is_kept[ranked[room:]] = True, False
        least, most = (fixed + is_kept * np.maximum(one, smallest) for one in (least, most))
        least = least if least.sum() <= 1 else fixed + is_kept * smallest
        most = most if most.sum() >= 1 else fixed + is_kept * limits.max_share
        parts = scaled(parts, Bounds(least, most), np.sum)
    return np.asarray((apportioned(parts, round(budget / coin)) * coin).round(2))


def notes(rates: Rates, spending: Spending, is_paused: Bools) -> Iterator[str]:
    history = rates.history
    if (period := history.period) != "day":
        yield f"These amounts are for a whole {period}. Divide them for a daily budget."
    if spending.recent and not 1 / _FAR <= (ratio := spending.budget / spending.recent) <= _FAR:
        yield (
            f"Warning: this budget is {ratio:.2g} times the recent spend. It is spread along "
            "curves that the report has not tested that far, so get there in steps."
        )
    if is_paused.any():
        ads = join_names(np.compress(is_paused, history.ads))
        yield f"Pause {ads}: the amount would be too small to enter."
