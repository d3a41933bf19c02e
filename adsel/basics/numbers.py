"""Numbers, as an analyst would write them."""

import math

_MOST_DECIMALS = 12


def decimals(value: float, digits: int = 3) -> int:
    """Return the decimal places at which `value` has that many significant digits."""
    wanted = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return min(max(wanted, 0), _MOST_DECIMALS)


def number(value: float) -> str:
    """Write a number with at least three significant digits, and NaN as a dash."""
    return f"{value:z,.{decimals(value)}f}" if math.isfinite(value) else "–"


def percent(change: float) -> str:
    """Write a relative change with its sign, such as `+4.2%` or `-15%`."""
    return f"{change:+z,.0%}" if abs(change) >= 0.0995 else f"{change:+z.1%}"


def format_share(part: float) -> str:
    """Write a share in per cent. One that is tiny is not written as none."""
    return "<0.1%" if 0 < part < 0.0005 else f"{round(100 * part, 6):.1f}%"  # ties to even
