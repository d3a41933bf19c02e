"""Shares of spend as amounts of money, and what those are expected to bring."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from adsel.advice.question import Question
from adsel.advice.rates import Rates
from adsel.advice.weights import apportioned
from adsel.basics.arrays import TIE, Bools, Floats
from adsel.basics.errors import InputError
from adsel.basics.numbers import number
from adsel.basics.text import named
from adsel.histories.calendar import period_of
from adsel.histories.events import is_whole
from adsel.histories.history import History, Measure
from adsel.playing.limits import DEFAULT_GROWTH, Bounds, scaled
from adsel.reading.cells.currencies import has_no_cents

_LEAST_ENTERED = 100  # cents or yen: platforms take no smaller daily budget
_FAR = 1.5  # times the recent spend
_WORTH_CHANGING = 0.1  # of the budget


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
    shares: Floats,
    recent: Floats,
    totals: Floats,
    bounds: Bounds | None,
    all_must_run: bool,
) -> Floats:
    """The shares of `totals` in whole coins. What is too small to enter becomes 0, or enough."""
    coin, totals = 10.0 ** -decimals(history.measure), np.where(shares > 0, totals, 0.0)
    budget = float(shares @ totals)
    parts, smallest = shares * totals / budget, min(_LEAST_ENTERED * coin / budget, 1.0)
    least, most = (one * totals / budget for one in bounds or Bounds(0 * shares, np.sign(shares)))
    is_held, runs = least == most, shares > 0
    if (is_small := runs & ~is_held & (parts < smallest)).any():
        room = int((1 - parts @ is_held) / smallest + TIE)
        if all_must_run and room < (runs & ~is_held).sum():
            raise InputError(
                f"a budget of {as_money(budget, history.measure)} is too small to give each ad an "
                "amount that can be entered. Raise it, or leave out --min-share."
            )
        is_wanted = ((parts >= smallest / 2) | (shares >= recent)) & (most >= smallest)
        is_kept = runs & ~is_held & (~is_small | is_wanted | all_must_run)
        ranked = np.argsort(-parts * ~is_held, kind="stable")
        is_kept[ranked[0]], is_kept[ranked[max(room, 1) :]] = True, False
        fixed, smallest = parts * is_held, min(smallest, 1 - parts @ is_held)
        least, most = (fixed + is_kept * np.maximum(one, smallest) for one in (least, most))
        least = least if least.sum() <= 1 else fixed + is_kept * smallest
        most = most if most.sum() >= 1 else fixed + is_kept
        parts = scaled(parts, Bounds(least, most), np.sum)
    return np.asarray((apportioned(parts, round(budget / coin)) * coin).round(2))


def is_money(history: History) -> bool:
    """Whether the payoff is. A history that was made by hand does not say."""
    if history.measure.is_count:
        return False
    if history.events is not None:
        return not np.array_equal(history.events, history.payoffs)
    return history.measure.payoff != "payoff" or not is_whole(history.payoffs)


def notes(
    rates: Rates,
    spending: Spending,
    given: Floats,
    offered: Bools,
    held: Floats | None,
    question: Question,
    is_in_doubt: bool,
) -> Iterator[str]:
    """`is_in_doubt`: the last days may be wrong, which moves the level of all returns."""
    history = rates.history
    if spending.recent and not 1 / _FAR <= (ratio := spending.budget / spending.recent) <= _FAR:
        yield (
            f"Warning: this budget is {ratio:.2g} times the recent spend. It is spread along "
            "curves that the report has not tested that far, so get there in steps."
        )
    if (paused := offered & (given == 0)).any():
        ads = named(np.compress(paused, history.ads))
        yield f"Pause {ads}: the amount would be too small to enter."
    if (rate := question.break_even or 1.0 * is_money(history)) and not is_in_doubt:
        free = given if held is None else given * np.isnan(held)
        yield from _break_even(rates, spending, given, free, rate)


def _break_even(
    rates: Rates, spending: Spending, given: Floats, free: Floats, rate: float
) -> Iterator[str]:
    """With the shares kept, k times the `free` spend x brings k^e times its payoff y. That earns
    most where the last unit breaks even: e · y · k^(e − 1) = rate · x."""
    history, e = rates.history, rates.curve.elasticity.value
    spent, paid = free.sum(), rates.payoffs(free).sum()
    loss = (rate - rates.marginal(given)) * given
    if losing := int((loss > 0).sum()):
        ads = named([history.ads[ad] for ad in np.argsort(-loss, kind="stable")[:losing]])
        yield (
            f"{ads} {'lose' if losing > 1 else 'loses'} money: the last unit spent returns less "
            f"than {rate:g} (--break-even)."
        )
    if spent == 0:
        return
    best = spent * min(max(e * paid / (rate * spent), 0.0), 100.0) ** (1 / max(1 - e, 0.01))
    usual, others = spending.recent or spending.budget, spending.budget - spent
    total = max(np.clip(others + best, usual / DEFAULT_GROWTH, usual * DEFAULT_GROWTH), others)
    more, brings = total - spending.budget, paid * (((total - others) / spent) ** e - 1)
    if abs(more) > _WORTH_CHANGING * spending.budget and brings > rate * more:
        side, verb = ("more", "gain") if more > 0 else ("less", "save")
        yield (
            f"If a return of {rate:g} breaks even, the best budget within one step is "
            f"{number(total)}: spending {number(abs(more))} {side} would {verb} "
            f"{number(brings / rate - more)} a {period_of(history.dates)}."
        )
