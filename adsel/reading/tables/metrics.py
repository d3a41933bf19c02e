"""The kinds of metric that reports hold, and which columns are of each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from adsel.reading.cells import names
from adsel.reading.cells import vocabulary as words
from adsel.reading.cells.content import Kind, sample
from adsel.reading.cells.currencies import in_name, is_code
from adsel.reading.cells.numerals import is_missing, numeral
from adsel.reading.files.grid import Column, Grid
from adsel.reading.options import ReadOptions
from adsel.reading.tables.lookup import (
    best_ranked,
    columns_matching,
    first_column_among,
    required_column,
    single_column,
)

# Each kind's lists of names, first choice first. Options take a kind in place of a column's name.
METRICS = {
    "impressions": [words.IMPRESSIONS],
    "requests": [words.REQUESTS, words.MATCHED_REQUESTS],
    "page views": [words.PAGE_VIEWS],
    "clicks": [words.LINK_CLICKS, words.CLICKS],
    "conversions": [words.CONVERSIONS, words.RESULTS, words.PURCHASES, words.LEADS, words.GOALS],
    "cost": [words.COST, words.FEES],
}
EXPOSURES = ("impressions", "requests", "cost")
"""The kinds of metric that are taken as the exposure without being asked for."""


@dataclass(frozen=True)
class Rate:
    """A kind of rate: payoff = rate × exposure / scale."""

    entries: str
    payoff: str
    per: str
    scale: int = 1


INCOME_RATES = [
    Rate(words.REQUEST_ECPM, "revenue", "requests", 1000),
    Rate(words.ECPM, "revenue", "impressions", 1000),
    Rate(words.PAGE_RPM, "revenue", "page views", 1000),
    Rate(words.ROAS, "sales", "cost"),
]
OTHER_RATES = [
    Rate(words.CTR, "clicks", "impressions"),
    Rate(words.CPM, "cost", "impressions", 1000),
]
_CLICK_RATES = [
    Rate(words.CONVERSION_RATE, "conversions", "clicks"),
    Rate(words.EPC, "revenue", "clicks"),
    Rate(words.CPC, "cost", "clicks"),
]


def metric_of(name: str) -> str | None:
    """Return the key of `METRICS` that a heading belongs to, if any."""
    kinds = (
        kind for kind, lists in METRICS.items() if any(_is_in(name, entries) for entries in lists)
    )
    return next(kinds, None)


def rate_of(name: str) -> Rate | None:
    """Return the kind of rate that a heading names, such as eCPM or ROAS, if any."""
    rates = INCOME_RATES + OTHER_RATES + _CLICK_RATES
    return next(
        (r for r in rates if names.is_measure(name, r.entries, words.RATE_QUALIFIERS)), None
    )


def is_count(name: str) -> bool:
    """Return whether a heading names a known count, such as clicks or conversions."""
    return metric_of(name) not in (None, "cost")


def is_money(column: Column) -> bool:
    """Return whether a column is money, by its heading, else by a sign or cents in its cells."""
    name = column.name
    if is_count(name) or names.is_measure(name, words.OTHER_COUNTS):
        return False
    kinds = words.PAYOFF, words.EARNINGS, words.SALES, words.COST, words.COMMISSION, words.MONEY
    has_code = any(is_code(word.upper()) for word in re.findall(r"[A-Za-z]+", name))
    if names.payoff_rank(name) or in_name(name) or has_code:
        return not names.mentions(name, words.NOT_MONEY) or bool(in_name(name))
    if any(names.mentions(name, entries) for entries in kinds):
        return True
    cells = sample(column)
    if any(form.currency for cell in cells if (form := numeral(cell))):
        return True
    counts = [*METRICS["conversions"], words.COUNTS, words.OTHER_COUNTS, words.NOT_MONEY]
    has_cents = any(re.search(r"[.,](?!0+$|\d{3}$)\d+$", cell) for cell in cells)
    return has_cents and not any(names.mentions(name, entries) for entries in counts)


def has_cost(columns: Iterable[Column]) -> bool:
    return bool(find(columns, METRICS["cost"]))


def find(columns: Iterable[Column], lists: list[str], payoff: Column | None = None) -> list[Column]:
    """Return the columns of the first list that has figures, keeping those nearest the payoff.

    Beside "Ad Exchange revenue" that is "Ad Exchange impressions", and not "Total impressions".
    """
    scope = names.scope(payoff.name if payoff else "")
    for entries in lists:
        found = [
            c for c in columns if c is not payoff and _is_in(c.name, entries) and c.has_figures
        ]
        if found:
            return best_ranked(
                found, lambda name: (names.is_loose_cost(name), len(names.scope(name) ^ scope))
            )
    return []


def _is_in(name: str, entries: str) -> bool:
    if entries is words.GOALS:
        return names.counts_goals(name)
    is_cost = entries is words.COST and names.payoff_rank(name) == (names.COST, False)
    return is_cost or names.is_measure(name, entries)


@dataclass(frozen=True, eq=False)
class Candidates:
    """The columns among which the payoff, the exposure and the events are chosen."""

    grid: Grid
    free: dict[Column, Kind]  # those not yet taken for anything
    options: ReadOptions
    notes: list[str]

    def given(self, wanted: str, option: str, payoff: Column | None = None) -> Column:
        """Return the column with this heading, or else of this kind of metric."""
        is_kind = names.plain(wanted) in METRICS and not columns_matching(self.grid, wanted)
        found = self.of_metric(names.plain(wanted), option, payoff) if is_kind else None
        return found or required_column(self.grid, wanted, option)

    def of_metric(self, metric: str, option: str, payoff: Column | None = None) -> Column | None:
        """Return the column of a kind of metric, if any. `option` chooses among several."""
        found = find(self.free, METRICS[metric], payoff)
        return single_column(self.grid, found, option) if found else None

    def result_types(self) -> list[str]:
        """Return the different things that Meta's `Results` count in this report."""
        column = first_column_among(self.grid, words.RESULT_TYPE)
        return [text for text in column.distinct()[0] if not is_missing(text)] if column else []
