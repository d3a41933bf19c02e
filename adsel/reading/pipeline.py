"""The steps from a file to a `Reading`, in order."""

from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.history import Measure
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.periods import BY_DAY, Periods, read_periods, refuse_overlaps
from adsel.reading.files.containers import open_grids
from adsel.reading.files.frames import read_frame
from adsel.reading.files.grid import TEXT, Column, Grid, Indices, Mask, quoted
from adsel.reading.files.limits import TooLargeError
from adsel.reading.options import ReadOptions, passing
from adsel.reading.result import Reading
from adsel.reading.tables.columns import choose_layout, date_column, end_column
from adsel.reading.tables.figures import Figures
from adsel.reading.tables.header import find_header, has_data
from adsel.reading.tables.pivot import categories, count_repeats, pivot
from adsel.reading.tables.ragged import refuse_ragged, refuse_short
from adsel.reading.tables.rows import Fate, Rows
from adsel.reading.tables.totals import sort_nameless, sort_subtotals, total_ads
from adsel.reading.tables.traffic import Pairs, build_history
from adsel.reading.tables.undated import sort_undated


def read(source: str | PathLike[str] | pd.DataFrame, options: ReadOptions) -> Reading:
    notes: list[str] = []
    whole = _open(source, options, notes)
    header = find_header(whole, options)
    dates = _read_dates(whole, header, options, notes)
    try:
        return _read_rows(whole, header, dates, options, notes)
    except InputError as error:
        if options.per is not None or isinstance(error, TooLargeError):
            raise
        try:
            _read_rows(whole, header, dates, options.model_copy(update={"per": "day"}), [])
        except InputError:
            raise error from None
        raise InputError(f"{error} To go by daily totals instead, pass --per day.") from None


def _open(
    source: str | PathLike[str] | pd.DataFrame, options: ReadOptions, notes: list[str]
) -> Grid:
    if isinstance(source, pd.DataFrame):
        return read_frame(source)
    if not isinstance(source, str | PathLike):
        raise InputError(f"Payoffs come from a path or a DataFrame, not a {type(source).__name__}.")
    grids = open_grids(source, options, notes)
    if len(grids) == 1:
        return grids[0]
    tables = [grid for grid in grids if has_data(grid)]
    if len(tables) != 1:
        sheets = ", ".join(grid.form.removeprefix("xlsx, ") for grid in tables or grids)
        raise grids[0].error(
            f"the table could be on any of {sheets}. To choose, {passing('sheet', 'NAME')}."
        )
    notes.append(f"read from {tables[0].form}")
    return tables[0]


def _read_dates(
    whole: Grid, header: int, options: ReadOptions, notes: list[str]
) -> tuple[Grid, Column, Periods]:
    """The rows below the header, their column of dates, and what each row covers."""
    grid = whole.under(header)
    if not any(column.filled().any() for column in grid.columns):
        raise whole.error("there are no rows below the header. Export days that have data.", header)
    date = date_column(grid, options.date)
    periods = read_periods(grid, date, end_column(grid, date), options.date_order, notes)
    dated = ~np.isnat(periods.starts)
    if not dated.any():
        row = date.filled().argmax()
        raise grid.error(
            f"{quoted(date[row])} is not a date. Write dates in full, as in 2025-02-06.", row, date
        )
    refuse_ragged(grid, int(whole.widths[header]), dated)
    return grid, date, periods


def _read_rows(
    whole: Grid,
    header: int,
    dates: tuple[Grid, Column, Periods],
    options: ReadOptions,
    notes: list[str],
) -> Reading:
    grid, date, periods = dates
    dated = ~np.isnat(periods.starts)
    layout = choose_layout(grid, date, dated, options, notes)
    figures = Figures(grid, layout, dated, options.decimal, notes)
    rows = Rows.of(grid, layout, periods.starts, figures.payoffs)
    refuse_short(rows, int(whole.widths[header]), notes)

    fates = sort_undated(rows)
    sort_nameless(rows, fates)
    if figures.exposures:  # they show a total even where the payoffs are blank or rounded
        _tabulate(replace(rows, amounts=figures.exposures), fates, [])
    table = _tabulate(rows, fates, notes)
    is_kept = fates == Fate.KEPT
    kept = np.flatnonzero(is_kept)
    figures.refuse_faults(is_kept)
    refuse_overlaps(grid, date, periods, kept)
    if table.isna().all(axis=None):
        raise grid.error("there are no payoffs: every cell is empty. Export the report again.")
    if options.date is None:
        _refuse_start_dates(rows, periods, table)
    currency = figures.currency(is_kept)
    units = figures.units(is_kept, fates == Fate.TOTAL, notes)
    if (units.payoffs != 1).any():
        by_ad = units.payoffs[0] if layout.ad else units.payoffs[np.isin(rows.ads, table.columns)]
        table = table / by_ad

    history, measures = None, layout.measures
    if measures and figures.exposures:
        pairs = Pairs.of(rows, kept)
        summed = count_repeats(rows, kept, pairs.cells, notes)
        payoffs = figures.payoffs.values[kept, 0] / units.payoffs[0]
        exposures = figures.exposures.values[kept, 0] / units.exposures
        events = figures.events and figures.events.values[kept, 0]
        if measures.events is measures.payoff:
            events = payoffs
        measure = Measure(measures.name, measures.per, None if measures.is_count else currency)
        history = build_history(grid.source, pairs, payoffs, exposures, events, measure, notes)
    else:
        summed = count_repeats(rows, kept, rows.cells[kept], notes)
        if layout.ad and options.missing == "absent":
            _note_empty_payoffs(rows, is_kept, notes)
    _note_nameless(rows, fates, units.payoffs[0], notes)
    if not np.nan_to_num(table.to_numpy() if history is None else history.payoffs).any():
        notes.append("every payoff is zero, so there is nothing to tell the ads apart")

    by_ad_category = categories(rows, kept, notes)
    if history is not None:
        by_ad_category = {ad: by_ad_category[ad] for ad in history.ads if ad in by_ad_category}
    return Reading(
        table=table.fillna(0.0) if options.missing == "zero" else table,
        history=history,
        categories=by_ad_category,
        source=grid.source,
        form=grid.form,
        unit=grid.unit,
        date=date.name,
        ad=_name(layout.ad),
        payoff=_name(measures and measures.payoff),
        exposure=_name(measures and measures.exposure),
        events=_name(measures and measures.events),
        placement=_name(layout.placement),
        currency=currency,
        absent=table.isna(),
        summed=summed,
        skipped=_skipped(whole, header, fates),
        notes=tuple(dict.fromkeys(notes)),
        warning=measures.warning if measures else None,
    )


def _name(column: Column | None) -> str | None:
    return column.name if column else None


def _note_nameless(rows: Rows, fates: NDArray[np.int8], unit: float, notes: list[str]) -> None:
    if lost := np.nansum(rows.amounts.values[fates == Fate.NO_AD, 0]) / unit:
        notes.append(f"a payoff of {lost:,.10g} left out, in rows that name no ad")


def _tabulate(rows: Rows, fates: NDArray[np.int8], notes: list[str]) -> pd.DataFrame:
    """The table of the rows that are kept, once those that are totals have been marked."""
    sort_subtotals(rows, fates)
    table = pivot(rows, np.flatnonzero(fates == Fate.KEPT))
    totals = set(table.columns[total_ads(rows.grid, table, notes)])
    if totals and rows.layout.ad:
        is_total = np.array([ad in totals for ad in rows.ads])[rows.ad_codes]
        fates[(fates == Fate.KEPT) & is_total] = Fate.TOTAL
        return pivot(rows, np.flatnonzero(fates == Fate.KEPT))
    notes.extend(f"column {quoted(name)} left out as a total" for name in sorted(totals))
    return table.drop(columns=list(totals))


def _refuse_start_dates(rows: Rows, periods: Periods, table: pd.DataFrame) -> None:
    """A report without days may still say when each campaign started or was last edited."""
    date = rows.layout.date
    is_vague = names.date_rank(date.name) is None or names.is_one_of(date.name, vocabulary.START)
    is_daily = end_column(rows.grid, date) and (periods.starts == periods.ends)[rows.dated].all()
    if rows.layout.ad and is_vague and not is_daily and table.count().max() == 1:
        raise rows.grid.error(
            f"there is no day column: {quoted(date.name)} has one date for each ad. {BY_DAY}, "
            f"or {passing('date', quoted(date.name))}."
        )


def _note_empty_payoffs(rows: Rows, kept: Mask, notes: list[str]) -> None:
    """Meta leaves sales empty on a day without any, though the ad ran and has a cost."""
    empty = np.flatnonzero(kept & np.isnan(rows.amounts.values[:, 0]))
    for column in rows.grid.columns if len(empty) else []:
        if names.is_metric(column.name) and (count := column.take(empty).nonzero().sum()):
            notes.append(
                f"no payoff in {counted(int(count), 'row')} with {quoted(column.name)} above 0, "
                "taken as absent; if those ads earned 0, set --missing zero"
            )
            return


def _skipped(whole: Grid, header: int, fates: NDArray[np.int8]) -> pd.DataFrame:
    fates = np.r_[np.full(header, Fate.TITLE), Fate.KEPT, fates]
    rows: Indices = np.flatnonzero(fates)
    cells = [column.cells.take(rows) for column in whole.columns]
    joined = pc.binary_join_element_wise(*cells, pa.scalar(" | ", TEXT))
    text = pd.Series(pc.utf8_trim(joined, " |").to_pandas())
    reasons = [fate.name.lower().replace("_", " ") for fate in Fate]
    reason = pa.array(reasons).take(np.where(text == "", Fate.BLANK, fates[rows])).to_pandas()
    return pd.DataFrame({"line": whole.lines[rows], "reason": reason, "text": text})
