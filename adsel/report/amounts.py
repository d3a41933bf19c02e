"""Numbers and their units, as an analyst would write them."""

from adsel.basics.numbers import decimals, number, percent
from adsel.histories.measure import Measure

__all__ = ["decimals", "number", "percent", "share", "unit"]


def share(part: float) -> str:
    """Write a share in per cent. A small one keeps one digit, so that it is not taken for none."""
    if 0 < part < 0.0001:
        return "<0.01%"
    return f"{100 * part:.1g}%" if part < 0.01 else f"{part:.0%}"


def unit(measure: Measure) -> str:
    return f"{measure.payoff}, {measure.currency}" if measure.currency else measure.payoff
