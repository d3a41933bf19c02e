"""Finds the column of money that a report is about: by its name, or else by its content."""

from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import Kind
from adsel.reading.files.grid import Column, Grid, listed, quoted
from adsel.reading.options import passing
from adsel.reading.tables.lookup import best_ranked, doubt, only


def commission(grid: Grid, free: dict[Column, Kind], notes: list[str]) -> Column | None:
    """What an affiliate is paid, where "revenue" or "sales" is what the shoppers spent."""
    ranks = {c: rank[0] for c in free if (rank := names.payoff_rank(c.name))}
    entries, shoppers = vocabulary.COMMISSION, {names.SALES}
    if any(names.mentions(column.name, vocabulary.SHIPPED) for column in grid.columns):
        entries, shoppers = f"{entries}, {vocabulary.FEES}, earnings", {names.SALES, names.EARNINGS}
    found = [c for c in free if free[c] == "numbers" and names.is_measure(c.name, entries)]
    spent = [column for column in ranks if column not in found]
    if len(found) != 1 or not spent or any(ranks[column] not in shoppers for column in spent):
        return None
    notes.append(f"{quoted(found[0].name)} taken as your pay, and {listed(spent)} as the shoppers'")
    return found[0]


def payoff_by_name(grid: Grid, free: dict[Column, Kind], notes: list[str]) -> Column | None:
    ranks = {c: rank for c in free if (rank := names.payoff_rank(c.name))}
    sure = [
        column
        for column, (rank, is_vague) in ranks.items()
        if not is_vague and (rank == 0 or free[column] != "percentages")
    ]
    known = [column for column in ranks if free[column] == "numbers" or column in sure]
    if len(known) > 1:  # an account that does not track sales still exports a column of them
        known = [c for c in known if ranks[c][0] == 0 or c.has_figures] or known
    best = best_ranked(known, names.payoff_rank)
    if not best:
        return None
    if best[0] not in sure:  # "Revenue 2024" must not pass for earnings
        if len(known) > 1:
            raise doubt(grid, known, "payoff")
        return None
    if unused := [c for c in sure if c not in known and ranks[c] < ranks[best[0]]]:
        notes.append(f"not taken as the payoff, being empty or all 0: {listed(unused)}")
    broadest = [c for c in best if not any(names.is_broader(o.name, c.name) for o in best)]
    return only(grid, broadest, "payoff")


def payoff_by_content(grid: Grid, free: dict[Column, Kind]) -> Column:
    """The one column of amounts."""
    if found := amounts(free):
        return only(grid, found, "payoff")
    raise grid.error(
        f"no column holds earnings or cost among {listed(_numeric(free) or grid.columns)}. A rate, "
        f"a budget or another period's figure is taken only if you {passing('payoff', 'COLUMN')}."
    )


def amounts(free: dict[Column, Kind]) -> list[Column]:
    """The columns of numbers that are not rates, plans or ids."""
    return [
        column
        for column in _numeric(free)
        if free[column] == "numbers"
        and not (names.is_rate(column.name) or names.is_aside(column.name))
    ]


def _numeric(free: dict[Column, Kind]) -> list[Column]:
    return [
        column
        for column, holds in free.items()
        if holds in ("numbers", "percentages")
        and not (names.is_index(column.name) or names.is_detail(column.name))
        and names.ad_rank(column.name) is None
    ]
