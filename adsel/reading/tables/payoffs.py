"""Chooses the payoff: by option, by name, or else by content."""

from dataclasses import replace

from adsel.reading.cells import names
from adsel.reading.cells import vocabulary as words
from adsel.reading.cells.content import Kind
from adsel.reading.files.grid import Column, Grid, listed, quoted
from adsel.reading.options import passing
from adsel.reading.tables import metrics
from adsel.reading.tables.lookup import (
    ambiguity_error,
    best_ranked,
    columns_matching,
    single_column,
)
from adsel.reading.tables.metrics import (
    METRICS,
    Candidates,
    Rate,
    find,
    has_cost,
    metric_of,
    rate_of,
)


def daily_payoff(columns: Candidates) -> Column:
    """Return money if there is any, else the one column of amounts, else conversions or clicks."""
    payoff = _given_payoff(columns) or _money(columns, columns.notes)
    if payoff is None and len(amounts(columns.free)) > 1 and not _unknown_amounts(columns):
        payoff = _count(columns)
    return payoff or _payoff_by_content(columns.grid, columns.free)


def traffic_payoff(columns: Candidates) -> Column:
    """Return the payoff of a report that has an exposure."""
    given = columns_matching(columns.grid, columns.options.per) if columns.options.per else []
    if given and metric_of(given[0].name) is None:  # such as "Outlay", which is then no payoff
        columns = replace(
            columns, free={c: holds for c, holds in columns.free.items() if c not in given}
        )
    payoff = _given_payoff(columns) or _outcome(columns)
    return payoff or _payoff_by_content(columns.grid, columns.free)


def _given_payoff(columns: Candidates) -> Column | None:
    wanted = columns.options.payoff
    return None if wanted is None else columns.given(wanted, "payoff")


def _money(columns: Candidates, notes: list[str]) -> Column | None:
    fees = _commission(columns.grid, columns.free, notes)
    return fees or _payoff_by_name(columns.grid, columns.free, notes)


def _outcome(columns: Candidates) -> Column | None:
    """Return what is nearest to money earned. A cost is the payoff only if it bought nothing."""
    notes: list[str] = []
    money = _money(columns, notes)
    is_income = money and (metric_of(money.name) != "cost" or is_commission(columns, money))
    if money and is_income and money.has_figures:
        columns.notes.extend(notes)
        return money
    outcome = _rate(columns, metrics.INCOME_RATES)
    if outcome is None and (cost := find(columns.free, METRICS["cost"])):
        if outcome := _conversions(columns):
            columns.notes.extend(notes)
            outcome = _their_value(columns) or outcome
        outcome = outcome or _empty_outcome(columns) or _bought(columns)
        return outcome or money or single_column(columns.grid, cost, "payoff")
    if outcome or money:
        return outcome or money
    if unknown := _unknown_amounts(columns):  # it may be money, under a name of the user's own
        counts = [
            c for c in amounts(columns.free) if metric_of(c.name) in ("conversions", "clicks")
        ]
        return single_column(columns.grid, _not_given(columns, counts) + unknown, "payoff")
    return _count(columns) or _rate(columns, metrics.OTHER_RATES)


def _their_value(columns: Candidates) -> Column | None:
    """Return a bare `Value`, which beside conversions and a cost is the conversion value."""
    found = (c for c in amounts(columns.free) if names.plain(c.name) in ("value", "total value"))
    return next((column for column in found if column.has_figures), None)


def _rate(columns: Candidates, rates: list[Rate]) -> Column | None:
    """Return the first of these rates that stands beside what it is a rate of."""
    for rate in rates:
        is_price = rate.payoff == "revenue" and has_cost(columns.free)  # an advertiser's eCPM
        found = [c for c in columns.free if rate_of(c.name) is rate and c.has_figures]
        if found and not is_price and find(columns.free, METRICS[rate.per]):
            return single_column(
                columns.grid, best_ranked(found, lambda n: len(names.scope(n))), "payoff"
            )
    return None


def _count(columns: Candidates) -> Column | None:
    """Return the conversions, or else the clicks."""
    clicks = (column for column in columns.free if metric_of(column.name) == "clicks")
    return _conversions(columns) or columns.of_metric("clicks", "payoff") or next(clicks, None)


def _conversions(columns: Candidates) -> Column | None:
    """Return the column of conversions. Meta's `Results` serve only if they are of one type."""
    types = columns.result_types()
    lists = [
        entries for entries in METRICS["conversions"] if entries != words.RESULTS or len(types) < 2
    ]
    if found := find(columns.free, lists):
        return single_column(columns.grid, found, "payoff")
    if results := find(columns.free, [words.RESULTS]):
        raise columns.grid.error(
            f"{quoted(results[0].name)} counts different things, such as {quoted(types[0])} "
            f"and {quoted(types[1])}. Export the ads of one result type, or to count all "
            f"alike, {passing('payoff', quoted(results[0].name))}."
        )
    return None


def _empty_outcome(columns: Candidates) -> Column | None:
    """Return a column of outcomes that is all 0, which still shows that the user pays the cost."""
    incomes = [(rank, False) for rank in (names.PAYOFF, names.EARNINGS, names.SALES)]
    found = (
        column
        for column, holds in columns.free.items()
        if holds != "text"
        and (metric_of(column.name) == "conversions" or names.payoff_rank(column.name) in incomes)
    )
    return next(found, None)


def _bought(columns: Candidates) -> Column | None:
    """Return the clicks, or else what the cost bought that is further from a sale."""
    free, lists = _not_given(columns, list(columns.free)), METRICS["clicks"]
    if (per := columns.options.per) is None or metric_of(per) in (None, "cost"):
        lists = [*lists, words.IMPRESSIONS, "views, video views", "reach"]
    if not (found := find(free, lists)):
        return None
    unknown = [c for c in _unknown_amounts(columns) if not metric_of(c.name) and c not in found]
    way_out = (
        f"if {listed(unknown)} is one, see --payoff"
        if unknown
        else "if the cost is paid to you, pass --payoff cost"
    )
    columns.notes.append(f"no column of sales or conversions found; {way_out}")
    return single_column(columns.grid, found, "payoff")


def _unknown_amounts(columns: Candidates) -> list[Column]:
    """Return the columns of amounts whose headings are in no list."""
    return [
        column
        for column in _not_given(columns, amounts(columns.free))
        if not (metrics.is_count(column.name) or rate_of(column.name))
        and not names.is_measure(column.name, words.OTHER_COUNTS)
        and names.ad_rank(column.name, words.ID_LEVELS) is None
    ]


def _not_given(columns: Candidates, found: list[Column]) -> list[Column]:
    """Return the columns that the user has not named as the exposure or the events."""
    given = [
        columns_matching(columns.grid, name)
        for name in (columns.options.per, columns.options.events)
        if name
    ]
    return [column for column in found if not any(column in matches for matches in given)]


def is_commission(columns: Candidates, column: Column) -> bool:
    return column is _commission(columns.grid, columns.free, [])


def _commission(grid: Grid, free: dict[Column, Kind], notes: list[str]) -> Column | None:
    """Return what an affiliate is paid, where revenue or sales is what the shoppers spent."""
    ranks = {c: rank[0] for c in free if (rank := names.payoff_rank(c.name))}
    entries, shoppers = words.COMMISSION, {names.SALES}
    if any(names.mentions(column.name, words.SHIPPED) for column in grid.columns):
        entries, shoppers = f"{entries}, {words.FEES}, earnings", {names.SALES, names.EARNINGS}
    found = [c for c in free if free[c] == "numbers" and names.is_measure(c.name, entries)]
    spent = [column for column in ranks if column not in found]
    if len(found) != 1 or any(ranks[column] not in shoppers for column in spent):
        return None
    if spent:
        pay = quoted(found[0].name)
        notes.append(f"{pay} taken as your pay, and {listed(spent)} as the shoppers'")
    return found[0]


def _payoff_by_name(grid: Grid, free: dict[Column, Kind], notes: list[str]) -> Column | None:
    """Return earnings, else sales, else cost, and a total before its parts."""
    codes = [c for c in free if free[c] == "text" and names.mentions(c.name, words.CURRENCY)]
    ranks = {c: rank for c in free if c not in codes and (rank := names.payoff_rank(c.name))}
    sure = [
        column
        for column, (rank, is_vague) in ranks.items()
        if not is_vague and (rank == 0 or free[column] != "percentages")
    ]
    known = [column for column in ranks if free[column] == "numbers" or column in sure]
    if len(known) > 1:  # an account that does not track sales still exports a column of them
        known = [c for c in known if ranks[c][0] == 0 or c.has_figures] or known
    best = best_ranked(best_ranked(known, names.payoff_rank), names.is_loose_cost)
    if not best:
        return None
    if best[0] not in sure:  # "Revenue 2024" must not pass for earnings
        if len(known) > 1:
            raise ambiguity_error(grid, known, "payoff")
        return None
    if unused := [c for c in sure if c not in known and ranks[c] < ranks[best[0]]]:
        notes.append(f"not taken as the payoff, being empty or all 0: {listed(unused)}")
    broadest = [c for c in best if not any(names.is_broader(o.name, c.name) for o in best)]
    return single_column(grid, broadest, "payoff")


def _payoff_by_content(grid: Grid, free: dict[Column, Kind]) -> Column:
    """Return the one column of amounts, or refuse a report that has none or several."""
    if found := amounts(free):
        return single_column(grid, found, "payoff")
    raise grid.error(
        f"no column holds earnings or cost among {listed(_numeric(free) or grid.columns)}. A rate, "
        f"a budget or another period's figure is taken only if you {passing('payoff', 'COLUMN')}."
    )


def amounts(free: dict[Column, Kind]) -> list[Column]:
    """Return the columns of numbers that are not rates, plans or ids."""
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
