"""What is maximised, per what exposure, and which events it comes from."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from adsel.basics.errors import InputError
from adsel.reading.cells.content import Kind
from adsel.reading.files.grid import Column, Grid, quoted
from adsel.reading.options import ReadOptions
from adsel.reading.tables import metrics
from adsel.reading.tables.evidence import holds_money, without_unit_amounts
from adsel.reading.tables.exposures import events_column, exposure_column, note_lookalikes
from adsel.reading.tables.metrics import (
    EXPOSURES,
    METRICS,
    Candidates,
    Rate,
    find,
    metric_of,
    rate_of,
)
from adsel.reading.tables.payoffs import daily_payoff, traffic_payoff
from adsel.reading.tables.warnings import (
    clicks_warning,
    is_own_cost,
    payoff_warning,
    totals_warning,
)


@dataclass(frozen=True, eq=False)
class Measures:
    """The columns of the payoff, the exposure and the events."""

    payoff: Column
    exposure: Column | None = None
    events: Column | None = None
    rate: Rate | None = None  # what the payoff column holds, if it is to be multiplied
    warning: str | None = None
    is_own_cost: bool = False  # the payoff is a cost, and the user did not ask for that
    is_misnamed_money: bool = False  # the payoff is named as conversions, and holds their value

    @property
    def name(self) -> str:
        """The payoff's heading, or the word for the amount that its rate gives."""
        return self.rate.payoff if self.rate else self.payoff.name

    @cached_property
    def per(self) -> str:
        """The exposure: `impressions`, `requests`, `cost`, `day`, or another column's name."""
        if self.exposure is None:
            return "day"
        metric = metric_of(self.exposure.name)
        if metric and metric in EXPOSURES:
            return metric
        return "cost" if metrics.is_money(self.exposure) else self.exposure.name

    @cached_property
    def is_count(self) -> bool:
        """Whether the payoff counts clicks or conversions, as opposed to being money."""
        if self.rate or rate_of(self.name):
            return metrics.is_count(self.name)
        return not (self.is_misnamed_money or metrics.is_money(self.payoff))


def choose_measures(
    grid: Grid, free: dict[Column, Kind], options: ReadOptions, notes: list[str]
) -> Measures:
    """Choose the payoff, exposure and events among `free`, the columns that have no role yet."""
    columns = Candidates(grid, free, options, [])
    if not options.is_daily and (measures := _per_exposure(columns)):
        notes.extend(columns.notes)
        return measures
    return _per_day(Candidates(grid, free, options, notes))


def has_exposure(grid: Grid, free: dict[Column, Kind], options: ReadOptions) -> bool:
    """Return whether the report will be read per exposure, which bears on the choice of the ad."""
    with suppress(InputError):  # raised again once the ad is known
        return not options.is_daily and bool(_per_exposure(Candidates(grid, free, options, [])))
    return True


def is_per_cost(grid: Grid, free: dict[Column, Kind], options: ReadOptions) -> bool:
    """Return whether the exposure will be spend, which bears on the choice of the level."""
    with suppress(InputError):  # raised again once the ad is known
        measures = None if options.is_daily else _per_exposure(Candidates(grid, free, options, []))
        return measures is not None and measures.per == "cost"
    return False


def _per_day(columns: Candidates) -> Measures:
    """Choose the payoff of a report that goes by daily totals."""
    columns = without_unit_amounts(columns)
    payoff = daily_payoff(columns)
    if not columns.options.is_daily:
        note_lookalikes(columns, payoff, "impressions")
        if (columns.options.events or "none").lower() != "none":
            columns.notes.append("--events not used: there is no exposure")
    warning = payoff_warning(columns, payoff, payoff.name) or totals_warning(columns, payoff)
    return Measures(payoff, warning=warning, is_own_cost=is_own_cost(columns, payoff, payoff.name))


def _per_exposure(columns: Candidates) -> Measures | None:
    """Choose the payoff with its exposure and events, or return None if there is no exposure."""
    lists = [entries for metric in (*EXPOSURES, "page views") for entries in METRICS[metric]]
    if columns.options.per is None and not find(columns.free, lists):
        return None
    columns = without_unit_amounts(columns)
    payoff = traffic_payoff(columns)
    rate = rate_of(payoff.name)
    if (exposure := exposure_column(columns, payoff, rate)) is None:
        return None
    name = rate.payoff if rate else payoff.name
    if is_misnamed := holds_money(columns, payoff, exposure):
        columns.notes.append(
            f"{quoted(name)} taken as money, by its figures; if it is a count, pass --events "
            f"{quoted(name)}"
        )
    is_count = metrics.is_count(name) and not is_misnamed
    return Measures(
        payoff,
        exposure,
        events_column(columns, payoff, name, exposure, is_count),
        rate,
        warning=payoff_warning(columns, payoff, name) or clicks_warning(columns, payoff, exposure),
        is_own_cost=is_own_cost(columns, payoff, name),
        is_misnamed_money=is_misnamed,
    )
