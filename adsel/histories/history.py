"""A history: what each ad paid on each day, and on how much exposure."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adsel.basics.arrays import Bools, Dates, Floats, Ints, days_by_ads, numbered
from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.calendar import (
    PERIOD_DAYS,
    RECENT,
    Period,
    as_date,
    calendar_rows,
    period_of,
    recent_rows,
    with_gaps,
)
from adsel.histories.measure import Measure
from adsel.histories.metadata import AdMetadata

if TYPE_CHECKING:
    import pandas as pd

_EXPOSURES = {"spend": "cost"} | {name: name for name in ("cost", "impressions", "requests", "day")}


@dataclass(frozen=True)
class ReaderFindings:
    """What reading a report showed that its figures alone cannot."""

    own_cost_error: str | None = None
    """Why the payoff must not be maximised, if it is a cost and the user did not choose it."""
    restated_lag: float | None = None
    """The mean conversion lag in days, if overlapping downloads showed one."""
    has_token_values: bool = False
    """Whether the conversions' values are too low to show what loses money."""

    def check_payoff(self) -> None:
        """Refuse to maximise a cost that the user did not choose. It can still be read."""
        if self.own_cost_error:
            raise InputError(self.own_cost_error)


@dataclass(frozen=True, eq=False, init=False)
class History:
    """The log of a report: what each ad paid on each day, and on how much exposure.

    Each table is days × ads, with 0 where an ad did not run. DataFrames give the dates as their
    index, and the ads, or pairs of placement and ad, as their columns. `history[:30]` takes days
    by position, and `history["2025-01-01":"2025-01-07"]` by date, with both ends included.

    Args:
        payoffs: What each ad paid, such as revenue or conversions.
        exposures: What each ad was given, such as impressions or spend.
        events: The clicks or conversions that the payoffs came from, if they are known.
        per: What the exposures are: `impressions`, `requests`, `cost` for money, or another name.

    Example:
        >>> import adsel, pandas as pd
        >>> days = pd.date_range("2025-01-01", periods=14)
        >>> spend = pd.DataFrame({"Shoes": 100.0, "Hats": 50.0}, days)
        >>> history = adsel.History(3 * spend, spend, per="cost")
        >>> history["2025-01-08":]
        <History of 7 days × 2 ads: payoff per unit spent>
    """

    payoffs: Floats
    exposures: Floats
    events: Floats | None
    ads: list[str]
    """Each column's ad."""
    placements: list[str] | None
    """Each column's placement."""
    dates: Dates | None
    measure: Measure
    metadata: AdMetadata = AdMetadata()  # noqa: RUF009 (it is frozen)
    findings: ReaderFindings = ReaderFindings()
    last_row_days: int | None = None
    """The days that the last row covers, if its own dates cut its week or month short."""

    def __init__(
        self,
        payoffs: ArrayLike,
        exposures: ArrayLike,
        events: ArrayLike | None = None,
        per: str = "impressions",
    ) -> None:
        if not isinstance(per, str) or not per.strip():
            raise InputError(f"per must name the exposure, such as cost, not {per!r}")
        per = _EXPOSURES.get(per.strip().lower(), per)
        given = {"payoffs": payoffs, "exposures": exposures}
        given |= {} if events is None else {"events": events}
        tables = {name: np.nan_to_num(days_by_ads(name, table)) for name, table in given.items()}
        _check(tables)
        idle = tables["exposures"] == 0
        if lost := int(np.count_nonzero(tables["payoffs"][idle])):
            why = "left out for having no exposure; read_history spreads these over earlier days"
            warnings.warn(f"{counted(lost, 'payoff')} {why}", RuntimeWarning, stacklevel=2)
        for table in tables.values():
            table[idle] = 0.0
        labels = _labels(list(given.values()), idle.shape[1])
        measure = Measure(per=per).judged_by(tables["payoffs"], tables.get("events"))
        self._set(**{"events": None, **tables}, **labels, measure=measure)

    @classmethod
    def of(cls, **fields: Any) -> Self:
        """Make a history from all of its fields, which are taken on trust."""
        return object.__new__(cls)._set(**fields)

    def _set(self, **fields: Any) -> Self:
        self.__dict__.update(fields)
        return self

    def replace(self, **changes: Any) -> Self:
        return self.of(
            **{name: getattr(self, name) for name in self.__dataclass_fields__} | changes
        )

    def __len__(self) -> int:
        return len(self.payoffs)

    def __getitem__(self, days: slice) -> Self:
        """Return a copy of some days, from which the others cannot be reached."""
        if not isinstance(days, slice) or (days.step or 1) < 0:
            raise InputError(f"take a History's days with a slice, as in [:30], not {days!r}")
        days = slice(self._row(days.start, "left"), self._row(days.stop, "right"), days.step)
        dates = None if self.dates is None else self.dates[days].copy()
        tables = {name: table[days].copy() for name, table in self.tables.items()}
        keeps_last_row = len(self) - 1 in range(len(self))[days]
        last_row_days = self.last_row_days if keeps_last_row else None
        return self.replace(**tables, dates=dates, last_row_days=last_row_days)

    def _row(self, end: Any, side: Literal["left", "right"]) -> int | None:
        """Return one end of a slice as a row. It may be given as a date, or as a month."""
        if end is None or isinstance(end, Integral):
            return None if end is None else int(end)
        if self.dates is None:
            raise InputError(f"this History has no dates, so take its days by number, not {end!r}")
        date = as_date(end)
        if side == "right":  # a month or a year ends with its last day
            date = (date + 1).astype("datetime64[D]") - 1
        return int(self.dates.searchsorted(date.astype("datetime64[D]"), side))

    def to_frame(self) -> "pd.DataFrame":
        """Return a long table that `read_history` reads back: a row for each day that an ad ran.

        Its columns are `date`, `ad`, any `placement`, the exposure under its own name, `payoff`
        and any `events`. A history without dates has the day's number under `day`. The payoff's
        name, the currency and the ads' metadata, such as budgets, are not in it.
        """
        import pandas as pd

        day, column = self.ran.nonzero()
        rows: dict[str, Any] = {"day": day + 1} if self.dates is None else {"date": self.dates[day]}
        rows["ad"] = np.take(self.ads, column)
        if self.placements:
            rows["placement"] = np.take(self.placements, column)
        if self.measure.per != "day":
            rows[self.measure.per] = self.exposures[day, column]
        rows["payoff"] = self.payoffs[day, column]
        if self.events is not None:
            rows["events"] = self.events[day, column]
        return pd.DataFrame(rows)

    def __repr__(self) -> str:
        return f"<History of {self.size}: {self.measure.rate}>"

    def select(self, columns: Ints) -> Self:
        """Return some columns, on all days."""
        return self.replace(
            **{name: table.take(columns, axis=1) for name, table in self.tables.items()},
            ads=[self.ads[column] for column in columns],
            placements=self.placements and [self.placements[column] for column in columns],
        )

    def with_columns(self, pairs: list[tuple[str, str]]) -> Self:
        """Return the history with an empty column for each pair of placement and ad it lacks."""
        own = dict.fromkeys(zip(self.placements or [""] * len(self.ads), self.ads, strict=True))
        placements, ads = zip(*own | dict.fromkeys(pairs), strict=True)
        more = (0, 0), (0, len(ads) - len(own))
        return self.replace(
            **{name: np.pad(table, more) for name, table in self.tables.items()},
            ads=list(ads),
            placements=self.placements and list(placements),
        )

    def extended(self, rows: Sequence[Sequence[Any]]) -> Self:
        """Return the history with the payoffs, exposures and events of the periods after it."""
        tables = {
            name: np.vstack([table, *(row[index] for row in rows)])
            for index, (name, table) in enumerate(self.tables.items())
        }
        if self.dates is None or not len(self):
            return self.replace(**tables, dates=None)
        steps = PERIOD_DAYS[self.period] * np.arange(1, len(rows) + 1)
        dates = np.append(self.dates, self.dates[-1] + steps.round().astype(np.int64))
        return self.replace(**tables, dates=dates)

    def on_calendar(self, later: "History | None" = None) -> Self:
        """Return a copy with an empty row for each period that the dates skip.

        The dates of the `later` days help to tell the period. Without dates, no row is added.
        """
        rows = self._calendar_rows(later)
        if rows is None or self.dates is None or not len(self):
            return self[:]
        rows = rows[: len(self)]
        length = int(rows[-1]) + 1
        days = np.interp(np.arange(length), rows, self.dates.astype(np.int64))
        tables = {name: with_gaps(table, rows, length, 0.0) for name, table in self.tables.items()}
        return self.replace(**tables, dates=days.round().astype("datetime64[D]"))

    def periods_skipped(self, later: "History") -> Ints:
        """Return how many periods the dates skip before each of the `later` days."""
        if (rows := self._calendar_rows(later)) is None:
            return np.zeros(len(later), np.int64)
        return np.diff(rows, prepend=-1)[len(self) :] - 1

    def _calendar_rows(self, later: "History | None") -> Ints | None:
        if self.dates is None or later is None:
            return None if self.dates is None else calendar_rows(self.dates)
        return None if later.dates is None else calendar_rows(np.append(self.dates, later.dates))

    def recent_rows(self, span: dict[Period, int] = RECENT) -> Bools:
        """Return which rows lie within `span` periods of the last one on which any ad ran."""
        return recent_rows(self.dates, self.active, span)

    @cached_property
    def period(self) -> Period:
        """The time that a row stands for: a `day`, a `week` or a `month`."""
        return period_of(self.dates)

    @property
    def tables(self) -> dict[str, Floats]:
        tables = {"payoffs": self.payoffs, "exposures": self.exposures, "events": self.events}
        return {name: table for name, table in tables.items() if table is not None}

    @property
    def size(self) -> str:
        """The size in words, as in `120 days × 43 ads in 25 placements`."""
        where = f" in {counted(len(self.placement_names), 'placement')}" if self.placements else ""
        return f"{counted(len(self), 'day')} × {counted(len(set(self.ads)), 'ad')}{where}"

    @property
    def labels(self) -> list[str]:
        """Each column's ad and, if there are several placements, its placement: `A in Feed`."""
        if not self.placements or len(self.placement_names) == 1:
            return self.ads
        return [f"{ad} in {place}" for ad, place in zip(self.ads, self.placements, strict=True)]

    @property
    def ran(self) -> Bools:
        return self.exposures > 0

    @property
    def active(self) -> Bools:
        """The days on which any ad ran."""
        return np.asarray(self.exposures.any(axis=1))

    @property
    def rates(self) -> Floats:
        """Payoff per unit of exposure, NaN where an ad did not run."""
        return self.payoffs / np.where(self.ran, self.exposures, np.nan)

    @cached_property
    def placement_names(self) -> list[str]:
        """The placements as they first appear. A history without any has one, with no name."""
        return list(dict.fromkeys(self.placements or [""]))

    @cached_property
    def placement_of(self) -> Ints:
        """Each column's position in `placement_names`."""
        return numbered(self.placements or [""] * len(self.ads))

    @cached_property
    def ad_of(self) -> Ints:
        """A number for each column, shared by the columns of one ad."""
        return numbered(self.ads)

    @cached_property
    def columns_by_placement(self) -> list[Ints]:
        order = np.argsort(self.placement_of, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.placement_of))[:-1])

    def by_placement(self, values: NDArray[Any], combine: np.ufunc = np.add) -> NDArray[Any]:
        """Sum or otherwise combine the last axis of `values`, from columns into placements."""
        parts = [combine.reduce(values[..., columns], -1) for columns in self.columns_by_placement]
        return np.stack(parts, axis=-1)

    def placement_totals(self, values: Floats | Bools) -> Floats:
        """Return, for each column on the last axis, the sum over its placement."""
        place = self.placement_of
        if values.ndim == 1:
            return np.asarray(np.bincount(place, values)[place], float)
        width = len(self.placement_names)
        cells = np.arange(len(values))[:, None] * width + place
        return np.asarray(np.bincount(cells.ravel(), values.ravel())[cells], float)

    def shares_of(self, values: Floats | Bools) -> Floats:
        """Return each column's part of its placement's sum, or 0 if that sum is 0."""
        totals = self.placement_totals(values)
        return np.asarray(values / np.where(totals > 0, totals, 1.0))


def daily_totals(payoffs: Floats, dates: Dates | None) -> History:
    """Make a history from a table in which NaN is not seen. Other cells get an exposure of 1."""
    return History(payoffs, ~np.isnan(payoffs)).replace(dates=dates)


def _check(tables: dict[str, Floats]) -> None:
    shape = tables["payoffs"].shape
    for name, table in tables.items():
        if table.shape != shape:
            raise InputError(f"payoffs has shape {shape}, but {name} has {table.shape}")
        if name != "payoffs" and (table < 0).any():
            day, ad = np.argwhere(table < 0)[0]
            raise InputError(
                f"{name} cannot be negative, but row {day}, column {ad} holds {table[day, ad]:g}"
            )


def _labels(tables: list[Any], width: int) -> dict[str, Any]:
    """Return the ads, placements and dates that DataFrames give. Arrays number their ads."""
    frames = [table for table in tables if hasattr(table, "columns")]
    if not frames:
        return {"ads": [str(ad) for ad in range(width)], "placements": None, "dates": None}
    index, columns = frames[0].index, frames[0].columns
    if not all(frame.index.equals(index) and frame.columns.equals(columns) for frame in frames):
        raise InputError("payoffs, exposures and events must have the same index and columns")
    if columns.nlevels > 2 or not columns.is_unique:
        raise InputError("the columns must be different ads, or pairs of placement and ad")
    dates = index_dates(index)
    if dates is not None and not (np.diff(dates) > np.timedelta64(0)).all():
        raise InputError("the dates must rise, with one row for each. Sort the index.")
    *placements, ads = ([*map(str, columns.get_level_values(n))] for n in range(columns.nlevels))
    if columns.names[0] == "ad" and placements:
        ads, placements = placements[0], [ads]
    return {"ads": ads, "placements": placements[0] if placements else None, "dates": dates}


def index_dates(index: Any) -> Dates | None:
    """Return the dates of an index of timestamps, periods or ISO dates, and else None."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if index.dtype.kind == "M":
        return np.asarray(index.tz_localize(None), "datetime64[D]")
    texts = [str(label) for label in index]
    if texts and all(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in texts):
        return np.array(texts, "datetime64[D]")
    return None
