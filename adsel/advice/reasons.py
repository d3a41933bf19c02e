"""Why each ad moves or stays, in a few words that the figures beside them bear out."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from adsel.advice.estimates import average_rates, logged_rates
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Bools, Floats
from adsel.basics.text import counted
from adsel.histories.calendar import PROVEN, RECENT
from adsel.histories.events import payoffs_as_counts
from adsel.playing.limits import Constraints

Rule = tuple[ArrayLike, str | Sequence[str]]
"""The ads to which a reason applies, and its words: one text for all, or one for each column."""

_SLIGHT = 0.03  # a smaller part of an amount or a rate is no difference worth naming
_FEW_EVENTS = 10
_CLEARLY_LESS = 0.8  # times the logged rate
_NEAR = 1e-9


def by_rule(*rules: Rule, otherwise: str | Sequence[str]) -> list[str]:
    """Return, for each ad, the words of the first rule that applies to it."""
    applies = [np.asarray(ads, bool) for ads, _ in rules]
    words = [np.asarray(text, object) for _, text in rules]
    return list(np.select(applies, words, np.asarray(otherwise, object)))


def at_bounds(tomorrow: Tomorrow, shares: Floats, constraints: Constraints) -> list[Rule]:
    """Return the rules for ads that the owner's bounds or limits on shares have placed."""
    limits, has_rivals = tomorrow.agent.limits, tomorrow.history.placement_totals(shares > 0) > 1
    least, most = constraints.firm
    return [
        (constraints.is_fixed, "fixed by --bounds"),
        (shares >= most - _NEAR, "at its upper bound"),
        (shares <= least + _NEAR, "at its lower bound"),
        (
            has_rivals & (limits.max_share < 1) & (np.abs(shares - limits.max_share) < _NEAR),
            "at --max-share",
        ),
        ((shares > 0) & (np.abs(shares - limits.min_share) < _NEAR), "at --min-share"),
    ]


def by_rates(tomorrow: Tomorrow, new: Floats, now: Floats, movable: Bools) -> list[str]:
    """Explain each move from `now` to `new` by the ad's rate beside those of its `movable` rivals.

    A move that goes against the logged rate is explained by what outweighs that rate.
    """
    history, estimates, offered = tomorrow.history, tomorrow.estimates, tomorrow.offered
    measure, period, total = history.measure, history.period, history.placement_totals
    rivals = movable & offered
    rises, falls = new > now * (1 + _SLIGHT), new < now * (1 - _SLIGHT)
    total_change = total(new * rivals) / np.maximum(total(now * rivals), 1e-300)

    logged, expected = estimates.logged, estimates.rates(estimates.present)
    average = average_rates(history, rivals)
    is_above = logged > average + _SLIGHT * np.abs(average)
    is_below = logged < average - _SLIGHT * np.abs(average)
    lately, average_lately = logged_rates(history, RECENT), average_rates(history, rivals, RECENT)
    has_improved = (lately > average_lately) | (lately > logged / _CLEARLY_LESS)
    has_worsened = (lately < average_lately) | (lately < logged * _CLEARLY_LESS)
    best = history.by_placement(np.where(rivals, logged, np.nan), np.fmax)[history.placement_of]
    break_even = tomorrow.options.break_even or (1.0 if measure.is_money else 0.0)
    is_only_less_bad = measure.is_spend & (logged < break_even) & (best > break_even)
    is_expected_above = expected > total(expected * history.shares_of(now * rivals))

    days = history[int(history.recent_rows(PROVEN).argmax()) :] if len(history) else history
    events = payoffs_as_counts(days).sum(axis=0)
    is_one_day = days.payoffs.max(axis=0, initial=0) > days.payoffs.sum(axis=0) / 2
    is_one_day &= days.ran.sum(axis=0) >= RECENT["day"]
    is_discounted = is_one_day & is_above & (falls | (expected < _CLEARLY_LESS * logged))
    is_sales = measure.is_spend and measure.metric not in ("clicks", "impressions")
    one_event = "one large order" if is_sales and measure.is_money else f"one good {period}"
    nothing = "no sales" if is_sales else "paid nothing"
    days_run = np.minimum(history.ran.sum(axis=0), PROVEN[period])
    recent = f"the last {counted(RECENT[period], period)}"
    rate = measure.rate_name
    return by_rule(
        (total(offered) == 1, "the only one on offer"),
        (~history.ran.any(axis=0), "new, so it gets a trial"),
        (np.isnan(logged) | (now == 0), "has not run lately"),
        ((logged == 0) & ~rises, [f"{nothing} in {counted(n, period)}" for n in days_run]),
        ((logged < 0) & ~rises, "its payoff is negative"),
        (is_discounted & rises, f"rises, {one_event} discounted"),
        (is_discounted, f"{one_event} is discounted"),
        (~rises & ~falls, "no clear gain from moving"),
        (rises & is_only_less_bad, "takes what better ones cannot"),
        (rises & is_above, f"{rate} better than average"),
        (falls & is_below, f"{rate} worse than average"),
        (rises & (total_change > 1 + _SLIGHT) & ~is_expected_above, "more money to place"),
        (falls & (total_change < 1 - _SLIGHT) & is_expected_above, "less money to place"),
        (rises & is_expected_above & has_improved, f"better in {recent}"),
        (falls & ~is_expected_above & has_worsened, f"worse in {recent}"),
        (rises & (events < _FEW_EVENTS), "little data, so worth a test"),
        (falls & (events < _FEW_EVENTS), f"its {rate} rests on little data"),
        (rises & is_expected_above, "expected to beat the average"),
        (rises, "takes what better ones cannot"),
        (is_expected_above, "others are better still"),
        otherwise="expected to trail the average",
    )
