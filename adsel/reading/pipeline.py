"""The steps from a file to a `Reading`, in order."""

from os import PathLike

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.amounts import read_amounts
from adsel.reading.cells.periods import BY_DAY, Periods, read_periods, refuse_overlaps
from adsel.reading.cells.shapes import Cells
from adsel.reading.cells.units import common_currency
from adsel.reading.files.containers import open_grids
from adsel.reading.files.frames import read_frame
from adsel.reading.files.grid import TEXT, Grid, Indices, Mask, quoted
from adsel.reading.options import ReadOptions, passing
from adsel.reading.result import Reading
from adsel.reading.tables.columns import choose_layout, date_column, end_column
from adsel.reading.tables.header import find_header, has_data
from adsel.reading.tables.pivot import categories, explain_repeats, pivot, repeats
from adsel.reading.tables.ragged import refuse_ragged, refuse_short
from adsel.reading.tables.rows import Fate, Rows, ad_names, refuse_unread
from adsel.reading.tables.totals import sort_nameless, sort_subtotals, total_ads
from adsel.reading.tables.undated import sort_undated


def read(source: str | PathLike[str] | pd.DataFrame, options: ReadOptions) -> Reading:
    notes: list[str] = []
    whole = _open(source, options, notes)
    header = find_header(whole, options)
    rows, cells, periods = _parse(whole, header, options, notes)
    grid, layout = rows.grid, rows.layout

    fates, table = _tabulate(rows, notes)
    is_kept = fates == Fate.KEPT
    kept = np.flatnonzero(is_kept)
    refuse_unread(rows, is_kept)
    refuse_overlaps(grid, layout.date, periods, kept)
    if table.isna().all(axis=None):
        raise grid.error("there are no payoffs: every cell is empty. Export the report again.")
    if options.date is None:
        _refuse_start_dates(rows, periods, table)
    currency = common_currency(cells, is_kept, layout.currency)
    repeated = repeats(rows, kept)
    if len(repeated):
        explain_repeats(rows, kept, repeated, notes)
    measures = [layout.payoffs[0].name] * table.shape[1] if layout.ad else table.columns
    if any(in_millionths := [names.in_millionths(name) for name in measures]):
        table = table.div(np.where(in_millionths, 1_000_000, 1))
        notes.append("millionths turned into whole units")
    if layout.ad and options.missing == "absent":
        _note_empty_payoffs(rows, is_kept, notes)

    return Reading(
        table=table.fillna(0.0) if options.missing == "zero" else table,
        history=None,
        categories=categories(rows, kept, notes),
        source=grid.source,
        form=grid.form,
        unit=grid.unit,
        date=layout.date.name,
        ad=layout.ad.name if layout.ad else None,
        payoff=layout.payoffs[0].name if layout.ad else None,
        currency=currency,
        absent=table.isna(),
        summed=len(repeated),
        skipped=_skipped(whole, header, fates),
        notes=tuple(dict.fromkeys(notes)),
    )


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


def _parse(
    whole: Grid, header: int, options: ReadOptions, notes: list[str]
) -> tuple[Rows, Cells, Periods]:
    grid, width = whole.under(header), int(whole.widths[header])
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
    refuse_ragged(grid, width, dated)
    layout = choose_layout(grid, date, dated, options, notes)
    cells = Cells(grid, layout.payoffs)
    amounts = read_amounts(cells, dated, options.decimal, notes)
    if layout.ad:
        ads, codes = ad_names(grid, layout.ad)
    else:
        ads, codes = (
            [names.composed(column.name) for column in layout.payoffs],
            np.zeros(len(grid), np.intp),
        )
    rows = Rows(grid, layout, periods.starts, amounts, ads, codes)
    refuse_short(rows, width, notes)
    return rows, cells, periods


def _tabulate(rows: Rows, notes: list[str]) -> tuple[NDArray[np.int8], pd.DataFrame]:
    """The fate of each row, and the table of those that are kept."""
    fates = sort_undated(rows)
    sort_nameless(rows, fates)
    sort_subtotals(rows, fates)
    table = pivot(rows, np.flatnonzero(fates == Fate.KEPT))
    totals = set(table.columns[total_ads(rows.grid, table, notes)])
    if totals and rows.layout.ad:
        is_total = np.array([ad in totals for ad in rows.ads])[rows.ad_codes]
        fates[(fates == Fate.KEPT) & is_total] = Fate.TOTAL
        return fates, pivot(rows, np.flatnonzero(fates == Fate.KEPT))
    notes.extend(f"column {quoted(name)} left out as a total" for name in sorted(totals))
    return fates, table.drop(columns=list(totals))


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
