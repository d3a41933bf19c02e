"""Chooses the exposure that a payoff is per, and the events that it comes from."""

from contextlib import suppress

from adsel.basics.errors import InputError
from adsel.reading.cells import names
from adsel.reading.cells import vocabulary as words
from adsel.reading.cells.content import kind
from adsel.reading.errors import ExposureError
from adsel.reading.files.grid import Column, listed, quoted
from adsel.reading.options import passing
from adsel.reading.tables import metrics
from adsel.reading.tables.lookup import columns_matching, single_column
from adsel.reading.tables.metrics import (
    METRICS,
    Candidates,
    Rate,
    find,
    has_cost,
    metric_of,
    rate_of,
)
from adsel.reading.tables.payoffs import amounts

_UNCOVERED = 0.02  # the part of the rows with impressions that may lack requests


def exposure_column(columns: Candidates, payoff: Column, rate: Rate | None) -> Column | None:
    """Return the exposure: the one wanted, else the cost, the requests or the impressions."""
    if columns.options.per is not None:
        return _given_exposure(columns, columns.options.per, payoff, rate)
    if rate:
        return None if rate.per == "clicks" else columns.of_metric(rate.per, "per", payoff)
    metric = metric_of(payoff.name)
    if _is_rate(payoff):
        return None
    if metric != "cost" and (cost := columns.of_metric("cost", "per", payoff)):
        return cost
    if metric in ("impressions", "requests"):
        return None
    if metric != "cost":
        note_lookalikes(columns, payoff, "cost")
    requests = find(columns.free, [words.REQUESTS], payoff)
    impressions = find(columns.free, [words.IMPRESSIONS], payoff)
    if requests and impressions and not _covers(requests[0], impressions[0], payoff):
        columns.notes.append(f"{quoted(requests[0].name)} not used: some impressions have none")
        requests = []
    found = requests or impressions or find(columns.free, [words.MATCHED_REQUESTS], payoff)
    return single_column(columns.grid, found, "per") if found else None


def events_column(
    columns: Candidates, payoff: Column, name: str, exposure: Column, is_count: bool
) -> Column | None:
    """Return the column that counts what the payoff comes from. A count is its own events."""
    if (wanted := columns.options.events) is not None:
        return None if wanted.lower() == "none" else _given_events(columns, wanted, payoff, name)
    if is_count:
        return payoff
    lists = [words.PURCHASES, words.CONVERSIONS]
    if all(names.mentions(result, words.PURCHASES) for result in columns.result_types()):
        lists.append(words.RESULTS)
    rank, _ = names.payoff_rank(name) or (None, None)
    is_per_click = metric_of(exposure.name) == "clicks"
    is_advertiser = has_cost(columns.free) or metrics.is_money(exposure)
    if rank == names.COST:
        lists = METRICS["clicks"]
    elif rank in (names.PAYOFF, names.EARNINGS) and not (is_per_click or is_advertiser):
        lists = METRICS["clicks"] + lists  # a publisher's revenue
    if found := find(columns.free, lists, payoff):
        with suppress(InputError):
            return single_column(columns.grid, found, "events")
        columns.notes.append(f"no events taken: they may be any of {listed(found)}; see --events")
    return None


def note_lookalikes(columns: Candidates, payoff: Column, metric: str) -> None:
    """Note columns such as `Viewable impressions`, which may be the exposure that is lacking."""
    if found := [
        column
        for column in amounts(columns.free)
        if column is not payoff
        and column.has_figures
        and names.mentions(column.name, METRICS[metric][0])
    ]:
        columns.notes.append(f"not taken as the exposure: {listed(found)}; see --per")


def _given_exposure(columns: Candidates, wanted: str, payoff: Column, rate: Rate | None) -> Column:
    """Return the column that the user named as the exposure, or say why it cannot be."""
    exposure = columns.given(wanted, "per", payoff)
    if exposure not in columns.free or exposure is payoff:
        fault = "is already the date, the ad, the placement or the payoff"
    elif _is_rate(exposure):
        fault = "is a rate, not an amount that the ads share"
    elif not exposure.has_figures:
        fault = "holds no number above 0"
    elif _is_rate(payoff) and not (rate and rate.per == metric_of(exposure.name)):
        fault = f"is not what {quoted(payoff.name)} is known to be a rate of"
    else:
        return exposure
    raise columns.grid.error(
        f"{quoted(exposure.name)} cannot be the exposure: it {fault}. "
        f"To choose another, {passing('per', 'COLUMN', 'day')}.",
        kind=ExposureError,
    )


def _given_events(columns: Candidates, wanted: str, payoff: Column, name: str) -> Column:
    """Return the column that the user named as the events, or say why it cannot be."""
    if names.plain(wanted) == metric_of(name) and not columns_matching(columns.grid, wanted):
        return payoff
    events = columns.given(wanted, "events", payoff)
    if events is not payoff and (events not in columns.free or _is_rate(events)):
        raise columns.grid.error(
            f"{quoted(events.name)} cannot be the events: it is not a count. "
            f"To choose another, {passing('events', 'COLUMN', 'none')}."
        )
    return events


def _is_rate(column: Column) -> bool:
    return bool(rate_of(column.name)) or names.is_rate(column.name) or kind(column) == "percentages"


def _covers(requests: Column, impressions: Column, payoff: Column) -> bool:
    """Return whether the requests are those of all the impressions that earned the payoff.

    Ad Manager counts them for some sources only, and AdMob not for bidders.
    """
    sources = names.known(words.SOURCES)
    earned, asked, shown = (names.scope(c.name) & sources for c in (payoff, requests, impressions))
    ran = impressions.nonzero()
    is_complete = (ran & ~requests.nonzero()).sum() <= _UNCOVERED * ran.sum()
    return bool(is_complete) and (asked == earned or shown != earned)
