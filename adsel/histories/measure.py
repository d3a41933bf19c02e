"""What a history's numbers are, and how to print them."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from adsel.basics.arrays import Floats, is_whole
from adsel.basics.numbers import number

UNNAMED = "payoff"
"""The name of a payoff that came without one."""


@dataclass(frozen=True)
class Measure:
    """The payoff and the exposure of a history, in the words of its report."""

    payoff: str = UNNAMED
    """The name of the payoff's column."""
    per: str = "impressions"
    """The exposure: `impressions`, `requests`, `cost`, `day`, or the name of another column."""
    currency: str | None = None
    """The payoff's currency. It is None for a count, or if the report does not say."""
    is_count: bool = False
    """Whether the payoff counts conversions or clicks, as opposed to being money."""
    spend_currency: str | None = None
    """The exposure's currency, if the exposure is money and the report names one."""
    metric: str | None = field(default=None, compare=False)
    """The kind of metric that the payoff's name shows it to be: `clicks`, `impressions`,
    `conversions`, `cost`, or None for any other, such as revenue."""
    attribution_days: int | None = field(default=None, compare=False)
    """The attribution window that the payoff's name states, as `7 Day Total Sales` does."""

    def judged_by(self, payoffs: Floats, events: Floats | None) -> Self:
        """Return the measure as a count if the figures show one, though the name does not.

        A payoff is a count if it equals the events or, where it has neither events nor a name, if
        it is always whole.
        """
        if events is not None:
            is_count = bool(payoffs.any()) and np.array_equal(events, payoffs)
        else:
            is_count = self.payoff == UNNAMED and is_whole(payoffs)
        return replace(self, is_count=True) if is_count else self

    @property
    def is_money(self) -> bool:
        """Whether the payoff is money, as opposed to a count of conversions or clicks."""
        return not self.is_count

    @property
    def is_spend(self) -> bool:
        """Whether what is divided among the ads is money."""
        return self.per == "cost"

    @property
    def divided(self) -> str:
        """The word for what is divided among the ads, such as `spend` or `impressions`."""
        return "spend" if self.is_spend else self.per

    @property
    def scale(self) -> int:
        """The units of exposure for which people quote a rate."""
        return 1000 if self.per in ("impressions", "requests") else 1

    @property
    def rate(self) -> str:
        """The unit of a rate, as in `Revenue per 1,000 impressions`."""
        if self.scale > 1:
            return f"{self.payoff} per {self.scale:,} {self.per}"
        if self.is_spend:
            currency = self.spend_currency or self.currency
            return f"{self.payoff} per {f'1 {currency}' if currency else 'unit'} spent"
        unit = {"day": "day", "clicks": "click"}.get(self.per.lower(), f"unit of {self.per}")
        return f"{self.payoff} per {unit}"

    @property
    def rate_name(self) -> str:
        """A buyer's word for how well spend does, such as `ROAS` or `CPA`. Or else `rate`."""
        if not self.is_spend:
            return "rate"
        if self.is_money:
            return "ROAS"
        return {"clicks": "CPC", "impressions": "CPM"}.get(str(self.metric), "CPA")

    def format_payoff(self, amount: float | str) -> str:
        """Write a payoff with its unit: `1,200 USD in revenue`, `1,200 in revenue`, `12 clicks`."""
        text = amount if isinstance(amount, str) else number(amount)
        if self.is_count and self.payoff[:1].isalpha():
            return f"{text} {self.payoff}"
        if self.currency and self.currency not in self.payoff:
            text = f"{text} {self.currency}"
        return f"{text} in {self.payoff}"
