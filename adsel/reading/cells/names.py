"""What a column's name, or a row's label, says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Literal

from adsel.reading.cells import vocabulary as words
from adsel.reading.cells.actions import in_words
from adsel.reading.cells.currencies import without_currency

_API_PREFIX = re.compile(
    r"^(?:(?:dimensions?|column|metric|metadata|insights|granularity)\.|metrics[._]|segments[._])",
    re.IGNORECASE,
)
_COMPOUND = re.compile(rf"(?<=[a-z]{{3}})(?=(?:{words.COMPOUND_ENDS})\b)")
_UNSPACED_ID = re.compile(r"(?<=[^\x00-\u10ff])(?=(?:id|编号|編號)$)")
_LEVELS = [*words.AD_LEVELS, *words.ID_LEVELS, *words.PARENT_LEVELS, *words.SLOT_LEVELS]
_DATE_LEVELS = [words.DAY, words.REPORT_START, words.WEEK, words.MONTH, words.START]
_PAYOFF_KINDS = [words.PAYOFF, words.EARNINGS, words.SALES, words.COST]
PAYOFF, EARNINGS, SALES, COST = range(4)  # their ranks
_EXACT_KINDS = {SALES: words.EXACT_SALES, COST: words.EXACT_COST}
_COSTS = f"{words.COST}, {words.EXACT_COST}"
_COST_QUALIFIERS = f"{words.QUALIFIERS}, {words.NET_OR_GROSS}, {words.COST_QUALIFIERS}"
# In Ad Manager these say which line items earned the revenue. They do not make it a rate.
_PRICING = re.compile(r"\b(?:(?:cpm|cpc|cpd|vcpm|and) )+(?=revenue)")
# The days after a click that count. The last word is 일, as `folded` spells it.
_WINDOW = re.compile(r"\b\d+ (?:(?:d|days?|tagen?)\b|天|\u110b\u1175\u11af)")
_UNIT = re.compile(r"\b(?:in )?(?:micro )?(?:dollars?|(?:account|local) currency)$|\bmicro$")


def composed(name: str) -> str:
    """Return one spelling for names that look the same: accents joined, spaces and breaks plain."""
    if name.isascii() and "\r" not in name:
        return name
    return re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", name).replace("\u00a0", " "))


def folded(text: str) -> str:
    """Return `text` without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=65_536)
def plain(name: str) -> str:
    """Return a heading's words: `Est. earnings (USD)` and `estEarnings` give `est earnings`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", in_words(_API_PREFIX.sub("", name[:200])))
    name = _UNSPACED_ID.sub(" ", _COMPOUND.sub(" ", folded(name)))
    return " ".join(without_currency(re.findall(r"\d+|[^\W\d_]+|[/%]", name)))


@cache
def known(entries: str) -> frozenset[str]:
    """Return the plain words of each entry in one of the vocabulary's lists."""
    return frozenset(plain(entry) for entry in entries.split(","))


def is_one_of(name: str, *lists: str) -> bool:
    """Return whether a heading is an entry of one of the lists, with nothing added."""
    return plain(name) in known(", ".join(lists))


@lru_cache(maxsize=65_536)
def role(name: str) -> Literal["date", "ad", "payoff"] | None:
    """Return what a heading would be taken for, by its words alone."""
    if date_rank(name) is not None:
        return "date"
    if ad_rank(name) is not None:
        return "ad"
    return "payoff" if payoff_rank(name) is not None else None


def date_rank(name: str) -> int | None:
    """Return 0 for a day, more for a coarser or less certain period, and None for no date."""
    bare = re.sub(r"\s*\(.*\)$", "", name)  # a time zone, or "(Mon-Sun)"
    return next((i for i, level in enumerate(_DATE_LEVELS) if is_one_of(bare, level)), None)


def ad_rank(name: str, levels: Sequence[str] = words.AD_LEVELS) -> tuple[int, bool] | None:
    """Return the position in `levels` of what a column names, and whether it does so by id."""
    level = subject(name)
    ranks = (i for i, names in enumerate(levels) if level in _ad_names(names))
    return next(((rank, is_id(name)) for rank in ranks), None)


@lru_cache(maxsize=65_536)
def is_level(name: str) -> bool:
    """Return whether a column names ads, slots, or anything that they belong to."""
    return ad_rank(name, _LEVELS) is not None


def usual_level_name(name: str) -> str | None:
    """Return the English name of the level that a heading names, if it is one of the usual."""
    return next(
        (level for level, entries in words.LEVELS.items() if ad_rank(name, [entries])), None
    )


def is_translated_level(name: str) -> bool:
    """Return whether a heading names one of the usual levels in another language than English."""
    return ad_rank(name, list(words.TRANSLATED_LEVELS.values())) is not None


def is_id(name: str) -> bool:
    return not known(words.ID).isdisjoint(plain(name).split())


@lru_cache(maxsize=65_536)
def subject(name: str) -> str:
    """Return what a column names: `campaign`, for `Campaign name` and for `Campaign ID`."""
    return _ad_words(plain(name))


def _ad_words(name: str) -> str:
    return " ".join(w for w in name.split() if w not in known(f"{words.ID}, {words.AD_FILLERS}"))


@cache
def _ad_names(entries: str) -> frozenset[str]:
    return frozenset(map(_ad_words, known(entries)))


def payoff_rank(name: str) -> tuple[int, bool] | None:
    """Return the kind of money, first choice first, and whether the heading has unknown words."""
    if is_rate(name) or is_aside(name):
        return None
    text = _bare(name)
    qualifiers = known(words.QUALIFIERS) | known(words.NET_OR_GROSS)
    for rank, kind in enumerate(_PAYOFF_KINDS):
        if _is_qualified(text, _EXACT_KINDS.get(rank, kind), qualifiers):
            return rank, False
        if rank == COST and _is_spend(text):
            return rank, False
        if _found(text, kind):
            return rank, not _is_qualified(text, kind, qualifiers)
    return None


def is_loose_cost(name: str) -> bool:
    """Return whether a heading is a cost with unknown words, as `Search spend` is.

    That is the cost only if no column is plainly one. In a wide table it is an ad.
    """
    qualifiers = known(f"{words.QUALIFIERS}, {words.NET_OR_GROSS}")
    return payoff_rank(name) == (COST, False) and not _is_qualified(_bare(name), _COSTS, qualifiers)


def _bare(name: str) -> str:
    """Return a heading's words without its pricing model, attribution window and unit."""
    return _UNIT.sub("", _WINDOW.sub("", _PRICING.sub("", plain(name))))


def _is_spend(text: str) -> bool:
    """Return whether words mean ad spend. Nearly any `spend` does, but a `cost` may be of goods."""
    if _found(text, words.SPEND):
        return not _found(text, words.NOT_SPEND) and not re.search(r"\d", text)
    return _is_qualified(text, words.COST, known(_COST_QUALIFIERS))


@lru_cache(maxsize=65_536)
def is_measure(name: str, entries: str, *extra: str) -> bool:
    """Return whether a heading is one of `entries`, with only qualifiers or `extra` words added."""
    lists = words.QUALIFIERS, words.COUNT_QUALIFIERS, *extra
    text = _UNIT.sub("", _WINDOW.sub("", plain(name)))
    return _is_qualified(text, entries, known(", ".join(lists)))


def _is_qualified(text: str, entries: str, qualifiers: frozenset[str]) -> bool:
    rests = (f" {text} ".replace(entry, " ").split() for entry in _found(text, entries))
    return any(map(qualifiers.issuperset, rests))


def scope(name: str) -> frozenset[str]:
    """Return the words that narrow a metric: `7 day` in `7 Day Total Sales`, or `exchange`."""
    text = plain(name)
    found = {word for word in known(words.SCOPES) if _found(text, word)}
    return frozenset(found.union(_WINDOW.findall(text)))


def is_broader(name: str, other: str) -> bool:
    """Return whether a metric includes the other, as `Total revenue` does `AdSense revenue`.

    Net or gross is left to the user to choose.
    """
    own, others = (set(_PRICING.sub("", plain(each)).split()) - {"total"} for each in (name, other))
    is_unspaced_part = plain(name) >= "\u3000" and plain(name) in plain(other) and own != others
    return (own < others or is_unspaced_part) and known(words.NET_OR_GROSS).isdisjoint(others - own)


def is_rate(name: str) -> bool:
    return bool(_found(_PRICING.sub("", plain(name)), words.RATE_WORDS))


def is_aside(name: str) -> bool:
    """Return whether a column is a plan, an id, or a figure of another period."""
    return mentions(name, words.ASIDE_WORDS) and not counts_goals(name)


def counts_goals(name: str) -> bool:
    """Return whether a column counts a goal of web analytics, as `Goal 1 Completions` does."""
    bare, numbers = re.subn(r" \d\d?\b", "", plain(name))
    return is_measure(bare, words.GOALS) or (numbers == 1 and is_one_of(bare, words.GOAL))


def mentions(name: str, entries: str) -> bool:
    """Return whether a heading has one of `entries` among its words."""
    return bool(_found(plain(name), entries))


def _found(text: str, entries: str) -> list[str]:
    text = f" {text} "
    return [entry for entry in _delimited(entries) if entry in text]


@cache
def _delimited(entries: str) -> list[str]:
    """Return the entries as they are searched for: between spaces, where the script has spaces."""
    return [entry if entry >= "\u3000" else f" {entry} " for entry in known(entries)]


def is_metric(name: str) -> bool:
    """Return whether a heading is surely that of a metric, and so not the name of an ad."""
    if rank := payoff_rank(name):
        return not rank[1] and plain(name) != "sales" and not is_loose_cost(name)
    parts = plain(name).split()
    if len(parts) > 1 and is_rate(name):  # "Page RPM" and "Cost / conv.", but not "Brand / CPC"
        lists = words.RATE_WORDS, words.RATE_BASES, words.QUALIFIERS, *_PAYOFF_KINDS
        return all(is_one_of(part, *lists) for part in parts)
    return is_one_of(name, words.COUNTS, words.OTHER_METRICS)


def attribution_days(name: str) -> int | None:
    """Return the attribution window that a heading states, as `7 Day Total Sales` does."""
    windows = _WINDOW.findall(plain(name))
    return max((int(window.split()[0]) for window in windows), default=None)


def is_whole_count(name: str) -> bool:
    """Return whether a column counts things without fractions. Conversions may have them."""
    kinds = words.IMPRESSIONS, words.REQUESTS, words.CLICKS, words.LINK_CLICKS, words.PAGE_VIEWS
    return is_one_of(name, words.COUNTS) or any(is_measure(name, kind) for kind in kinds)


def is_index(name: str) -> bool:
    """Return whether a column only numbers the rows."""
    return bool(re.fullmatch(r"#?|Unnamed: \d+", name)) or is_one_of(name, words.INDEX)


def is_detail(name: str) -> bool:
    """Return whether a column describes or splits a row, and is neither its ad nor its payoff."""
    is_listed = is_one_of(name, words.DETAILS, words.CATEGORY) or plain(name).endswith(" status")
    return is_listed or tells_time(name) or tells_currency(name)


def is_setting(name: str) -> bool:
    """Return whether a column holds an ad's status, objective, currency or budget."""
    return (
        budget_owner(name, words.BUDGET_TYPE) is not None
        or is_budget_name(name)
        or is_one_of(name, words.SHARED_BUDGET, words.OBJECTIVE, words.RESULT_TYPE)
        or tells_status(name)
        or tells_currency(name)
    )


def is_budget_name(name: str) -> bool:
    """Return whether a column holds the names or ids of budgets, which campaigns may share."""
    return mentions(name, words.BUDGET) and (is_id(name) or mentions(name, words.NAME))


def budget_owner(name: str, *extra: str) -> str | None:
    """Return the level that a daily budget's heading names, such as `ad set` in `Ad set budget`.

    The result is empty for a bare `Budget`, and None for any other column. `extra` lists more
    words that the heading may have.
    """
    if not mentions(name, words.BUDGET) or is_budget_name(name):
        return None
    rest = subject(_without(name, words.BUDGET, words.BUDGET_QUALIFIERS, *extra))
    return rest if not rest or is_level(rest) else None


def _without(name: str, *lists: str) -> str:
    """Return the words of a heading that are in none of the lists."""
    rest = f" {plain(name)} "
    for entry in sorted(_delimited(", ".join(lists)), key=len, reverse=True):
        rest = rest.replace(entry, " ")
    return rest


def tells_status(name: str) -> bool:
    """Return whether a column is an ad's status, as `effective_status` is, but not a bid's."""
    if not mentions(name, words.STATUS):
        return False
    rest = _without(name, words.STATUS, words.STATUS_QUALIFIERS)
    return not subject(rest) or is_level(rest) or subject(rest) == "ad group ad"


def says_stopped(status: str) -> bool:
    """Return whether a status means that the ad will not run tomorrow."""
    return mentions(status, words.STOPPED) and not mentions(status, words.STILL_RUNNING)


def tells_currency(name: str) -> bool:
    return mentions(name, words.CURRENCY) and payoff_rank(name) is None


def tells_time(name: str) -> bool:
    return is_one_of(name, words.CLOCK, words.DAY, words.WEEK, words.MONTH)


def in_millionths(name: str) -> bool:
    """Return whether a heading says that its amounts are in micros."""
    is_ad_manager_money = re.match(r"column\..*(revenue|earnings|cost|cpm|cpc)", name.lower())
    # "Micro influencers" is an ad, and "Micro conversions" are whole.
    is_micro = re.search(r"\bin micro\b|. micro(?: ?(?:dollars?|currency|amount))?$", plain(name))
    if is_micro and (payoff_rank(name) or is_rate(name) or is_measure(name, "charge, amount")):
        return True
    return mentions(name, "micros") or bool(is_ad_manager_money and "%" not in name)


@lru_cache(maxsize=65_536)
def total_label(cell: str) -> Literal["certain", "likely"] | None:
    """Return how surely a cell labels a total.

    `Total: Account` is certainly one. `Total` is likely one, and could be an ad. `Total Gym` is an
    ad.
    """
    label, *scope = re.split(r"[:：]| [-–—] ", cell, maxsplit=1)
    if not is_one_of(label, words.TOTALS):
        return None
    is_known = scope and mentions(scope[0], words.TOTAL_SCOPES) and " - " not in cell
    return "certain" if is_known or plain(label) in ("grand total", "subtotal") else "likely"


def mentions_total(cell: str) -> bool:
    """Return whether a cell starts or ends like a total's label: `Total of 3`, `Brand Total`."""
    parts = plain(cell).split()
    return bool(parts) and not known(words.TOTALS).isdisjoint([parts[0], parts[-1], plain(cell)])
