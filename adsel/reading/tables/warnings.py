"""Signs that the payoff or the exposure that adsel chose is not the user's aim."""

from adsel.histories.history import History
from adsel.reading.cells import names
from adsel.reading.files.grid import Column, quoted
from adsel.reading.options import passing
from adsel.reading.tables.metrics import METRICS, Candidates, find, metric_of
from adsel.reading.tables.payoffs import is_commission

_MANY = 0.2  # of the conversions


def is_own_cost(columns: Candidates, payoff: Column, name: str) -> bool:
    is_chosen = columns.options.payoff is not None
    return metric_of(name) == "cost" and not (is_chosen or is_commission(columns, payoff))


def payoff_warning(columns: Candidates, payoff: Column, name: str) -> str | None:
    """For a payoff that is the user's own cost, or is not tracked."""
    if columns.options.payoff is not None or is_commission(columns, payoff):
        return None
    better = find(columns.free, METRICS["conversions"] + METRICS["clicks"])
    if metric_of(name) != "cost":
        if payoff.has_figures or not better:
            return None
        return (
            f"{quoted(payoff.name)} is empty or all 0. If it is not tracked, pass --payoff "
            f"{quoted(better[0].name)}."
        )
    fix = f"pass --payoff {quoted(better[0].name)}" if better else "export its results too"
    return (
        f"{quoted(payoff.name)} is a cost, so maximising it is right only if it is paid to you: "
        f"then {passing('payoff', quoted(payoff.name))}. If you pay it, {fix}."
    )


def totals_warning(columns: Candidates, payoff: Column) -> str | None:
    """For earnings beside clicks and no exposure, as in an affiliate's report."""
    rank, _ = names.payoff_rank(payoff.name) or (None, None)
    is_income = rank in (names.EARNINGS, names.SALES) or is_commission(columns, payoff)
    clicks = find(columns.free, METRICS["clicks"], payoff)
    if columns.options.is_daily or not (is_income and clicks):
        return None
    return (
        "daily totals favour the ad that got the most clicks. If the ads can take each other's "
        f"clicks, pass --per {quoted(clicks[0].name)}."
    )


def value_warning(history: History, events: Column | None) -> str | None:
    """For an account that gives only some of its conversions a value."""
    if history.events is None or events is None or metric_of(events.name) != "conversions":
        return None
    worthless = history.events[history.payoffs == 0].sum() / (history.events.sum() or 1.0)
    if worthless < _MANY:
        return None
    return (
        f"{min(worthless, 0.99):.0%} of the {quoted(events.name)} have no value, and count for "
        f"nothing. To count all alike, pass --payoff {quoted(events.name)}."
    )
