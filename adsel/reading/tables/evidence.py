"""What a column's figures show it to be, where its name misleads or says nothing."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from adsel.basics.errors import InputError
from adsel.reading.cells import names
from adsel.reading.cells.amounts import read_amounts
from adsel.reading.cells.content import sample
from adsel.reading.cells.numerals import numeral
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Column, Floats, quoted
from adsel.reading.tables.lookup import columns_matching
from adsel.reading.tables.metrics import METRICS, Candidates, find, is_count, is_money, metric_of

_EVIDENCE = 3  # different figures that must fit, so that a fit is no coincidence
_NEARLY_ALL = 0.9  # of the rows; a total or a mistyped cell need not fit
_COMPARED = 12  # columns of one kind, since every pair of them is tried


def without_unit_amounts(columns: Candidates) -> Candidates:
    """Return the candidates without the money that is only another column per click or per sale.

    Beside `spend` and `purchase`, a `purchase_cost` is a CPA, whatever its name suggests.
    """
    options, numeric = columns.options, [c for c in columns.free if columns.free[c] == "numbers"]
    kinds = {c: rank[0] for c in numeric if (rank := names.payoff_rank(c.name))}
    wanted = filter(None, [options.per, options.payoff])
    given = [column for name in wanted for column in columns_matching(columns.grid, name)]
    pairs = [
        (unit, whole)
        for unit, whole in permutations(list(kinds)[:_COMPARED], 2)
        if kinds[unit] == kinds[whole] and unit not in given
    ]
    if not pairs:
        return columns
    counts = [c for c in numeric if not (is_money(c) or names.is_rate(c.name))][:_COMPARED]
    figures = {c: _sampled(columns, c) for c in [*counts, *list(kinds)[:_COMPARED]]}
    free = dict(columns.free)
    for unit, whole in pairs:
        divisors = (c for c in counts if _is_ratio(figures[unit], figures[whole], figures[c]))
        if unit in free and (count := next(divisors, None)):
            del free[unit]
            columns.notes.append(
                f"{quoted(unit.name)} not used: it is {quoted(whole.name)} per {quoted(count.name)}"
            )
    return replace(columns, free=free)


def holds_money(columns: Candidates, payoff: Column, exposure: Column) -> bool:
    """Return whether a payoff that is named as conversions holds their value instead.

    A currency sign shows that. So do cents, if as a count it would be more than the clicks and
    cost under 1 each: attribution gives conversions fractions too, but seldom that many.
    """
    if metric_of(payoff.name) != "conversions":
        return False
    if (events := columns.options.events) and payoff in columns_matching(columns.grid, events):
        return False
    if any(form.currency for cell in sample(payoff) if (form := numeral(cell))):
        return True
    values = _sampled(columns, payoff)
    earned = values[values > 0]
    if not is_money(exposure) or np.count_nonzero(earned % 1) < max(_EVIDENCE, len(earned) / 2):
        return False
    unit = 1e6 if names.in_millionths(exposure.name) else 1
    bounds = [_sampled(columns, exposure) / unit]
    bounds += [_sampled(columns, clicks) for clicks in find(columns.free, METRICS["clicks"])]
    return all(earned.sum() > np.nansum(bound) for bound in bounds)


def possible_conversions(columns: Candidates, clicks: Column) -> list[Column]:
    """Return the unknown columns that behave as conversions do: whole, and rarer than clicks."""
    bound, found = _sampled(columns, clicks), []
    for column, holds in columns.free.items():
        name = column.name
        is_known = is_count(name) or names.is_metric(name) or names.is_level(name)
        if holds != "numbers" or is_known or names.is_detail(name) or names.is_index(name):
            continue
        if names.is_rate(name) or names.is_id(name) or is_money(column):
            continue
        values = np.nan_to_num(_sampled(columns, column))
        fits = (values % 1 == 0) & (values >= 0) & ~(values > bound)
        is_rarer = values.sum() < np.nansum(bound) / 2
        if fits.mean() >= _NEARLY_ALL and is_rarer and len(np.unique(values)) >= _EVIDENCE:
            found.append(column)
    return found


def _is_ratio(ratio: Floats, amount: Floats, count: Floats) -> bool:
    """Return whether `ratio` is `amount` per one or per thousand of `count`, up to rounding."""
    telling = (count > 1) & (amount > 0) & (ratio > 0)  # a count of 1 would fit any copy
    ratio, quotient = ratio[telling], amount[telling] / count[telling]
    if len(np.unique(ratio)) < _EVIDENCE:
        return False
    slack = (0.005 if (ratio % 1).any() else 0.5) + 0.01 * ratio
    return any(
        np.mean(np.abs(scale * quotient - ratio) <= slack) >= _NEARLY_ALL for scale in (1, 1000)
    )


def _sampled(columns: Candidates, column: Column) -> Floats:
    """Return a column's numbers in rows from all over the report, the same for every column.

    A column that cannot be read gives NaN. It is refused later, if it is used.
    """
    part = columns.grid.sample
    cells = Cells(part, [part.columns[columns.grid.columns.index(column)]])
    try:
        amounts = read_amounts(cells, np.ones(len(part), bool), columns.options.decimal, [])
    except InputError:
        return np.full(len(part), np.nan)
    return amounts.values[:, 0]
