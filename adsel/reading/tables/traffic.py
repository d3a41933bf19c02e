"""Rows with exposures, gathered into a `History`. Only the last step holds days × columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from adsel.basics.text import counted
from adsel.histories.history import History
from adsel.histories.measure import Measure
from adsel.reading.files import limits
from adsel.reading.files.grid import Floats, Indices, first_few
from adsel.reading.tables.figures import Traffic
from adsel.reading.tables.pivot import gather
from adsel.reading.tables.rows import Rows, coded_names

_NO_PLACEMENT = "(no placement)"
_LAST_DAYS = 7  # over which a payoff without exposure is spread


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs of placement and ad in the kept rows, sorted, and each row's day and pair."""

    dates: Indices
    ads: list[str]
    placements: list[str] | None
    cells: Indices  # pair × days + day

    @classmethod
    def of(cls, rows: Rows, kept: Indices) -> Self:
        day, dates = pd.factorize(rows.days[kept].astype(np.int64), sort=True)
        places, codes = [""], np.zeros(len(kept), np.intp)
        if rows.layout.placement:
            places, codes = coded_names(rows.grid, rows.layout.placement, _NO_PLACEMENT)
            codes = codes[kept]
        pair, pairs = pd.factorize(codes * len(rows.ads) + rows.ad_codes[kept], sort=True)
        place, ad = np.divmod(pairs, len(rows.ads))
        placements = np.array(places, object)[place].tolist() if rows.layout.placement else None
        ads = np.array(rows.ads, object)[ad].tolist()
        return cls(dates, ads, placements, pair * len(dates) + day)


def build_history(
    source: str, pairs: Pairs, traffic: Traffic, measure: Measure, notes: list[str]
) -> History:
    """Sum the rows by day and pair, and credit payoffs without exposure to days that had some."""
    payoffs, exposures, events, events_name = traffic
    days = len(pairs.dates)
    row_cell, cells = pd.factorize(pairs.cells, sort=True)
    pair, day = np.divmod(cells, days)

    def summed(values: Floats) -> Floats:
        return np.nan_to_num(gather(row_cell, values, len(cells)))

    exposures = summed(exposures)
    ran = exposures > 0
    running = np.union1d(pair[ran], _newly_placed(pairs, pair[ran], pair[day == days - 1]))
    column = running.searchsorted(pair[ran])
    what = "cells of days × " + ("pairs of placement and ad" if pairs.placements else "ads")
    way_out = ", or pass --placement none" if pairs.placements else ""
    limits.check(source, days * len(running), limits.MAX_CELLS, what, way_out)

    payoffs = summed(payoffs)
    events = None if events is None else summed(events).clip(0)
    unexposed = ~ran & ((payoffs != 0) | (False if events is None else events != 0))
    moved = unexposed & np.isin(pair, pair[ran]) if unexposed.any() else unexposed
    lost = unexposed & ~moved
    credited, parts = _credits(pair, exposures, np.flatnonzero(moved))

    def table(values: Floats) -> Floats:
        late = np.bincount(credited.ravel(), (values[moved, None] * parts).ravel(), len(cells))
        spread = np.zeros((days, len(running)))
        spread[day[ran], column] = (values + late)[ran]
        return spread

    history = History.of(
        payoffs=table(payoffs),
        exposures=table(exposures),
        events=None if events is None else table(events),
        ads=[pairs.ads[position] for position in running],
        placements=pairs.placements and [pairs.placements[position] for position in running],
        dates=pairs.dates.astype("datetime64[D]"),
        measure=measure,
    )
    _note_unexposed(pairs, history, payoffs[moved], payoffs[lost], notes)
    if events is not None and measure.scale > 1 and (over := np.sum(ran & (events > exposures))):
        notes.append(
            f"more {events_name} than {measure.per} in {counted(int(over), 'row')}, "
            "kept as reported"
        )
    return history


def _newly_placed(pairs: Pairs, ran: Indices, listed_last: Indices) -> Indices:
    """Return the pairs of known ads that the last day lists in a placement yet to run."""
    if pairs.placements is None:
        return listed_last[:0]
    placement, ad = (pd.factorize(pd.Index(names))[0] for names in (pairs.placements, pairs.ads))
    is_new = ~np.isin(placement[listed_last], placement[ran]) & np.isin(ad[listed_last], ad[ran])
    return listed_last[is_new]


def _credits(pair: Indices, exposures: Floats, late: Indices) -> tuple[Indices, Floats]:
    """Return the cells that each late payoff is credited to, and the part that each gets.

    Those are its pair's last cells that ran, or else its next. The cells are sorted by pair and
    day, and the parts go by exposure.
    """
    ran = np.flatnonzero(exposures > 0)
    first, stop = (pair[ran].searchsorted(pair[late], side) for side in ("left", "right"))
    after = ran.searchsorted(late)
    end = np.where(after > first, after, np.minimum(first + _LAST_DAYS, stop))
    window = end[:, None] - 1 - np.arange(_LAST_DAYS)
    credited = ran[window.clip(0)]
    weights = exposures[credited] * (window >= first[:, None])
    return credited, weights / weights.sum(axis=1, keepdims=True)


def _note_unexposed(
    pairs: Pairs, history: History, moved: Floats, lost: Floats, notes: list[str]
) -> None:
    payoff, per = history.measure.payoff, history.measure.per
    if count := np.count_nonzero(moved):
        notes.append(
            f"{moved.sum():,.10g} of {payoff}, booked in {counted(int(count), 'row')} with no "
            f"{per}, spread over the ad's last {_LAST_DAYS} days with {per}, or else its next"
        )
    if idle := sorted(set(pairs.ads).difference(history.ads)):
        shown = first_few(idle)
        notes.append(f"{counted(len(idle), 'ad')} left out for never having {per}: {shown}")
    if lost.any():
        where = " in that placement" if pairs.placements else ""
        notes.append(
            f"{lost.sum():,.10g} of {payoff} left out: its ad never had {per}{where} "
            "(--per names another exposure, such as clicks)"
        )
