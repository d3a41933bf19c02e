"""Whether a week's spend moved as advice would have moved it, or for reasons of its own."""

import numpy as np

from adsel.basics.arrays import Floats

# Each spread is the scale of a change in a campaign's log spend from one week to the next.
_ADVICE_SPREAD = 0.1  # between the real advice and the one that is worked out afterwards
_DEMAND_SPREAD = 0.25  # of a campaign that spends what its demand allows
_SEASON_SPREAD = 0.15  # of all campaigns at once
_OWN_SPREADS = np.array([0.05, 0.15, 0.4])  # of one beside the others, in a quiet to a busy week
_SEASONS = np.linspace(-1.5, 1.5, 61)
_CHANCE_CAPPED = 0.3  # of a campaign that is advised to rise
_MOST_CAMPAIGNS = 20  # small ones are many, and their estimated advice is the least sure


def log_odds_of_following(before: Floats, after: Floats, advised: Floats) -> float:
    """Return the log likelihood ratio that `advised` was entered between two weeks of spend.

    If it was, each campaign moved as advised, or was to rise and is capped. If not, all moved by
    one seasonal factor, and each by some more of its own. The weeks are days × campaigns.
    """
    largest = np.argsort(-before.sum(axis=0), kind="stable")[:_MOST_CAMPAIGNS]
    before, after, advised = before[:, largest], after[:, largest], advised[largest]
    moved = np.log(after.mean(axis=0) / before.mean(axis=0))
    step = np.log(advised / before.mean(axis=0))
    # The same weekdays are compared, so that a weekly rhythm does not count as noise.
    noise = (after / after.mean(axis=0) - before / before.mean(axis=0)).var(axis=0) / len(after)

    as_advised = _density(moved - step, noise + _ADVICE_SPREAD**2)
    at_cap = _density(moved, noise + _DEMAND_SPREAD**2)
    chance = _CHANCE_CAPPED * (step > 0)
    following = np.log((1 - chance) * as_advised + chance * at_cap).sum()

    own = _density(moved - _SEASONS[:, None], noise + _OWN_SPREADS[:, None, None] ** 2)
    seasons = _density(_SEASONS, np.array(_SEASON_SPREAD**2))
    otherwise = np.log(own.prod(axis=2).mean(axis=0) @ seasons / seasons.sum())
    return float(following - otherwise)


def _density(errors: Floats, scale_squared: Floats) -> Floats:
    """Return the density of Student's t with 4 degrees of freedom, which forgives an outlier."""
    return np.asarray(0.375 / np.sqrt(scale_squared) * (1 + errors**2 / scale_squared / 4) ** -2.5)
