"""Rows with exposures, gathered into a `History`. Only the last step holds days × columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from adsel.basics.text import counted
from adsel.histories.history import History, Measure
from adsel.reading.files import limits
from adsel.reading.files.grid import Floats, Indices, Mask, quoted
from adsel.reading.tables.figures import Traffic
from adsel.reading.tables.pivot import gather
from adsel.reading.tables.rows import Rows, coded_names

_NO_PLACEMENT = "(no placement)"
_ADS_NAMED = 3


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

    credited = _credited_cells(pair, ran)
    moved, lost = ~ran & (credited >= 0), credited < 0

    def table(values: Floats) -> Floats:
        values = values + np.bincount(credited[moved], values[moved], len(cells))
        spread = np.zeros((days, len(running)))
        spread[day[ran], column] = values[ran]
        return spread

    payoffs = summed(payoffs)
    events = None if events is None else summed(events).clip(0)
    history = History.of(
        payoffs=table(payoffs),
        exposures=table(exposures),
        events=None if events is None else table(events),
        ads=[pairs.ads[one] for one in running],
        placements=pairs.placements and [pairs.placements[one] for one in running],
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
    """The pairs of known ads that the last day lists in a placement which has yet to run."""
    if pairs.placements is None:
        return listed_last[:0]
    placement, ad = (pd.factorize(pd.Index(names))[0] for names in (pairs.placements, pairs.ads))
    is_new = ~np.isin(placement[listed_last], placement[ran]) & np.isin(ad[listed_last], ad[ran])
    return listed_last[is_new]


def _credited_cells(pair: Indices, ran: Mask) -> Indices:
    """For cells sorted by pair and day: the pair's last cell that ran, else its next, else -1."""
    own = np.arange(len(pair))
    earlier = np.maximum.accumulate(np.where(ran, own, 0))
    later = np.minimum.accumulate(np.where(ran, own, len(pair) - 1)[::-1])[::-1]
    fits = [ran[cell] & (pair[cell] == pair) for cell in (earlier, later)]
    return np.select(fits, [earlier, later], -1)


def _note_unexposed(
    pairs: Pairs, history: History, moved: Floats, lost: Floats, notes: list[str]
) -> None:
    payoff, per = history.measure.payoff, history.measure.per
    if count := np.count_nonzero(moved):
        notes.append(
            f"{moved.sum():,.10g} of {payoff}, booked in {counted(int(count), 'row')} with no "
            f"{per}, credited to the ad's last day with {per}, or else its next"
        )
    if idle := sorted(set(pairs.ads).difference(history.ads)):
        shown = ", ".join(map(quoted, idle[:_ADS_NAMED])) + ", …" * (len(idle) > _ADS_NAMED)
        notes.append(f"{counted(len(idle), 'ad')} left out for never having {per}: {shown}")
    if lost.any():
        where = " in that placement" if pairs.placements else ""
        notes.append(
            f"{lost.sum():,.10g} of {payoff} left out: its ad never had {per}{where} "
            "(--per names another exposure, such as clicks)"
        )
