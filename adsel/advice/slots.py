"""The advice for slots, such as ad units, which cannot take each other's traffic."""

import numpy as np

from adsel.advice import cautions, constraints
from adsel.advice.money import decimals
from adsel.advice.result import Advice
from adsel.advice.tomorrow import Tomorrow
from adsel.playing.limits import Constraints


def next_slots(tomorrow: Tomorrow, column: str) -> Advice:
    """Leave each slot as it is, and give its rate. `column` is the one that names the slots."""
    history, recent = tomorrow.history, tomorrow.recent_shares
    constraints.check(tomorrow, Constraints.none(recent), held=np.zeros(len(recent), bool))
    even = history.shares_of(tomorrow.offered)
    shares = np.where(history.placement_totals(recent) > 0, recent, even)
    given, money = shares * tomorrow.agent.window.traffic[history.placement_of], None
    if history.measure.is_spend:
        given = (tomorrow.estimates.present * tomorrow.offered).round(decimals(history.measure))
        unknown = np.full(len(given), np.nan)
        money = {"amount": given, "recent_amount": given}
        money |= {"budget": unknown, "current_budget": unknown}
    notes = [*tomorrow.warnings(shares), cautions.slots_note(column)]
    return tomorrow.advice(shares, given, ["a slot keeps its share"] * len(shares), notes, money)
