"""Numbers and their units, as an analyst would write them."""

from adsel.basics.numbers import decimals, number, percent
from adsel.histories.events import is_whole
from adsel.histories.history import History, Measure

__all__ = ["decimals", "number", "percent", "share", "unit", "with_unit"]


def share(part: float) -> str:
    """A small share keeps one digit, so that it is not taken for none."""
    if 0 < part < 0.0001:
        return "<0.01%"
    return f"{100 * part:.1g}%" if part < 0.01 else f"{part:.0%}"


def with_unit(amount: str, history: History) -> str:
    """As in `1,200 USD in revenue`, `1,200 in revenue` or `1,200 clicks`."""
    measure = history.measure
    if measure.currency:
        currency = f" {measure.currency}" * (measure.currency not in measure.payoff)
        return f"{amount}{currency} in {measure.payoff}"
    events = history.payoffs if history.events is None else history.events
    is_count = is_whole(history.payoffs) and (events == history.payoffs).all()
    return f"{amount} {'' if is_count and measure.payoff[:1].isalpha() else 'in '}{measure.payoff}"


def unit(measure: Measure) -> str:
    return f"{measure.payoff}, {measure.currency}" if measure.currency else measure.payoff
