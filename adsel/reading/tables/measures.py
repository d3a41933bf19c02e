"""Chooses what is maximised, per what exposure, and which events it comes from."""

from contextlib import suppress
from dataclasses import dataclass

from adsel.basics.errors import InputError
from adsel.reading.cells import names
from adsel.reading.cells import vocabulary as words
from adsel.reading.cells.content import Kind, kind
from adsel.reading.cells.numerals import is_missing
from adsel.reading.files.grid import Column, Grid, listed, quoted
from adsel.reading.options import ReadOptions, passing
from adsel.reading.tables import metrics
from adsel.reading.tables.lookup import best_ranked, called, named, only, spelled
from adsel.reading.tables.metrics import METRICS, Rate, find, has_cost, metric_of, rate_of
from adsel.reading.tables.payoffs import amounts, commission, payoff_by_content, payoff_by_name

_EXPOSURES = ("impressions", "requests", "cost")
_UNCOVERED = 0.02  # the part of the rows with impressions that may lack requests


@dataclass(frozen=True, eq=False)
class Measures:
    payoff: Column
    exposure: Column | None = None
    events: Column | None = None
    rate: Rate | None = None  # what the payoff column holds, if it is to be multiplied
    warning: str | None = None

    @property
    def name(self) -> str:
        return self.rate.payoff if self.rate else self.payoff.name

    @property
    def per(self) -> str:
        """`impressions`, `requests`, `cost`, `day`, or the name of another column."""
        if self.exposure is None:
            return "day"
        metric = metric_of(self.exposure.name)
        return metric if metric and metric in _EXPOSURES else self.exposure.name

    @property
    def is_count(self) -> bool:
        return metrics.is_count(self.name)


def choose_measures(
    grid: Grid, free: dict[Column, Kind], options: ReadOptions, notes: list[str]
) -> Measures:
    """`free` holds the columns that are not yet taken for anything."""
    remarks: list[str] = []
    if not options.is_daily and (measures := _Chooser(grid, free, options, remarks).per_exposure()):
        notes.extend(remarks)
        return measures
    return _Chooser(grid, free, options, notes).per_day()


def has_exposure(grid: Grid, free: dict[Column, Kind], options: ReadOptions) -> bool:
    """Whether the file will be read per exposure, which bears on the choice of the ad's column."""
    with suppress(InputError):  # raised again once the ad is known
        return not options.is_daily and bool(_Chooser(grid, free, options, []).per_exposure())
    return True


@dataclass(frozen=True, eq=False)
class _Chooser:
    grid: Grid
    free: dict[Column, Kind]
    options: ReadOptions
    notes: list[str]

    def per_day(self) -> Measures:
        """Money if there is any, else the one column of amounts, else conversions or clicks."""
        payoff = self._given_payoff() or self._money(self.notes)
        if payoff is None and len(amounts(self.free)) > 1 and not self._unknown_amounts():
            payoff = self._count()
        payoff = payoff or payoff_by_content(self.grid, self.free)
        if not self.options.is_daily:
            self._note_lookalikes(payoff, "impressions")
            if (self.options.events or "none").lower() != "none":
                self.notes.append("--events not used: there is no exposure")
        return Measures(payoff, warning=self._warning(payoff, payoff.name))

    def per_exposure(self) -> Measures | None:
        """None if the file has no exposure to go with its payoff."""
        lists = [one for metric in (*_EXPOSURES, "page views") for one in METRICS[metric]]
        if self.options.per is None and not find(self.free, lists):
            return None
        payoff = self._given_payoff() or self._outcome() or payoff_by_content(self.grid, self.free)
        rate = rate_of(payoff.name)
        if (exposure := self._exposure(payoff, rate)) is None:
            return None
        name = rate.payoff if rate else payoff.name
        events = self._events(payoff, name)
        return Measures(payoff, exposure, events, rate, self._warning(payoff, name))

    # The payoff

    def _given_payoff(self) -> Column | None:
        return None if self.options.payoff is None else self._given(self.options.payoff, "payoff")

    def _money(self, notes: list[str]) -> Column | None:
        fees = commission(self.grid, self.free, notes)
        return fees or payoff_by_name(self.grid, self.free, notes)

    def _outcome(self) -> Column | None:
        """What is nearest to money earned. Cost is the payoff only where there is no outcome."""
        notes: list[str] = []
        money = self._money(notes)
        is_income = money and (metric_of(money.name) != "cost" or self._is_commission(money))
        if money and is_income and money.has_figures:
            self.notes.extend(notes)
            return money
        outcome = self._rate(metrics.INCOME_RATES)
        if outcome is None and (cost := find(self.free, METRICS["cost"])):
            if outcome := self._conversions():
                self.notes.extend(notes)
            return outcome or self._empty_outcome() or money or only(self.grid, cost, "payoff")
        if outcome or money:
            return outcome or money
        if unknown := self._unknown_amounts():  # it may be money, under a name of the user's own
            counts = [
                c for c in amounts(self.free) if metric_of(c.name) in ("conversions", "clicks")
            ]
            return only(self.grid, self._not_given(counts) + unknown, "payoff")
        return self._count() or self._rate(metrics.OTHER_RATES)

    def _rate(self, rates: list[Rate]) -> Column | None:
        """The first of these rates that stands beside what it is a rate of."""
        for rate in rates:
            is_price = rate.payoff == "revenue" and has_cost(self.free)  # an advertiser's eCPM
            found = [c for c in self.free if rate_of(c.name) is rate and c.has_figures]
            if found and not is_price and find(self.free, METRICS[rate.per]):
                return only(self.grid, best_ranked(found, lambda n: len(names.scope(n))), "payoff")
        return None

    def _count(self) -> Column | None:
        clicks = (column for column in self.free if metric_of(column.name) == "clicks")
        return self._conversions() or self._one("clicks", "payoff") or next(clicks, None)

    def _conversions(self) -> Column | None:
        """Meta's "Results" will do only if they are all of one type."""
        types = self._result_types()
        lists = [one for one in METRICS["conversions"] if one != words.RESULTS or len(types) < 2]
        if found := find(self.free, lists):
            return only(self.grid, found, "payoff")
        if results := find(self.free, [words.RESULTS]):
            raise self.grid.error(
                f"{quoted(results[0].name)} counts different things, such as {quoted(types[0])} "
                f"and {quoted(types[1])}. Export the ads of one result type, or to count all "
                f"alike, {passing('payoff', quoted(results[0].name))}."
            )
        return None

    def _result_types(self) -> list[str]:
        column = called(self.grid, words.RESULT_TYPE)
        return [text for text in column.distinct()[0] if not is_missing(text)] if column else []

    def _empty_outcome(self) -> Column | None:
        """A column of outcomes, though all 0, shows that the cost is the user's own."""
        incomes = [(rank, False) for rank in (names.PAYOFF, names.EARNINGS, names.SALES)]
        found = (
            column
            for column, holds in self.free.items()
            if holds != "text"
            and (
                metric_of(column.name) == "conversions" or names.payoff_rank(column.name) in incomes
            )
        )
        return next(found, None)

    def _unknown_amounts(self) -> list[Column]:
        return [
            column
            for column in self._not_given(amounts(self.free))
            if not (metrics.is_count(column.name) or rate_of(column.name))
            and not names.is_measure(column.name, words.OTHER_COUNTS)
            and names.ad_rank(column.name, words.ID_LEVELS) is None
        ]

    def _not_given(self, columns: list[Column]) -> list[Column]:
        given = [
            spelled(self.grid, name) for name in (self.options.per, self.options.events) if name
        ]
        return [column for column in columns if not any(column in found for found in given)]

    def _is_commission(self, column: Column) -> bool:
        return column is commission(self.grid, self.free, [])

    def _warning(self, payoff: Column, name: str) -> str | None:
        """For a payoff that adsel chose, and that may well not be the user's aim."""
        if self.options.payoff is not None or self._is_commission(payoff):
            return None
        better = find(self.free, METRICS["conversions"] + METRICS["clicks"])
        if metric_of(name) != "cost":
            if payoff.has_figures or not better:
                return None
            return (
                f"{quoted(payoff.name)} is empty or all 0. If it is not tracked, pass --payoff "
                f"{quoted(better[0].name)}."
            )
        fix = f"pass --payoff {quoted(better[0].name)}" if better else "export its results too"
        return (
            f"{quoted(payoff.name)} is a cost, so maximising it is right only if it is paid to "
            f"you. If you pay it, {fix}."
        )

    # The exposure

    def _exposure(self, payoff: Column, rate: Rate | None) -> Column | None:
        if self.options.per is not None:
            return self._given_exposure(self.options.per, payoff, rate)
        if rate:
            return None if rate.per == "clicks" else self._one(rate.per, "per", payoff)
        metric = metric_of(payoff.name)
        if _is_rate(payoff):
            return None
        if metric != "cost" and (cost := self._one("cost", "per", payoff)):
            return cost
        if metric in ("impressions", "requests"):
            return None
        if metric != "cost":
            self._note_lookalikes(payoff, "cost")
        requests = find(self.free, [words.REQUESTS], payoff)
        impressions = find(self.free, [words.IMPRESSIONS], payoff)
        if requests and impressions and not _covers(requests[0], impressions[0], payoff):
            self.notes.append(f"{quoted(requests[0].name)} not used: some impressions have none")
            requests = []
        found = requests or impressions or find(self.free, [words.MATCHED_REQUESTS], payoff)
        return only(self.grid, found, "per") if found else None

    def _given_exposure(self, wanted: str, payoff: Column, rate: Rate | None) -> Column:
        exposure = self._given(wanted, "per", payoff)
        if exposure not in self.free or exposure is payoff:
            fault = "is already the date, the ad, the placement or the payoff"
        elif _is_rate(exposure):
            fault = "is a rate, not an amount that the ads share"
        elif not exposure.has_figures:
            fault = "holds no number above 0"
        elif _is_rate(payoff) and not (rate and rate.per == metric_of(exposure.name)):
            fault = f"is not what {quoted(payoff.name)} is known to be a rate of"
        else:
            return exposure
        raise self.grid.error(
            f"{quoted(exposure.name)} cannot be the exposure: it {fault}. "
            f"To choose another, {passing('per', 'COLUMN', 'day')}."
        )

    def _note_lookalikes(self, payoff: Column, metric: str) -> None:
        """Columns such as "Viewable impressions", which may be the exposure that is lacking."""
        if found := [
            column
            for column in amounts(self.free)
            if column is not payoff
            and column.has_figures
            and names.mentions(column.name, METRICS[metric][0])
        ]:
            self.notes.append(f"not taken as the exposure: {listed(found)}; see --per")

    # The events

    def _events(self, payoff: Column, name: str) -> Column | None:
        """The column that counts what the payoff comes from. A count is its own."""
        if (wanted := self.options.events) is not None:
            return None if wanted.lower() == "none" else self._given_events(wanted, payoff, name)
        if metrics.is_count(name):
            return payoff
        lists = [words.PURCHASES, words.CONVERSIONS]
        if all(names.mentions(one, words.PURCHASES) for one in self._result_types()):
            lists.append(words.RESULTS)
        rank, _ = names.payoff_rank(name) or (None, None)
        if rank == names.COST:
            lists = METRICS["clicks"]
        elif rank in (names.PAYOFF, names.EARNINGS) and not has_cost(self.free):
            lists = METRICS["clicks"] + lists  # a publisher's revenue
        if found := find(self.free, lists, payoff):
            with suppress(InputError):
                return only(self.grid, found, "events")
            self.notes.append(f"no events taken: they may be any of {listed(found)}; see --events")
        return None

    def _given_events(self, wanted: str, payoff: Column, name: str) -> Column:
        if names.plain(wanted) == metric_of(name) and not spelled(self.grid, wanted):
            return payoff
        events = self._given(wanted, "events", payoff)
        if events is not payoff and (events not in self.free or _is_rate(events)):
            raise self.grid.error(
                f"{quoted(events.name)} cannot be the events: it is not a count. "
                f"To choose another, {passing('events', 'COLUMN', 'none')}."
            )
        return events

    def _given(self, wanted: str, option: str, payoff: Column | None = None) -> Column:
        """The column with this name, or else of this kind of metric."""
        is_kind = names.plain(wanted) in METRICS and not spelled(self.grid, wanted)
        found = self._one(names.plain(wanted), option, payoff) if is_kind else None
        return found or named(self.grid, wanted, option)

    def _one(self, metric: str, option: str, payoff: Column | None = None) -> Column | None:
        found = find(self.free, METRICS[metric], payoff)
        return only(self.grid, found, option) if found else None


def _is_rate(column: Column) -> bool:
    return bool(rate_of(column.name)) or names.is_rate(column.name) or kind(column) == "percentages"


def _covers(requests: Column, impressions: Column, payoff: Column) -> bool:
    """Whether the requests are those of all the impressions that earned the payoff.

    Ad Manager counts them for some sources only, and AdMob not for bidders.
    """
    sources = names.known(words.SOURCES)
    earned, asked, shown = (names.scope(c.name) & sources for c in (payoff, requests, impressions))
    ran = impressions.nonzero()
    is_complete = (ran & ~requests.nonzero()).sum() <= _UNCOVERED * ran.sum()
    return bool(is_complete) and (asked == earned or shown != earned)
