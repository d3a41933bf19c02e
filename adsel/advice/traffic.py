"""The next day's split of each placement's traffic."""

import numpy as np

from adsel.advice import constraints, reasons
from adsel.advice.result import Advice
from adsel.advice.step_notes import step_notes
from adsel.advice.tomorrow import Tomorrow
from adsel.histories.activity import outage
from adsel.histories.calendar import PROVEN
from adsel.playing.limits import Constraints
from adsel.policies.split_policy import AUTO, Limits


def next_traffic(tomorrow: Tomorrow) -> Advice:
    """Divide the traffic among the ads on offer, within the limits and the owner's bounds."""
    history, agent, recent = tomorrow.history, tomorrow.agent, tomorrow.recent_shares
    held = tomorrow.columns_of(tomorrow.options.hold) & (history.placement_totals(recent) > 0)
    steps_scale = agent.limits.max_growth == AUTO
    asked = Constraints.none(recent)._replace(
        firm=constraints.owners_bounds(tomorrow), steps_scale=steps_scale
    )
    asked = asked.holding(held, recent)
    constraints.check(tomorrow, asked, held)

    is_blind = _has_nothing_to_go_by(tomorrow)
    if is_blind:
        asked = asked.holding(tomorrow.offered, recent)

    decision = tomorrow.proposal
    if agent.limits.bind or not np.isnan(asked.firm).all():
        decision = agent.constrain(decision, asked)
    shares = decision.shares
    given = shares * agent.window.traffic[history.placement_of]

    why = reasons.by_rule(
        (held, "held"),
        (tomorrow.offered & is_blind, "nothing to go by"),
        *reasons.at_bounds(tomorrow, shares, asked),
        otherwise=reasons.by_rates(tomorrow, shares, recent, ~asked.is_fixed),
    )
    notes = tomorrow.warnings(shares) + tomorrow.notes_on_the_split(shares)
    notes += step_notes(tomorrow, asked, shares, given)
    return tomorrow.advice(shares, given, why, notes)


def _has_nothing_to_go_by(tomorrow: Tomorrow) -> bool:
    """Return whether no ad has paid for weeks, and no option asks for a move all the same."""
    limits, history = tomorrow.agent.limits, tomorrow.history
    is_default = limits == Limits(max_growth=AUTO) and not tomorrow.options.bounds
    all_ran = (tomorrow.recent_shares[tomorrow.offered] > 0).all()
    return is_default and bool(all_ran) and outage(history) >= PROVEN[history.period]
