"""Campaigns whose figures do not compare with the others': other objectives, and brand traffic."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Bools
from adsel.basics.text import join_names
from adsel.histories.calendar import PROVEN
from adsel.histories.history import History

_SALES = re.compile(r"sales|conversion|purchase")  # platforms have several names for one objective
_BRAND = re.compile(
    r"(?<![a-z])(?<!non[\W_])(?<!no[\W_])brand(ed)?(?![a-z])(?![\W_]awareness)"
    r"|re-?market|re-?target|(?<![a-z])(rmk|rlsa)",
    re.IGNORECASE,
)


def has_other_objective(history: History, offered: Bools) -> Bools:
    """Return which campaigns have another objective than the one that brings most of the payoff."""
    stated = [history.metadata.objectives.get(ad, "") for ad in history.ads]
    objectives = np.array(["sales" if _SALES.search(name) else name for name in stated])
    is_stated, days = offered & (objectives != ""), history.recent_rows(PROVEN)
    if not is_stated.any():
        return np.zeros(len(offered), bool)
    paid = days @ history.payoffs * is_stated
    weights = paid if paid.any() else days @ history.exposures
    totals: Counter[str] = Counter()
    for objective, weight in zip(objectives[is_stated], weights[is_stated], strict=True):
        totals[objective] += weight
    return np.asarray(is_stated & (objectives != totals.most_common(1)[0][0]))


def brand_note(history: History, rises: Bools) -> Iterator[Note]:
    """Say so if more money goes to a campaign whose name shows it to be brand or remarketing."""
    if names := [str(ad) for ad in np.compress(rises, history.ads) if _BRAND.search(ad)]:
        yield Note(
            "brand",
            Level.ACTION,
            f"Brand and remarketing campaigns ({join_names(names)}) may be credited with sales "
            "that would have come anyway. --hold keeps one as it is.",
        )
