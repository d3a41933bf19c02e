"""Amounts of money as they are written."""

from adsel.histories.measure import Measure
from adsel.reading.cells.currencies import has_no_cents


def decimals(measure: Measure) -> int:
    """Return the decimal places of the currency that is spent."""
    return 0 if has_no_cents(measure.spend_currency or "") else 2


def as_money(amount: float, measure: Measure) -> str:
    """Write an amount of spend, such as `1,200.00`."""
    return f"{amount:z,.{decimals(measure)}f}"
