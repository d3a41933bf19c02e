"""The next day's split of each placement's traffic."""

import numpy as np

from adsel.advice import constraints, reasons
from adsel.advice.result import Advice
from adsel.advice.tomorrow import Tomorrow
from adsel.playing.limits import Constraints
from adsel.policies.split_policy import AUTO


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

    decision = tomorrow.proposal
    if agent.limits.bind or not np.isnan(asked.firm).all():
        decision = agent.constrain(decision, asked)
    shares = decision.shares
    given = shares * agent.window.traffic[history.placement_of]

    why = reasons.by_rule(
        (held, "held"),
        *reasons.at_bounds(shares, asked),
        otherwise=reasons.by_rates(tomorrow, shares, recent, ~asked.is_fixed),
    )
    notes = tomorrow.warnings(shares) + tomorrow.notes_on_the_split(shares)
    notes += constraints.notes(tomorrow, asked, shares, given)
    return tomorrow.advice(shares, given, why, notes)
