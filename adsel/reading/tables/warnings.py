"""Signs that the payoff or the exposure that adsel chose is not the user's aim."""

from adsel.histories.history import History
from adsel.reading.cells import names, vocabulary
from adsel.reading.files.grid import Column, listed, quoted
from adsel.reading.options import passing
from adsel.reading.tables.evidence import possible_conversions
from adsel.reading.tables.metrics import METRICS, Candidates, find, is_money, metric_of
from adsel.reading.tables.payoffs import is_commission

_MANY = 0.2  # of the conversions
_TOKEN_ROAS = 0.25  # few accounts that know their values go on spending at less


def is_own_cost(columns: Candidates, payoff: Column, name: str) -> bool:
    """Return whether the payoff is a cost that the user pays, and did not choose to maximise."""
    is_chosen = columns.options.payoff is not None
    return metric_of(name) == "cost" and not (is_chosen or is_commission(columns, payoff))


def payoff_warning(columns: Candidates, payoff: Column, name: str) -> str | None:
    """Warn of a payoff that is the user's own cost, or is not tracked."""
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
    """Warn of earnings beside clicks and no exposure, as in an affiliate's report."""
    rank, _ = names.payoff_rank(payoff.name) or (None, None)
    is_income = rank in (names.EARNINGS, names.SALES) or is_commission(columns, payoff)
    clicks = find(columns.free, METRICS["clicks"], payoff)
    if columns.options.is_daily or not (is_income and clicks):
        return None
    return (
        "daily totals favour the ad that got the most clicks. If the ads can take each other's "
        f"clicks, pass --per {quoted(clicks[0].name)}."
    )


def clicks_warning(columns: Candidates, payoff: Column, exposure: Column) -> str | None:
    """Warn that an advertiser's clicks are maximised beside what may be conversions."""
    is_fallback = columns.options.payoff is None and metric_of(payoff.name) == "clicks"
    if not (is_fallback and is_money(exposure)):
        return None
    if not (found := possible_conversions(columns, payoff)):
        return None
    return (
        f"cheap clicks need not convert, and {listed(found)} may count conversions. If so, pass "
        f"--payoff {quoted(found[0].name)}."
    )


def token_value_warning(history: History, events: Column | None) -> str | None:
    """Warn that conversions seem to have token values, such as 5 for a lead that costs 50.

    Every campaign would then seem to lose money. Purchases and orders have real values.
    """
    measure = history.measure
    if history.events is None or events is None or not (measure.is_spend and measure.is_money):
        return None
    if metric_of(events.name) != "conversions" or names.mentions(events.name, vocabulary.PURCHASES):
        return None
    value, cost, count = history.payoffs.sum(), history.exposures.sum(), history.events.sum()
    if not (count and 0 < value < _TOKEN_ROAS * cost):
        return None
    return (
        f"a conversion is valued at {value / count:,.2f} and costs {cost / count:,.2f}. If these "
        f"are token values, as leads often have, pass --payoff {quoted(events.name)}."
    )


def value_warning(history: History, events: Column | None) -> str | None:
    """Warn of an account that gives only some of its conversions a value."""
    if history.events is None or events is None or metric_of(events.name) != "conversions":
        return None
    worthless = history.events[history.payoffs == 0].sum() / (history.events.sum() or 1.0)
    if worthless < _MANY:
        return None
    return (
        f"{min(worthless, 0.99):.0%} of the {quoted(events.name)} have no value, and count for "
        f"nothing. To count all alike, pass --payoff {quoted(events.name)}."
    )
