"""Chooses the columns of dates, ads and payoffs: by option, by name, or else by content."""

from dataclasses import dataclass, field, replace

from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import kind, sample
from adsel.reading.cells.currencies import is_code
from adsel.reading.cells.dates import counted_date, in_full, is_date, lacks_year
from adsel.reading.cells.periods import BY_DAY
from adsel.reading.files.grid import Column, Grid, Mask, listed, quoted
from adsel.reading.options import ReadOptions, passing
from adsel.reading.tables.ads import (
    ad_column,
    competing_column,
    no_ad_column,
    placement_column,
    wide_ad_columns,
)
from adsel.reading.tables.hierarchy import Level, campaign_hierarchy, is_slot
from adsel.reading.tables.levels import budget_level, finest_level, requested_level
from adsel.reading.tables.lookup import (
    best_ranked,
    columns_matching,
    first_column_among,
    required_column,
    single_column,
)
from adsel.reading.tables.measures import Measures, choose_measures, has_exposure, is_per_cost
from adsel.reading.tables.metrics import has_cost


@dataclass(frozen=True, eq=False)
class Layout:
    """The role that each column was given."""

    date: Column
    payoffs: list[Column]
    ad: Column | None = None  # None in a wide table, where each payoff column is an ad
    measures: Measures | None = None  # None in a wide table
    placement: Column | None = None
    category: Column | None = None
    hierarchy: list[Level] = field(default_factory=list)  # the ad's level, and those above it
    has_slots: bool = False  # adsel took a publisher's slots for the ads, for want of any others
    is_by_column: bool = False  # the user named the ad's column, which then decides alone
    finest: "Layout | None" = None  # the same by keyword or ad, if those are summed to a level

    @property
    def columns(self) -> list[Column]:
        """The columns that the reading depends on."""
        used = [self.date, self.ad, self.placement, *self.payoffs]
        used += [self.measures.exposure, self.measures.events] if self.measures else []
        return [*filter(None, used), *(c for level in self.hierarchy for c in level.columns)]


def date_column(grid: Grid, wanted: str | None) -> Column:
    """Return the column of dates: the one wanted, else the finest by heading, else by content."""
    if wanted is not None:
        return required_column(grid, wanted, "date")
    by_name = [column for column in grid.columns if names.date_rank(column.name) is not None]
    dated = [
        column
        for column in by_name
        if any(is_date(in_full(cell, column.name)) or counted_date(cell) for cell in sample(column))
    ]
    best = best_ranked(dated, names.date_rank) or [c for c in grid.columns if kind(c) == "dates"]
    days = [c for c in by_name if names.date_rank(c.name) == 0 and kind(c) != "empty"]
    _refuse_dates_without_year(grid, days, best)
    if days and not set(days) & set(best) and (not best or kind(days[0]) == "numbers"):
        row = int(days[0].filled().argmax())
        raise grid.error(
            f"{quoted(days[0][row])} is not a date. Write dates in full, as in 2025-02-06, or "
            f"{passing('date', 'COLUMN')}.",
            row,
            days[0],
        )
    if best:
        return single_column(grid, best, "date")
    if sum(is_date(column.name) for column in grid.columns) > 1:
        raise grid.error("the dates run across the header. Transpose the table: one row a day.")
    raise grid.error(
        f"there is no day column among {listed(grid.columns)}. {BY_DAY}, "
        f"or {passing('date', 'COLUMN')}."
    )


def _refuse_dates_without_year(grid: Grid, days: list[Column], dates: list[Column]) -> None:
    """Refuse days apart from their months, or across the header, which no option can mend."""
    month = first_column_among(grid, vocabulary.MONTH)
    if month and days and not set(days) & set(dates) and kind(days[0]) == "numbers":
        has_year = first_column_among(grid, vocabulary.YEAR) or any(map(is_date, sample(month)))
        raise grid.error(
            f"the month and the day are apart, in {listed([month, days[0]])}"
            f"{'' if has_year else ', with no year'}. "
            "Join them in one column of full dates, as in 2025-02-06."
        )
    # The ads of a wide table may be called "3-5", but then its dates come first or are named.
    is_wide = grid.columns[0] in dates or any(
        names.date_rank(c.name) is not None and not names.is_one_of(c.name, vocabulary.START)
        for c in grid.columns
    )
    across = [column for column in grid.columns if lacks_year(column.name)]
    if len(across) > 1 and not is_wide:
        raise grid.error(
            f"the dates run across the header, with no year: {listed(across)}. Transpose the "
            "table to one row a day, and write dates in full, as in 2025-02-06."
        )


def end_column(grid: Grid, date: Column) -> Column | None:
    """Return the column that closes each row's period, if `date` opens it."""
    pairs = [(vocabulary.REPORT_START, vocabulary.END), (vocabulary.START, vocabulary.START_END)]
    ends = (
        first_column_among(grid, end) for start, end in pairs if names.is_one_of(date.name, start)
    )
    return next(ends, None)


def choose_layout(
    grid: Grid, date: Column, dated: Mask, options: ReadOptions, notes: list[str]
) -> Layout:
    """Give the columns their roles. The user's options come first, then headings, then content."""
    ad = _requested_ad(grid, dated, options)
    placement = None
    if options.placement is not None and options.placement.lower() != "none":
        placement = required_column(grid, options.placement, "placement")
    payoff = columns_matching(grid, options.payoff)[:1] if options.payoff else []
    taken = [column for column in (date, ad, placement, *payoff) if column]
    if len(set(taken)) < len(taken):
        roles = "date, ad, placement and payoff" if placement else "date, ad and payoff"
        raise grid.error(f"{roles} must be different columns, not {listed(taken)}.")
    free = {column: kind(column, dated) for column in grid.columns if column not in taken}
    repeats = any(
        len(date.cells[span].filter(dated[span]).unique()) < dated[span].sum()
        for span in grid.spans
    )
    is_long = bool(repeats or payoff or any(names.is_metric(column.name) for column in free))

    if ad is None and options.is_level_auto and is_per_cost(grid, free, options):
        ad = budget_level(grid, dated)
    is_by_level = ad is not None and options.ad is None
    if ad is None and (options.placement or has_exposure(grid, free, options)):
        ad = competing_column(grid, free, dated, placement)
    ad = ad or ad_column(grid, free, date, dated, is_long)
    if ad is None:
        if options.payoff:
            required_column(grid, options.payoff, "payoff")
        if payoff or placement or not (options.per is None or options.is_daily):
            raise no_ad_column(grid)
        ads = wide_ad_columns(grid, free, dated, repeats)
        if left := [c for c in free if c not in ads and not names.is_index(c.name)]:
            notes.append(f"not taken as ads: {listed(left)}")
        return Layout(date, ads)

    free.pop(ad, None)
    measures = choose_measures(grid, free, options, notes)
    if measures.exposure is None:
        placement = None
    elif options.placement is None:
        placement = placement_column(grid, free, dated, ad)
    category = first_column_among(grid, vocabulary.CATEGORY)
    is_advertiser = measures.per == "cost" or has_cost(free)
    layout = Layout(
        date,
        [measures.payoff],
        ad,
        measures,
        placement,
        None if category is ad else category,
        campaign_hierarchy(grid, ad, placement),
        has_slots=options.ad is None and is_slot(ad.name) and not is_advertiser,
        is_by_column=options.ad is not None,
    )
    return _summed_to_level(grid, layout, ad, dated) if is_by_level else layout


def _requested_ad(grid: Grid, dated: Mask, options: ReadOptions) -> Column | None:
    """Return the column that the user named as the ad or as the level, if any."""
    if options.level is None or options.is_level_auto:
        return None if options.ad is None else required_column(grid, options.ad, "ad")
    if options.ad is not None:
        raise grid.error(
            "--ad and --level (ad and level in a spec or in Python) both choose the ads. Keep "
            "one: --ad sums namesakes, and --level keeps them apart."
        )
    return requested_level(grid, options.level, dated)


def _summed_to_level(grid: Grid, layout: Layout, level: Column, dated: Mask) -> Layout:
    """Return the layout with the finest level's beside it, if the report has a finer one."""
    if not names.is_level(level.name):  # a portfolio or a channel holds campaigns, not the reverse
        own, *parents = layout.hierarchy
        parents = [parent for parent in parents if names.ad_rank(parent.columns[0].name) is None]
        layout = replace(layout, hierarchy=[own, *parents])
    finest = finest_level(grid, dated)
    if finest is None or finest in layout.columns:
        return layout
    hierarchy = campaign_hierarchy(grid, finest, layout.placement)
    return replace(layout, finest=replace(layout, ad=finest, hierarchy=hierarchy))


def currency_column(grid: Grid, layout: Layout, dated: Mask, amounts: str) -> Column | None:
    """Return the column of currency codes. Google Ads has a second for its converted figures."""
    taken = {layout.date, layout.ad, layout.placement, *layout.payoffs}
    found = [
        column
        for column in grid.columns
        if column not in taken
        and (
            names.mentions(column.name, vocabulary.CURRENCY)
            or all(map(is_code, sample(column, dated)))
        )
        and kind(column, dated) == "text"
        and names.mentions(column.name, "converted") == names.mentions(amounts, "converted")
    ]
    return min(found, key=lambda column: names.is_aside(column.name), default=None)
