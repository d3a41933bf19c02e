"""The numbers in a layout's columns: payoffs, exposures and events, with their units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsel.basics.text import counted
from adsel.reading.cells import currencies, names
from adsel.reading.cells.amounts import Amounts, common_currency, read_amounts
from adsel.reading.cells.content import kind
from adsel.reading.cells.numerals import numeral
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Column, Floats, Grid, Indices, Mask, quoted
from adsel.reading.options import passing
from adsel.reading.tables.columns import Layout, currency_column
from adsel.reading.tables.metrics import Rate, is_count
from adsel.reading.tables.rows import RowKind, downloads_of, is_sum

_MILLION = 1e6


class Units(NamedTuple):
    """What to divide each column by: a million if it is in micros, and else 1."""

    payoffs: Floats  # for each payoff column
    exposures: float


class Traffic(NamedTuple):
    """The kept rows' figures in whole units, with NaN for a blank."""

    payoffs: Floats
    exposures: Floats
    events: Floats | None
    events_name: str


class Figures:
    """Each row's figures as written, but for a rate, which is multiplied by its exposure."""

    def __init__(
        self, grid: Grid, layout: Layout, dated: Mask, decimal: str | None, notes: list[str]
    ) -> None:
        self.grid, self.layout, self.decimal = grid, layout, decimal
        self._cells: dict[str, Cells] = {}

        def read(role: str, columns: list[Column]) -> Amounts:
            self._cells[role] = Cells(grid, columns)
            return read_amounts(self._cells[role], dated, decimal, notes)

        self.payoffs = read("payoff", layout.payoffs)
        self.exposures: Amounts | None = None
        self.events: Amounts | None = None
        if (measures := layout.measures) and measures.exposure:
            self.exposures = read("per", [measures.exposure])
            if measures.events and measures.events is not measures.payoff:
                self.events = read("events", [measures.events])
            values, exposures = self.payoffs.values, self.exposures.values
            if measures.rate:
                values = values * exposures / self._rate_scale(measures.rate, dated, notes)
                per_mille = " / 1,000" if measures.rate.scale > 1 else ""
                notes.append(
                    f"{measures.name} taken as {quoted(measures.payoff.name)} × "
                    f"{quoted(measures.exposure.name)}{per_mille}"
                )
            is_zero = np.isnan(values) & (exposures > 0) & dated[:, None]
            if count := int(is_zero.sum()):
                notes.append(
                    f"no payoff in {counted(count, 'row')} with {measures.per}, taken as 0"
                )
            self.payoffs = Amounts(np.where(is_zero, 0.0, values), self.payoffs.unread)

    def _rate_scale(self, rate: Rate, dated: Mask, notes: list[str]) -> int:
        """Return what to divide a rate by. A CTR of 2% may be written 2%, 0.02 or 2."""
        column = self.layout.payoffs[0]
        if rate.scale > 1 or kind(column, dated) == "percentages":
            return rate.scale
        above_one = self.payoffs.values[dated, 0] > 1
        is_share = rate.payoff in ("clicks", "conversions")
        if "%" in column.name or (is_share and above_one.mean() > 0.02):
            notes.append(f"{quoted(column.name)} taken as a percentage")
            return 100
        return 1

    def refuse_faults(self, kept: Mask) -> None:
        """Refuse cells that are not numbers, and negative exposures or events."""
        _refuse_unread(self._cells["payoff"], self.payoffs, kept, "the payoff is unknown")
        for role, amounts, what, way_out in [
            ("per", self.exposures, "an exposure", "the ad did not run"),
            ("events", self.events, "a count of events", "there were none (or pass --events none)"),
        ]:
            if amounts is None:
                continue
            cells = self._cells[role]
            _refuse_unread(cells, amounts, kept, way_out)
            if (negative := kept & (amounts.values[:, 0] < 0)).any():
                row = int(negative.argmax())
                raise cells.error(
                    f"{quoted(cells[row])} is negative, which {what} cannot be. "
                    f"Correct it, or empty the cell if {way_out}.",
                    row,
                )
        if self.exposures and not (self.exposures.values[kept] > 0).any():
            column = self._cells["per"].columns[0]
            raise self.grid.error(f"no ad ran: {quoted(column.name)} is never above 0.")

    def currency(self, kept: Mask) -> str | None:
        """Return the currency of the payoffs and of the cost, which must be the same."""
        measures = self.layout.measures
        roles = ["payoff"]
        if measures and measures.exposure and measures.is_count and is_count(measures.name):
            roles = []
        if measures and measures.per == "cost":
            roles.append("per")
        found: list[str] = []
        for cells in (self._cells[role] for role in roles):
            name = cells.columns[0].name if measures else ""
            column = currency_column(self.grid, self.layout, kept, name)
            found += filter(None, [common_currency(cells, kept, column)])
        if len(found) == 2 and currencies.clash(*found):
            raise self.grid.error(
                f"mixed currencies: the payoff is in {found[0]} and the cost in {found[1]}. "
                "Convert them to one currency."
            )
        return min(found, key=lambda sign: len(currencies.meanings(sign)), default=None)

    def units(self, kinds: NDArray[np.int8], notes: list[str]) -> Units:
        """Find the columns in micros, by their headings or a total that is a millionth of a sum."""
        kept, totals = kinds == RowKind.KEPT, kinds == RowKind.TOTAL
        starts = np.flatnonzero(np.diff(downloads_of(self.grid, kinds), prepend=-1))
        spans = [*self.grid.spans, *map(slice, starts, [*starts[1:], None] if starts.any() else [])]

        def divisors(role: str, amounts: Amounts) -> Floats:
            found = np.array([names.in_millionths(c.name) for c in self._cells[role].columns])
            for span in (span for span in spans if totals[span].any()):
                values = amounts.values[span]
                whole = np.nansum(values[kept[span]], axis=0) / _MILLION
                found |= is_sum(values[totals[span]], whole, 1).any(axis=0) & (whole != 0)
            if found.any():
                notes.append("millionths turned into whole units")
            return np.where(found, _MILLION, 1.0)

        payoffs = divisors("payoff", self.payoffs)
        exposures = float(divisors("per", self.exposures)[0]) if self.exposures else 1.0
        is_product = self.layout.measures and self.layout.measures.rate
        return Units(np.maximum(payoffs, exposures) if is_product else payoffs, exposures)

    def traffic(self, kept: Indices, units: Units) -> Traffic | None:
        """Return the kept rows' figures, or None if there is no exposure."""
        if not (self.exposures and (measures := self.layout.measures)):
            return None
        payoffs = self.payoffs.values[kept, 0] / units.payoffs[0]
        exposures = self.exposures.values[kept, 0] / units.exposures
        if measures.events is measures.payoff:
            return Traffic(payoffs, exposures, payoffs, measures.name)
        events = self.events.values[kept, 0] if self.events else None
        return Traffic(payoffs, exposures, events, measures.events.name if measures.events else "")


def _refuse_unread(cells: Cells, amounts: Amounts, kept: Mask, if_blank: str) -> None:
    """Refuse the first kept cell that is no number. `if_blank` says what a blank would mean."""
    unread = amounts.unread & kept[:, None]
    if not unread.any():
        return
    row, position = np.argwhere(unread)[0]
    column = cells.columns[position]
    form = numeral(column[row])
    if form and form.is_bound:
        fault = "is a bound, not a number. Replace it with a number, or empty the cell."
    elif form and len(form.decimals) == 1 and "e" not in column[row].lower():
        fault = f"has another decimal mark. Correct it, or {passing('decimal', *form.decimals)}."
    else:
        fault = f"is not a number. Correct it, or empty the cell if {if_blank}."
    raise cells.grid.error(f"{quoted(column[row])} {fault}", row, column)
