"""Shares as whole numbers, which is what ad servers and platforms take."""

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Floats, Ints
from adsel.histories.history import History

_EXPLORED = 0.002  # a smaller share only keeps an ad in the report
_MOST_FOR_SUCH_ADS = 0.1
_MATTERS = 0.02


def apportioned(values: Floats, total: int) -> Ints:
    """Return whole numbers in those proportions that sum to `total`, by largest remainders."""
    exact = total * (values / values.sum())
    whole: Ints = np.floor(exact + 1e-6).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: max(total - whole.sum(), 0)]] += 1
    return whole


def whole_weights(shares: Floats, total: int) -> Ints:
    """Return weights that sum to `total`.

    An ad with any share gets at least 1 while there is room, or it would never be seen again.
    """
    ranked = np.argsort(-shares, kind="stable")[: min(np.count_nonzero(shares), total)]
    slight = max(int(_MOST_FOR_SUCH_ADS * total), 1)
    ranked = ranked[: (shares >= _EXPLORED).sum() + slight] if len(ranked) > 10 else ranked
    weights, least = apportioned(shares, total), np.isin(np.arange(len(shares)), ranked)
    for ad in ranked[weights[ranked] == 0]:
        giver = np.where(weights > least, weights - total * shares, -np.inf).argmax()
        weights[giver], weights[ad] = weights[giver] - 1, 1
    return weights


def weights_by_placement(history: History, shares: Floats, total: int) -> tuple[Ints, list[Note]]:
    """Return each placement's weights, and what to know before entering them."""
    weights, notes = np.zeros(len(shares), np.int64), []
    for columns in history.columns_by_placement:
        if shares[columns].any():
            weights[columns] = whole_weights(shares[columns], total)
    apart = history.by_placement(np.abs(weights / total - shares)) / 2
    if apart.max() >= _MATTERS:
        where = f" in {history.placement_names[apart.argmax()]}" if history.placements else ""
        text = (
            f"Whole weights that sum to {total:,} put {apart.max():.0%} of the traffic{where} "
            "elsewhere than advised. A larger --total comes closer, if your server takes one."
        )
        notes.append(Note("coarse_weights", Level.ACTION, text))
    if np.bincount(history.ad_of, shares > 0).max() > 1:
        text = (
            "These weights differ by placement. If your server takes one weight for each line "
            "item, as Ad Manager does, pass --placement none. That pools the placements, so "
            "it is fair only to ads that run in the same ones."
        )
        notes.append(Note("weights_by_placement", Level.ACTION, text))
    return weights, notes
