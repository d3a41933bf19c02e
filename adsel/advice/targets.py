"""The largest total, within one step, whose average ROAS or CPA meets the owner's target."""

from collections.abc import Iterator

import numpy as np

from adsel.advice.account import Account
from adsel.advice.money import as_money
from adsel.advice.notes import Level, Note
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.basics.numbers import number
from adsel.histories.calendar import PROVEN
from adsel.playing.limits import Constraints

_GRID, _HALVINGS = 33, 24
_AS_PERCENT = 50  # Google Ads writes a target ROAS in per cent
_FARTHEST = 100.0  # times the present total, where steps have no limit


def total_for_target(tomorrow: Tomorrow, account: Account) -> float:
    """Return that total, or refuse a target that no total within one step meets."""
    options, measure = tomorrow.options, tomorrow.history.measure
    worth, needed = _counted_in(tomorrow), options.target_roas or 1 / (options.target_cpa or 1)

    def average(total: float) -> float:
        amounts = account.plan(total, check=False).amounts
        return float(tomorrow.estimates.payoffs(amounts) @ worth / total)

    # A larger total can have the better average, since it leaves more room to move money.
    totals = np.geomspace(*_within_one_step(tomorrow, account), _GRID)
    averages = np.array([average(total) for total in totals])
    if not (meets := np.flatnonzero(averages >= needed)).size:
        best, total = averages.max(), as_money(totals[averages.argmax()], measure)
        aim = f"a ROAS of {needed:g}" if options.target_roas else f"a CPA of {1 / needed:g}"
        reached = best if options.target_roas else 1 / best if best > 0 else np.nan
        remedy = "Ask for less, or allow a larger step with --max-growth."
        if (options.target_roas or 0) >= _AS_PERCENT:
            remedy = f"Write {needed:g}% as {needed / 100:g}."
        raise InputError(
            f"no total within one step is expected to reach {aim}. The best is {number(reached)}, "
            f"at {total}. {remedy}"
        )
    low, high = totals[meets[-1]], totals[min(meets[-1] + 1, _GRID - 1)]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if average(middle) >= needed else (low, middle)
    return float(low)


def target_note(tomorrow: Tomorrow, account: Account, amounts: Floats) -> Iterator[Note]:
    """Say what the last money brings, since a target for the average lets it bring far less."""
    options = tomorrow.options
    marginal = tomorrow.estimates.marginal(amounts) * _counted_in(tomorrow)
    weights = amounts * account.is_free
    if weights.any() and (last := float(np.average(marginal, weights=weights))) > 0:
        figure = f"ROAS of {number(last)}" if options.target_roas else f"CPA of {number(1 / last)}"
        yield Note(
            "target",
            Level.ACTION,
            f"The target is for the account's average. The last money spent has a {figure}; "
            "--break-even goes by that.",
        )


def _within_one_step(tomorrow: Tomorrow, account: Account) -> tuple[float, float]:
    """Return the least and the largest total that the steps, the bounds and the caps allow."""
    usual, offered, limits = account.usual_total, tomorrow.offered, tomorrow.agent.limits
    plan = account.plan(usual, check=False)
    least, most = np.zeros(len(offered)), np.full(len(offered), _FARTHEST * usual)
    if limits.has_steps:
        steps = tomorrow.agent.steps(offered, Constraints.none(plan.constraints.present))
        least, most = steps.least * plan.totals, steps.most * plan.totals
    most = np.where(account.capped, account.spend, most)
    least, most = (
        np.fmin(np.fmax(side, account.bounds.least), account.bounds.most) @ offered
        for side in (least, most)
    )
    return float(max(least, usual / _FARTHEST)), float(min(most, _FARTHEST * usual))


def _counted_in(tomorrow: Tomorrow) -> Floats:
    """Return what a unit of each campaign's payoff counts towards the target."""
    history, options = tomorrow.history, tomorrow.options
    measure, ones = history.measure, np.ones(len(history.ads))
    if options.target_roas and not measure.is_money:
        raise InputError(
            f"--target-roas needs a payoff in money, and {measure.payoff} is a count. "
            "Pass --target-cpa, or name the sales' value with --payoff."
        )
    if options.target_roas or not measure.is_money:
        return ones
    if history.events is None or not history.events.any():
        raise InputError("--target-cpa needs conversions. Name their column with --payoff.")
    days = history.recent_rows(PROVEN)
    events, payoffs = days @ history.events, days @ history.payoffs.clip(min=0)
    order_value = max(payoffs.sum(), 1e-300) / max(events.sum(), 1.0)
    return np.asarray((events + 1) / (payoffs + order_value))
