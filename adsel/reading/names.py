"""What a column's name, or a row's label, says about it."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal

from adsel.reading import vocabulary as words
from adsel.reading.currencies import without_currency

_API_PREFIX = re.compile(r"^(?:dimension|column|metrics|segments)\.", re.IGNORECASE)
_DATE_LEVELS = [words.DAY, words.REPORT_START, words.WEEK, words.MONTH, words.START]
_PAYOFF_KINDS = [words.PAYOFF, words.EARNINGS, words.SALES, words.COST]
# In Ad Manager these say which line items earned the revenue. They do not make it a rate.
_PRICING = re.compile(r"\b(?:(?:cpm|cpc|cpd|vcpm|and|all) )+(?=revenue)")


def composed(name: str) -> str:
    """One spelling for names that look the same: accents joined, spaces and line ends plain."""
    return re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", name).replace("\u00a0", " "))


def folded(text: str) -> str:
    """`text` without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=65_536)
def plain(name: str) -> str:
    """The words of a name: `Est. earnings (USD)` and `estEarnings` give `est earnings`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", _API_PREFIX.sub("", name[:200]))
    return " ".join(without_currency(re.findall(r"[^\W_]+|[/%]", folded(name))))


@cache
def known(entries: str) -> frozenset[str]:
    return frozenset(plain(entry) for entry in entries.split(","))


def is_one_of(name: str, *lists: str) -> bool:
    return any(plain(name) in known(entries) for entries in lists)


def role(name: str) -> Literal["date", "ad", "payoff"] | None:
    if date_rank(name) is not None:
        return "date"
    if ad_rank(name) is not None:
        return "ad"
    return "payoff" if payoff_rank(name) is not None else None


def date_rank(name: str) -> int | None:
    """0 for a day, and more for a coarser or less certain period."""
    bare = re.sub(r"\s*\(.*\)$", "", name)  # a time zone, or "(Mon-Sun)"
    return next((i for i, level in enumerate(_DATE_LEVELS) if is_one_of(bare, level)), None)


def ad_rank(name: str) -> tuple[int, bool] | None:
    """The level that a column names, finest first, and whether it does so by id."""
    level = _ad_words(plain(name))
    ranks = (i for i, names in enumerate(words.AD_LEVELS) if level in _ad_names(names))
    return next(((rank, "id" in plain(name).split()) for rank in ranks), None)


def _ad_words(name: str) -> str:
    return " ".join(w for w in name.split() if w != "id" and w not in known(words.AD_FILLERS))


@cache
def _ad_names(entries: str) -> frozenset[str]:
    return frozenset(map(_ad_words, known(entries)))


def payoff_rank(name: str) -> tuple[int, bool] | None:
    """The kind of payoff, first choice first, and whether the name has words that are unknown."""
    if is_rate(name) or is_aside(name):
        return None
    text = f" {_PRICING.sub('', plain(name))} "
    for rank, kind in enumerate(_PAYOFF_KINDS):
        rests = [text.replace(f" {w} ", " ").split() for w in known(kind) if f" {w} " in text]
        if rests:
            return rank, not any(known(words.QUALIFIERS).issuperset(rest) for rest in rests)
    return None


def is_rate(name: str) -> bool:
    return _has_word(_PRICING.sub("", plain(name)), words.RATE_WORDS)


def is_aside(name: str) -> bool:
    """Whether the column is a plan, an id, or a figure of another period."""
    return _has_word(plain(name), words.ASIDE_WORDS)


def _has_word(text: str, entries: str) -> bool:
    # Chinese and Japanese put no spaces between words.
    unspaced = (word for word in known(entries) if word >= "\u3000")
    return not known(entries).isdisjoint(text.split()) or any(word in text for word in unspaced)


def is_metric(name: str) -> bool:
    """Whether the name is surely that of a measure, and so not that of an ad."""
    rank = payoff_rank(name)
    is_payoff = rank is not None and not rank[1] and plain(name) != "sales"
    return is_payoff or is_one_of(name, words.COUNTS, words.OTHER_METRICS)


def is_index(name: str) -> bool:
    return bool(re.fullmatch(r"#?|Unnamed: \d+", name)) or is_one_of(name, words.INDEX)


def is_detail(name: str) -> bool:
    lists = words.DETAILS, words.CURRENCY, words.CATEGORY
    return tells_time(name) or is_one_of(name, *lists) or plain(name).endswith(" status")


def tells_time(name: str) -> bool:
    return is_one_of(name, words.CLOCK, words.DAY, words.WEEK, words.MONTH)


def in_millionths(name: str) -> bool:
    is_ad_manager_money = re.match(r"column\..*(revenue|earnings|cost|cpm|cpc)", name.lower())
    return "micros" in plain(name).split() or bool(is_ad_manager_money and "%" not in name)


def total_label(cell: str) -> Literal["certain", "likely"] | None:
    """`Total: Account` is certainly a total. `Total` could be an ad. `Total Gym` is one."""
    label, *scope = re.split(r"[:：]| [-–—] ", cell, maxsplit=1)
    if not is_one_of(label, words.TOTALS):
        return None
    is_known = scope and _has_word(plain(scope[0]), words.TOTAL_SCOPES) and " - " not in cell
    return "certain" if is_known or plain(label) in ("grand total", "subtotal") else "likely"


def mentions_total(cell: str) -> bool:
    """Whether a cell starts or ends like a label: `Total of 3 ads`, `Brand Total`."""
    parts = plain(cell).split()
    return bool(parts) and not known(words.TOTALS).isdisjoint([parts[0], parts[-1], plain(cell)])
