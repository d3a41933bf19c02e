"""The steps from files to a `Reading`, in order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.calendar import period_of
from adsel.histories.history import ReaderFindings
from adsel.histories.measure import Measure
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.periods import (
    BY_DAY,
    Periods,
    read_periods,
    refuse_overlaps,
    short_last_period,
)
from adsel.reading.downloads import Download, open_downloads
from adsel.reading.errors import ExposureError, NoDaysError, TooLargeError
from adsel.reading.files.grid import Column, Grid, Mask, quoted
from adsel.reading.joining import joined
from adsel.reading.options import ReadOptions, passing
from adsel.reading.result import Reading
from adsel.reading.skipped import skipped_rows
from adsel.reading.tables.accounts import account_of
from adsel.reading.tables.columns import choose_layout, date_column, end_column
from adsel.reading.tables.figures import Figures
from adsel.reading.tables.header import refuse_ragged, refuse_short
from adsel.reading.tables.levels import budget_level
from adsel.reading.tables.measures import Measures
from adsel.reading.tables.metrics import metric_of
from adsel.reading.tables.outline import names_repeated
from adsel.reading.tables.own_layout import with_own_columns
from adsel.reading.tables.pivot import categories, count_repeats, pivot
from adsel.reading.tables.rows import RowKind, Rows
from adsel.reading.tables.totals import mark_nameless, pivot_without_totals
from adsel.reading.tables.traffic import Pairs, build_history
from adsel.reading.tables.undated import classify_undated
from adsel.reading.tables.warnings import token_value_warning, value_warning


class _Report(NamedTuple):
    """The downloads as one grid, with its dates read."""

    downloads: list[Download]
    grid: Grid
    date: Column
    periods: Periods


def read(source: object, options: ReadOptions) -> Reading:
    """Read files or a DataFrame. Raises InputError with the cause that the user must mend first."""
    notes: list[str] = []
    downloads = open_downloads(source, options, notes)
    report = _read_dates(downloads, options, notes)
    options = with_own_columns(report.grid, options, isinstance(source, pd.DataFrame))
    try:
        return _read_rows(report, options, notes)
    except (TooLargeError, NoDaysError):
        raise
    except InputError as error:
        raise _most_useful(error, report, options) from None


def _most_useful(error: InputError, report: _Report, options: ReadOptions) -> InputError:
    """Return the refusal to show, having tried whether another choice of columns would help.

    A user who is asked to choose a column must not learn only afterwards that there are no days.
    """
    daily = options.model_copy(update={"per": "day"})
    refusal = error if options.is_daily else _refusal(report, daily)
    if refusal is None:
        if isinstance(error, ExposureError):
            return error
        return InputError(f"{error} To go by daily totals instead, pass --per day.")
    metrics = [column.name for column in report.grid.columns if names.is_metric(column.name)]
    if metrics and not isinstance(refusal, NoDaysError):
        refusal = _refusal(report, daily.model_copy(update={"payoff": metrics[0]}))
    return refusal if isinstance(refusal, NoDaysError) else error


def _refusal(report: _Report, options: ReadOptions) -> InputError | None:
    """Return the error with which the report is refused under these options, if any."""
    try:
        _read_rows(report, options, [])
    except InputError as error:
        return error
    return None


def _read_dates(downloads: list[Download], options: ReadOptions, notes: list[str]) -> _Report:
    """Join the downloads and read their dates, which no choice of other columns bears on."""
    grid = joined(downloads, options, notes)
    date = date_column(grid, options.date)
    periods = read_periods(grid, date, end_column(grid, date), options.date_order, notes)
    for download, span in zip(downloads, grid.spans, strict=True):
        dated = ~np.isnat(periods.starts[span])
        if not dated.any():
            row = span.start + date.filled()[span].argmax()
            fix = "Write dates in full, as in 2025-02-06."
            raise grid.error(f"{quoted(date[row])} is not a date. {fix}", row, date)
        refuse_ragged(download.grid, download.width, dated)
    return _Report(downloads, names_repeated(grid, date, periods.starts, notes), date, periods)


def _read_rows(report: _Report, options: ReadOptions, notes: list[str]) -> Reading:
    """Choose the columns, drop the rows that are no data, and gather the rest by day and ad."""
    downloads, grid, date, periods = report
    dated = ~np.isnat(periods.starts)
    layout = choose_layout(grid, date, dated, options, notes)
    figures = Figures(grid, layout, dated, options.decimal, notes)
    rows = Rows.of(grid, layout, periods.starts, figures.payoffs)
    refuse_short(rows, len(grid.columns) if grid.files else downloads[0].width, notes)

    kinds, table = _tabulate(rows, figures, notes)
    is_kept = kinds == RowKind.KEPT
    figures.refuse_faults(is_kept)
    refuse_overlaps(grid, date, periods, np.flatnonzero(is_kept))
    if table.isna().all(axis=None):
        raise grid.error("there are no payoffs: every cell is empty. Export the report again.")
    if options.date is None:
        _refuse_start_dates(rows, periods, table)
    currency = figures.currency(is_kept)
    units = figures.units(kinds, notes)
    rows, kept, metadata, lag = account_of(rows, figures, kinds, notes)
    if layout.ad is None:
        table = table if rows.amounts is figures.payoffs else pivot(rows, kept)[table.columns]
    elif len(kept) < is_kept.sum() or metadata.aliases:
        table = pivot(rows, kept)
    if (units.payoffs != 1).any():
        by_ad = units.payoffs[0] if layout.ad else units.payoffs[np.isin(rows.ads, table.columns)]
        table = table.div(by_ad)

    history, measures = None, layout.measures
    warning, token_warning = measures.warning if measures else None, None
    measure = _measure(measures, currency)
    if measures and (traffic := figures.traffic(kept, units)):
        pairs = Pairs.of(rows, kept)
        summed = count_repeats(rows, kept, pairs.cells, notes)
        history = build_history(grid.source, pairs, traffic, measure, notes)
        history = history.replace(measure=measure.judged_by(history.payoffs, history.events))
        if options.payoff is None:
            token_warning = token_value_warning(history, measures.events)
            warning = warning or value_warning(history, measures.events) or token_warning
    else:
        summed = count_repeats(rows, kept, rows.cells[kept], notes)
        if layout.ad and options.missing == "absent":
            _note_empty_payoffs(rows, is_kept, notes)
    if lost := np.nansum(rows.amounts.values[kinds == RowKind.NO_AD, 0]) / units.payoffs[0]:
        notes.append(f"a payoff of {lost:,.10g} left out, in rows that name no ad")
    if not np.nan_to_num(table.to_numpy()).any():
        notes.append("every payoff is zero, so there is nothing to tell the ads apart")

    ads = set(table.columns if history is None else history.ads)
    metadata = metadata.of(sorted(ads))
    is_own_cost = bool(measures and measures.is_own_cost)
    own_cost_error = f"{grid.source}: {warning}" if is_own_cost else None
    findings = ReaderFindings(own_cost_error, lag, has_token_values=token_warning is not None)
    last_row_days = short_last_period(periods, kept, period_of(table.index.to_numpy()))
    if history is not None:
        history = history.replace(metadata=metadata, findings=findings, last_row_days=last_row_days)
    holder = budget_level(grid, dated) if measure.is_spend else None
    return Reading(
        table=table.fillna(0.0) if options.missing == "zero" else table,
        history=history,
        categories={ad: name for ad, name in categories(rows, kept, notes).items() if ad in ads},
        source=grid.source,
        files=tuple(download.whole.source for download in downloads),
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
        skipped=skipped_rows(downloads, grid, kinds),
        notes=tuple(dict.fromkeys(notes)),
        warning=warning,
        metadata=metadata,
        findings=findings,
        measure=measure if history is None else history.measure,
        last_row_days=last_row_days,
        budget_level=_name(holder),
    )


def _measure(measures: Measures | None, currency: str | None) -> Measure:
    """Describe the payoff and the exposure. A wide table names neither."""
    if measures is None:
        return Measure(per="day", currency=currency)
    is_count = measures.exposure is not None and measures.is_count
    return Measure(
        payoff=measures.name,
        per=measures.per,
        currency=None if is_count else currency,
        is_count=is_count,
        spend_currency=currency if measures.per == "cost" else None,
        metric=None if measures.is_misnamed_money else metric_of(measures.name),
        attribution_days=names.attribution_days(measures.payoff.name),
    )


def _name(column: Column | None) -> str | None:
    return column.name if column else None


def _tabulate(
    rows: Rows, figures: Figures, notes: list[str]
) -> tuple[NDArray[np.int8], pd.DataFrame]:
    """Return the kind of each row, and the table of those that are kept."""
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
    """Refuse a report without days, whose dates say when each campaign started or was edited."""
    date = rows.layout.date
    is_vague = names.date_rank(date.name) is None or names.is_one_of(date.name, vocabulary.START)
    is_daily = end_column(rows.grid, date) and (periods.starts == periods.ends)[rows.dated].all()
    if rows.layout.ad and is_vague and not is_daily and table.count().max() == 1:
        raise rows.grid.error(
            f"there is no day column: {quoted(date.name)} has one date for each ad. {BY_DAY}, "
            f"or {passing('date', quoted(date.name))}.",
            kind=NoDaysError,
        )


def _note_empty_payoffs(rows: Rows, kept: Mask, notes: list[str]) -> None:
    """Note blank payoffs beside other figures, as Meta writes them on a day without sales."""
    empty = np.flatnonzero(kept & np.isnan(rows.amounts.values[:, 0]))
    for column in rows.grid.columns if len(empty) else []:
        if names.is_metric(column.name) and (count := column.take(empty).nonzero().sum()):
            notes.append(
                f"no payoff in {counted(int(count), 'row')} with {quoted(column.name)} above 0, "
                "taken as absent; if those ads earned 0, set --missing zero"
            )
            return
