"""Ads that would probably do better than a placement's best, but do not run there."""

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Bools, Floats
from adsel.beliefs.rates import RateBelief
from adsel.histories.history import History

_MOST_CONSIDERED, _MOST_TOLD = 10, 3
_PROBABLY = 0.84  # standard deviations: a chance of 80%


def promising_ads(history: History, running: Bools) -> list[str]:
    """Return the running ads that paid most, against what their placements pay on average.

    Only these get a column in every placement, so that the work grows with the pairs that ran.
    """
    if len(history.placement_names) == 1:
        return []
    paid, given = history.payoffs.sum(axis=0), history.exposures.sum(axis=0)
    average = history.by_placement(np.abs(paid)) / history.by_placement(given).clip(1e-300)
    actual = np.bincount(history.ad_of, paid)
    usual = np.bincount(history.ad_of, given * average[history.placement_of])
    merit = (actual - usual) / (usual + usual.mean() / 10).clip(1e-300)  # shrunk for small ads
    runs = np.bincount(history.ad_of, running) > 0
    names = list(dict.fromkeys(history.ads))
    return [names[ad] for ad in np.argsort(-merit, kind="stable") if runs[ad]][:_MOST_CONSIDERED]


def better_elsewhere(
    history: History, belief: RateBelief, offered: Bools, traffic: Floats
) -> list[Note]:
    """Return a note for each of the ads whose move would earn most."""
    latest = history.exposures[-1:].any(axis=0)
    runs = np.bincount(history.ad_of, offered & latest)[history.ad_of] > 0
    mean, moves = belief.mean, []
    for placement, columns in enumerate(history.columns_by_placement):
        here, absent = columns[offered[columns]], columns[~offered[columns] & runs[columns]]
        if belief.is_blank or not (len(here) and len(absent)):
            continue
        best, ad = here[mean[here].argmax()], absent[mean[absent].argmax()]
        if mean[ad] <= max(mean[best], 0):
            continue
        rate, shift, variance = belief.among(np.array([ad, best]))
        lead = np.log(rate[0] / (mean[best] + shift[0])) - (variance[0] - variance[1]) / 2
        if lead > _PROBABLY * np.sqrt(variance.sum()):
            moves.append((traffic[placement] * (mean[ad] - mean[best]), ad, best))
    told: dict[str, str] = {}
    for _, ad, best in sorted(moves, reverse=True):
        told.setdefault(
            history.ads[ad],
            f"{history.ads[ad]} does not run in {history.placement_names[history.placement_of[ad]]}"
            f", where it would probably beat {history.ads[best]}, judging by its other placements.",
        )
    return [Note("placement", Level.ACTION, text) for text in told.values()][:_MOST_TOLD]
