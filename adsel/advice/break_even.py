"""Which campaigns lose money, and what total would earn most."""

from collections.abc import Iterator

import numpy as np

from adsel.advice.account import Account
from adsel.advice.notes import Level, Note
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.basics.numbers import number
from adsel.basics.text import join_names
from adsel.playing.limits import DEFAULT_GROWTH

_WORTH_CHANGING = 0.1  # of the budget
_NEARLY_LINEAR = 0.99  # on a straight curve no total is best, and the step decides
_OUT_OF_REACH = 20.0  # times the best rate


def break_even_rate(tomorrow: Tomorrow) -> float | None:
    """Return the rate below which spend loses money. For money, the default is 1."""
    measure, given = tomorrow.history.measure, tomorrow.options.break_even
    if measure.is_money:
        return given or (None if tomorrow.history.findings.has_token_values else 1.0)
    best = tomorrow.estimates.belief.mean.max()
    if given and given > 1 and 0 < _OUT_OF_REACH * best < given:
        raise InputError(
            f"--break-even is in {measure.rate}, and no ad comes near {given:g}. "
            f"If one may cost {given:g}, pass {1 / given:.3g}."
        )
    return given


def notes(tomorrow: Tomorrow, account: Account, amounts: Floats, rate: float) -> Iterator[Note]:
    """Say what loses money at that break-even rate, and what total would earn more.

    A margin is the owner's to know. Without one, only a ROAS under 1 is a loss for sure, and no
    larger total is advised.
    """
    history, estimates = tomorrow.history, tomorrow.estimates
    level = Level.ACTION if tomorrow.options.break_even else Level.DETAIL
    loss = (rate - estimates.marginal(amounts)) * amounts * ~account.other_objective
    worst_first = np.argsort(-loss, kind="stable")[: (loss > 0).sum()]
    is_loser = (estimates.rates(amounts) < rate) & (estimates.logged < rate)
    labels = history.labels
    premise = f"At a break-even {'ROAS' if history.measure.is_money else 'rate'} of {rate:g}"
    if losers := [labels[ad] for ad in worst_first if is_loser[ad]]:
        verb = "lose" if len(set(losers)) > 1 else "loses"
        yield Note("loses", Level.ACTION, f"{premise}, {join_names(losers)} {verb} money.")
    if others := [labels[ad] for ad in worst_first if not is_loser[ad]]:
        text = f"{premise}, the last unit spent on {join_names(others)} loses money."
        yield Note("last_unit_loses", level, text)
    if not tomorrow.options.has_target and (text := _best_total(tomorrow, account, amounts, rate)):
        yield Note("best_total", Level.ACTION if losers else level, text)


def _best_total(tomorrow: Tomorrow, account: Account, amounts: Floats, rate: float) -> str:
    """Name a total that would earn clearly more, if there is one.

    With the shares kept, k times the free campaigns' spend x brings k^e times their payoff y. That
    earns most where the last unit breaks even: e · y · k^(e − 1) = rate · x.
    """
    estimates, is_free = tomorrow.estimates, account.is_free
    if not (spent := float(amounts @ is_free)):
        return ""
    e, paid = estimates.curve.elasticity.value, float(estimates.payoffs(amounts) @ is_free)
    marginal = float(np.clip(e * paid / (rate * spent), 0.0, _OUT_OF_REACH))
    best = spent * marginal ** (1 / (1 - min(e, _NEARLY_LINEAR)))
    usual, growth = account.spend @ is_free or spent, tomorrow.agent.limits.growth or DEFAULT_GROWTH
    allowed = float(np.clip(best, usual / growth, usual * growth))
    more = allowed - spent
    brings = float(estimates.payoffs(amounts * allowed / spent) @ is_free) - paid
    if abs(more) <= _WORTH_CHANGING * amounts.sum() or brings <= rate * more:
        return ""
    if more > 0 and not tomorrow.options.break_even:
        return ""
    side, verb = ("more", "gain") if more > 0 else ("less", "save")
    return (
        f"With --break-even {rate:g}, the best budget within one step is "
        f"{number(amounts.sum() + more)}: spending {number(abs(more))} {side} would {verb} "
        f"{number(brings / rate - more)} a {tomorrow.history.period}. Pass it as --budget for its "
        "split."
    )
