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
from adsel.reading.tables.lookup import best_ranked, called, named, only, spelled
from adsel.reading.tables.payoffs import amounts, commission, payoff_by_content, payoff_by_name

# The plain words that an option takes in place of a column's name, each with its first choice first.
_KINDS = {
    "impressions": [words.IMPRESSIONS],
    "requests": [words.REQUESTS, words.MATCHED_REQUESTS],
    "page views": [words.PAGE_VIEWS],
    "clicks": [words.LINK_CLICKS, words.CLICKS],
    "conversions": [words.CONVERSIONS, words.RESULTS, words.PURCHASES, words.LEADS],
    "cost": [words.COST, words.FEES],
}
_COUNTS = [level for kind, levels in _KINDS.items() if kind != "cost" for level in levels]


@dataclass(frozen=True)
class Rate:
    """A kind of rate, which times its exposure gives a payoff."""

    entries: str
    payoff: str
    per: str
    scale: int = 1


_REVENUE_RATES = [
    Rate(words.REQUEST_ECPM, "revenue", "requests", 1000),
    Rate(words.ECPM, "revenue", "impressions", 1000),
    Rate(words.PAGE_RPM, "revenue", "page views", 1000),
    Rate(words.ROAS, "sales", "cost"),
]
_LAST_RATES = [
    Rate(words.CTR, "clicks", "impressions"),
    Rate(words.CPM, "cost", "impressions", 1000),
]
_RATES = [
    *_REVENUE_RATES,
    *_LAST_RATES,
    Rate(words.CONVERSION_RATE, "conversions", "clicks"),
    Rate(words.EPC, "revenue", "clicks"),
    Rate(words.CPC, "cost", "clicks"),
]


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
        kinds = (kind for kind in ("impressions", "requests", "cost") if _is(self.exposure, kind))
        return next(kinds, self.exposure.name)

    @property
    def is_count(self) -> bool:
        return _is_count(self.name)


def costs(free: dict[Column, Kind]) -> list[Column]:
    return [column for column in free if _is(column, "cost") and column.nonzero().any()]


def has_exposure(grid: Grid, free: dict[Column, Kind], options: ReadOptions) -> bool:
    """Whether the file will be read per exposure, which bears on the choice of the ad's column."""
    if options.is_daily:
        return False
    with suppress(InputError):  # raised again once the ad is known
        return choose_measures(grid, free, options, []).exposure is not None
    return True


def choose_measures(
    grid: Grid, free: dict[Column, Kind], options: ReadOptions, notes: list[str]
) -> Measures:
    chooser = _Chooser(grid, free, options, notes)
    payoff = chooser.daily_payoff() if options.is_daily else chooser.payoff()
    rate = _rate_of(payoff)
    exposure = None if options.is_daily else chooser.exposure(payoff, rate)
    if exposure is None:
        if not options.is_daily:  # then the file is read as `per: day` reads it
            payoff = chooser.daily_payoff()
        return Measures(payoff, warning=chooser.cost_warning(payoff, payoff.name))
    name = rate.payoff if rate else payoff.name
    events = chooser.events(payoff, name)
    return Measures(payoff, exposure, events, rate, chooser.cost_warning(payoff, name))


@dataclass(frozen=True, eq=False)
class _Chooser:
    grid: Grid
    free: dict[Column, Kind]
    options: ReadOptions
    notes: list[str]

    def daily_payoff(self) -> Column:
        """Money if there is any, else the one column of amounts, else conversions or clicks."""
        if self.options.payoff is not None:
            return self._given(self.options.payoff, "payoff")
        if money := self._money(self.notes):
            return money
        count = self._count() if len(amounts(self.free)) > 1 else None
        return count or payoff_by_content(self.grid, self.free)

    def payoff(self) -> Column:
        """The outcome that is nearest to money earned, and cost only if there is none."""
        if self.options.payoff is not None:
            return self._given(self.options.payoff, "payoff")
        notes: list[str] = []
        money = self._money(notes)
        if money and not _is(money, "cost") and money.nonzero().any():
            outcome: Column | None = money
        elif outcome := self._rate(_REVENUE_RATES):
            pass
        elif money and not _is(money, "cost"):
            outcome = (self._conversions() if costs(self.free) else None) or money
        elif money:
            outcome = self._conversions() or self._empty_outcome() or money
        else:
            outcome = self._count() or self._rate(_LAST_RATES) or self._other_amount()
        self.notes.extend(notes if outcome is None or outcome.nonzero().any() else [])
        return outcome or self.daily_payoff()

    def exposure(self, payoff: Column, rate: Rate | None) -> Column | None:
        if self.options.per is not None:
            return self._given_exposure(self.options.per, payoff, rate)
        if rate:
            return self._one(rate.per, "per", payoff)
        if names.is_rate(payoff.name) or kind(payoff) == "percentages":
            return None
        if not _is(payoff, "cost") and (cost := self._one("cost", "per", payoff)):
            return cost
        if _is(payoff, "impressions") or _is(payoff, "requests"):
            return None
        requests = self._find([words.REQUESTS], payoff)
        impressions = self._find([words.IMPRESSIONS], payoff)
        if requests and impressions and not self._cover(requests[0], impressions[0], payoff):
            requests = []
        found = requests or impressions or self._find([words.MATCHED_REQUESTS], payoff)
        return only(self.grid, found, "per") if found else None

    def events(self, payoff: Column, name: str) -> Column | None:
        """The column that counts what the payoff comes from. A count is its own."""
        if (wanted := self.options.events) is not None:
            return None if wanted.lower() == "none" else self._given(wanted, "events", payoff)
        if _is_count(name):
            return payoff
        rank, _ = names.payoff_rank(name) or (None, None)
        levels = [words.PURCHASES, words.CONVERSIONS]
        levels += [words.RESULTS] if self._results_are_sales() else []
        if rank == names.COST:
            levels = _KINDS["clicks"]
        elif rank in (names.PAYOFF, names.EARNINGS) and not costs(self.free):
            levels = _KINDS["clicks"] + levels
        found = self._find(levels, payoff)
        try:
            return only(self.grid, found, "events") if found else None
        except InputError:
            self.notes.append(
                f"no events taken: they could be any of {listed(found)}; see --events"
            )
            return None

    def cost_warning(self, payoff: Column, name: str) -> str | None:
        if self.options.payoff is not None or not _is_kind(name, "cost"):
            return None
        better = self._find(_KINDS["conversions"]) or self._find(_KINDS["clicks"])
        fix = f"pass --payoff {quoted(better[0].name)}" if better else "export its results too"
        return (
            f"{quoted(payoff.name)} is a cost, so maximising it is right only if it is paid to "
            f"you. If you pay it, {fix}."
        )

    def _money(self, notes: list[str]) -> Column | None:
        return commission(self.grid, self.free, notes) or payoff_by_name(
            self.grid, self.free, notes
        )

    def _conversions(self) -> Column | None:
        levels, kinds = _KINDS["conversions"], self._result_types()
        if len(kinds) > 1:
            levels = [level for level in levels if level is not words.RESULTS]
        if found := self._find(levels):
            return only(self.grid, found, "payoff")
        if results := self._find([words.RESULTS]):
            raise self.grid.error(
                f"{quoted(results[0].name)} counts different things, such as {quoted(kinds[0])} "
                f"and {quoted(kinds[1])}. Export the ads of one result type, or to count all "
                f"alike, {passing('payoff', quoted(results[0].name))}."
            )
        return None

    def _result_types(self) -> list[str]:
        if (column := called(self.grid, words.RESULT_TYPE)) is None:
            return []
        return [text for text in column.distinct()[0] if not is_missing(text)]

    def _results_are_sales(self) -> bool:
        sales = f"purchase, {words.PURCHASES}"
        return all(names.mentions(kind, sales) for kind in self._result_types())

    def _empty_outcome(self) -> Column | None:
        """A column of outcomes, though all 0, shows that the cost is the user's own."""
        found = (
            column
            for column in self.free
            if (_is(column, "conversions") and self.free[column] != "text")
            or names.payoff_rank(column.name) == (names.SALES, False)
        )
        return next(found, None)

    def _count(self) -> Column | None:
        """Conversions or clicks, unless a column of unknown meaning may be money."""
        if self._unknown_amounts():
            return None
        return self._conversions() or self._one("clicks", "payoff") or self._zero_clicks()

    def _zero_clicks(self) -> Column | None:
        return next((column for column in self.free if _is(column, "clicks")), None)

    def _other_amount(self) -> Column | None:
        """The one column of unknown meaning beside an exposure."""
        per = spelled(self.grid, self.options.per) if self.options.per else []
        if not (unknown := self._unknown_amounts()) or per == amounts(self.free):
            return None
        rivals = self._find(_KINDS["conversions"]) + self._find(_KINDS["clicks"])
        return only(self.grid, unknown + [c for c in rivals if c not in per], "payoff")

    def _unknown_amounts(self) -> list[Column]:
        given = [self.options.per, self.options.events]
        taken = [column for name in given if name for column in spelled(self.grid, name)]
        return [
            column
            for column in amounts(self.free)
            if column not in taken
            and not any(names.is_measure(column.name, e) for e in [*_COUNTS, words.OTHER_COUNTS])
            and not (_rate_of(column) or names.ad_rank(column.name, words.ID_LEVELS))
        ]

    def _rate(self, rates: list[Rate]) -> Column | None:
        """The first of these rates that stands beside what it is a rate of."""
        for rate in rates:
            if rate.payoff == "revenue" and costs(self.free):
                continue  # an advertiser's eCPM is a price
            found = [c for c in self.free if _rate_of(c) is rate and c.nonzero().any()]
            if found and self._find(_KINDS[rate.per]):
                return only(self.grid, best_ranked(found, lambda n: len(names.scope(n))), "payoff")
        return None

    def _given(self, wanted: str, option: str, payoff: Column | None = None) -> Column:
        """The column with this name, or else of this kind."""
        if not spelled(self.grid, wanted) and (kind := names.plain(wanted)) in _KINDS:
            if found := self._one(kind, option, payoff):
                return found
        return named(self.grid, wanted, option)

    def _given_exposure(self, wanted: str, payoff: Column, rate: Rate | None) -> Column:
        exposure = self._given(wanted, "per", payoff)
        if exposure not in self.free or exposure is payoff:
            fault = "is already the date, the ad, the placement or the payoff"
        elif names.is_rate(exposure.name):
            fault = "is a rate, not an amount that the ads share"
        elif not exposure.nonzero().any():
            fault = "is empty or all 0"
        elif names.is_rate(payoff.name) and not (rate and _is(exposure, rate.per)):
            fault = f"is not what {quoted(payoff.name)} is known to be a rate of"
        else:
            return exposure
        raise self.grid.error(
            f"{quoted(exposure.name)} cannot be the exposure: it {fault}. "
            f"To choose another, {passing('per', 'COLUMN', 'day')}."
        )

    def _cover(self, requests: Column, impressions: Column, payoff: Column) -> bool:
        """Whether the requests are those of all the impressions that earned the payoff."""
        sources = names.known(words.SOURCES)
        own, asked, shown = (names.scope(c.name) & sources for c in (payoff, requests, impressions))
        ran = impressions.nonzero()
        if (asked != own and shown == own) or (ran & ~requests.nonzero()).sum() > 0.02 * ran.sum():
            self.notes.append(f"{quoted(requests.name)} not used: it covers only some impressions")
            return False
        return True

    def _one(self, kind: str, option: str, payoff: Column | None = None) -> Column | None:
        found = self._find(_KINDS[kind], payoff)
        return only(self.grid, found, option) if found else None

    def _find(self, levels: list[str], payoff: Column | None = None) -> list[Column]:
        """The columns of the first level that has figures, nearest in scope to the payoff."""
        scope = names.scope(payoff.name if payoff else "")
        for level in levels:
            found = [
                column
                for column, holds in self.free.items()
                if column is not payoff
                and holds != "percentages"
                and _is_level(column.name, level)
                and column.nonzero().any()
            ]
            if found:
                return best_ranked(found, lambda name: len(names.scope(name) ^ scope))
        return []


def _is_level(name: str, level: str) -> bool:
    is_cost = level is words.COST and names.payoff_rank(name) == (names.COST, False)
    return is_cost or names.is_measure(name, level)


def _is_kind(name: str, kind: str) -> bool:
    return any(_is_level(name, level) for level in _KINDS[kind])


def _is(column: Column, kind: str) -> bool:
    return _is_kind(column.name, kind)


def _is_count(name: str) -> bool:
    return any(names.is_measure(name, level) for level in _COUNTS)


def _rate_of(column: Column) -> Rate | None:
    found = (r for r in _RATES if names.is_measure(column.name, r.entries, words.RATE_QUALIFIERS))
    return next(found, None)
