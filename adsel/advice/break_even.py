"""Which campaigns lose money, and what total would earn most."""

from collections.abc import Iterator

import numpy as np

from adsel.advice.rates import Rates
from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.basics.numbers import number
from adsel.basics.text import join_names
from adsel.playing.limits import DEFAULT_GROWTH
from adsel.policies.split_policy import Limits

_WORTH_CHANGING = 0.1  # of the budget
_OUT_OF_REACH = 20.0  # times the best rate


def break_even_rate(rates: Rates, given: float | None) -> float | None:
    """By default 1, where the payoff is money."""
    if rates.history.measure.is_money:
        return given or 1.0
    if given and given > 1 > _OUT_OF_REACH * rates.belief.mean.max() / given > 0:
        raise InputError(
            f"--break-even is in {rates.history.measure.rate}, and no ad comes near {given:g}. "
            f"If one may cost {given:g}, pass {1 / given:.3g}."
        )
    return given


def losses(rates: Rates, amounts: Floats, rate: float) -> Iterator[str]:
    loss = (rate - rates.marginal(amounts)) * amounts
    worst_first = np.argsort(-loss, kind="stable")[: (loss > 0).sum()]
    is_loser, ads = (rates.payoffs(amounts) < rate * amounts)[worst_first], rates.history.ads
    losers, others = ([ads[ad] for ad in worst_first[one]] for one in (is_loser, ~is_loser))
    words = (
        [f"{join_names(losers)} {'lose' if len(losers) > 1 else 'loses'} money"] if losers else []
    )
    words += [f"the last unit spent on {join_names(others)} loses money"] if others else []
    if words:
        yield f"At a break-even return of {rate:g}, {', and '.join(words)}."


def best_budget(
    rates: Rates, amounts: Floats, daily: Floats, held: Floats | None, rate: float, limits: Limits
) -> Iterator[str]:
    """With the shares kept, k times the free ads' spend x brings k^e times their payoff y. That
    earns most where the last unit breaks even: e · y · k^(e − 1) = rate · x."""
    is_free = np.ones(len(amounts), bool) if held is None else np.isnan(held)
    if not (spent := float(amounts @ is_free)):
        return
    e, paid = rates.curve.elasticity.value, float(rates.payoffs(amounts) @ is_free)
    best = spent * min(max(e * paid / (rate * spent), 0.0), 100.0) ** (1 / max(1 - e, 0.01))
    usual, growth = daily @ is_free or spent, limits.growth or DEFAULT_GROWTH
    allowed = float(np.clip(best, usual / growth, usual * growth))
    more, brings = allowed - spent, paid * ((allowed / spent) ** e - 1)
    if abs(more) > _WORTH_CHANGING * amounts.sum() and brings > rate * more:
        side, verb = ("more", "gain") if more > 0 else ("less", "save")
        yield (
            f"With --break-even {rate:g}, the best budget within one step is "
            f"{number(amounts.sum() + more)}{', the limit' * (allowed != best)}: spending "
            f"{number(abs(more))} {side} would {verb} {number(brings / rate - more)} a "
            f"{rates.history.period}."
        )
