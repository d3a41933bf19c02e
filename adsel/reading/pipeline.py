"""The steps from a file to a `Reading`, in order."""

from dataclasses import replace
from os import PathLike
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.history import Measure
from adsel.histories.roster import Roster
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.periods import BY_DAY, Periods, read_periods, refuse_overlaps
from adsel.reading.files.containers import open_grids
from adsel.reading.files.frames import read_frame
from adsel.reading.files.grid import Column, Grid, Mask, quoted
from adsel.reading.files.limits import TooLargeError
from adsel.reading.options import ReadOptions, passing
from adsel.reading.result import Reading
from adsel.reading.tables.columns import choose_layout, date_column, end_column
from adsel.reading.tables.figures import Figures
from adsel.reading.tables.header import find_header, has_data, refuse_ragged, refuse_short
from adsel.reading.tables.identity import identify, named
from adsel.reading.tables.outline import names_repeated
from adsel.reading.tables.pivot import categories, count_repeats, pivot
from adsel.reading.tables.rows import RowKind, Rows, skipped_rows
from adsel.reading.tables.statuses import paused_ads
from adsel.reading.tables.totals import mark_nameless, pivot_without_totals
from adsel.reading.tables.traffic import Pairs, build_history
from adsel.reading.tables.undated import classify_undated
from adsel.reading.tables.warnings import value_warning


class _Report(NamedTuple):
    """A file with its header found and its dates read."""

    whole: Grid
    header: int
    grid: Grid  # the rows below the header
    date: Column
    periods: Periods


def read(source: str | PathLike[str] | pd.DataFrame, options: ReadOptions) -> Reading:
    notes: list[str] = []
    whole = _open(source, options, notes)
    report = _read_dates(whole, find_header(whole, options), options, notes)
    try:
        return _read_rows(report, options, notes)
    except InputError as error:
        if options.is_daily or isinstance(error, TooLargeError) or "--per day" in str(error):
            raise
        try:
            _read_rows(report, options.model_copy(update={"per": "day"}), [])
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


def _read_dates(whole: Grid, header: int, options: ReadOptions, notes: list[str]) -> _Report:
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
    grid = names_repeated(grid, date, periods.starts, notes)
    return _Report(whole, header, grid, date, periods)


def _read_rows(report: _Report, options: ReadOptions, notes: list[str]) -> Reading:
    whole, header, grid, date, periods = report
    dated = ~np.isnat(periods.starts)
    layout = choose_layout(grid, date, dated, options, notes)
    figures = Figures(grid, layout, dated, options.decimal, notes)
    rows = Rows.of(grid, layout, periods.starts, figures.payoffs)
    refuse_short(rows, int(whole.widths[header]), notes)

    kinds, table = _tabulate(rows, figures, notes)
    is_kept = kinds == RowKind.KEPT
    kept = np.flatnonzero(is_kept)
    figures.refuse_faults(is_kept)
    refuse_overlaps(grid, date, periods, kept)
    if table.isna().all(axis=None):
        raise grid.error("there are no payoffs: every cell is empty. Export the report again.")
    if options.date is None:
        _refuse_start_dates(rows, periods, table)
    roster = Roster()
    if layout.ad:
        who = identify(rows, kept, options.ad is not None, notes)
        rows, roster = named(who, rows.moments[kept], notes)
        if len(who.spellings) > table.shape[1] or rows.ads != list(table.columns):
            table = pivot(rows, kept)
        roster = replace(
            roster,
            placement_heading=_name(layout.placement),
            paused=paused_ads(rows, kept),
            slots=layout.ad.name if layout.has_slots else None,
        )
    currency = figures.currency(is_kept)
    units = figures.units(is_kept, kinds == RowKind.TOTAL, notes)
    if (units.payoffs != 1).any():
        by_ad = units.payoffs[0] if layout.ad else units.payoffs[np.isin(rows.ads, table.columns)]
        table = table.div(by_ad)

    history, measures = None, layout.measures
    warning = measures.warning if measures else None
    if measures and (traffic := figures.traffic(kept, units)):
        pairs = Pairs.of(rows, kept)
        summed = count_repeats(rows, kept, pairs.cells, notes)
        measure = Measure(
            measures.name,
            measures.per,
            None if measures.is_count else currency,
            measures.is_count,
            currency if measures.per == "cost" else None,
        )
        history = build_history(grid.source, pairs, traffic, measure, notes)
        if options.payoff is None:
            warning = warning or value_warning(history, measures.events)
    else:
        summed = count_repeats(rows, kept, rows.cells[kept], notes)
        if layout.ad and options.missing == "absent":
            _note_empty_payoffs(rows, is_kept, notes)
    if lost := np.nansum(rows.amounts.values[kinds == RowKind.NO_AD, 0]) / units.payoffs[0]:
        notes.append(f"a payoff of {lost:,.10g} left out, in rows that name no ad")
    if not np.nan_to_num(table.to_numpy()).any():
        notes.append("every payoff is zero, so there is nothing to tell the ads apart")

    ads = set(table.columns if history is None else history.ads)
    roster = roster.of(sorted(ads))
    return Reading(
        table=table.fillna(0.0) if options.missing == "zero" else table,
        history=None if history is None else history.replace(roster=roster),
        categories={ad: one for ad, one in categories(rows, kept, notes).items() if ad in ads},
        source=grid.source,
        form=grid.form,
        unit=grid.unit,
        date=date.name,
        ad=_name(layout.ad),
        payoff=measures.payoff.name if measures else None,
        exposure=_name(measures.exposure) if measures else None,
        events=_name(measures.events) if measures else None,
        placement=_name(layout.placement),
        currency=currency,
        absent=table.isna(),
        summed=summed,
        skipped=skipped_rows(whole, header, kinds),
        notes=tuple(dict.fromkeys(notes)),
        warning=warning,
        roster=roster,
    )


def _name(column: Column | None) -> str | None:
    return column.name if column else None


def _tabulate(
    rows: Rows, figures: Figures, notes: list[str]
) -> tuple[NDArray[np.int8], pd.DataFrame]:
    """The kind of each row, and the table of those that are kept."""
    kinds = classify_undated(rows)
    mark_nameless(rows, kinds)
    measures = rows.layout.measures
    # A rate's product is too coarse to show a total, and Meta leaves a subtotal's results blank.
    if (
        measures
        and figures.exposures
        and (measures.rate or measures.per == "cost" or not measures.payoff.has_figures)
    ):
        pivot_without_totals(replace(rows, amounts=figures.exposures), kinds, [])
    return kinds, pivot_without_totals(rows, kinds, notes)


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
