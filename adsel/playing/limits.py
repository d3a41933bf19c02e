"""Holding a split within a user's limits."""

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats
from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.history import History
from adsel.policies.splitting import Limits


def binds(limits: object) -> bool:
    return isinstance(limits, Limits) and bool(
        limits.min_share > 0 or limits.max_share < 1 or limits.max_growth
    )


def limited(
    shares: Floats,
    limits: Limits,
    history: History,
    offered: Bools,
    recent: Floats,
    merit: Floats | None,
    chances: Floats | None = None,
) -> Floats:
    """The shares within the limits, or as near as the ads on offer allow.

    `recent` is the last days' exposures. What an ad must give up goes to the others in order of
    `merit`. The least share comes before the largest growth. With `chances` of being best, the
    growth limits cuts too: a share falls by no larger a factor, or else to its chance.
    """
    shares = shares.copy()
    for columns in history.columns_by_placement:
        if len(ads := columns[offered[columns]]):
            least = np.full(len(ads), min(limits.min_share, 1 / len(ads)))
            most = _ceilings(limits, recent[:, ads])
            most = np.maximum(most / min(most.sum(), 1.0), least)
            if chances is not None and limits.max_growth:
                kept = np.minimum(_shares(recent[:, ads]) / limits.max_growth, chances[ads])
                raised = kept.clip(least, most) - least
                least += raised * min((1 - least.sum()) / (raised.sum() or 1.0), 1.0)
            shares[ads] = _between(shares[ads], least, most, None if merit is None else merit[ads])
    return shares


def check_limits(limits: Limits, ads: list[str], recent: Floats) -> None:
    """Refuse limits that no split of `ads` can meet."""
    among, most = counted(len(ads), "ad"), _ceilings(limits, recent)
    if limits.min_share * len(ads) > 1 + TIE:
        raise InputError(
            f"a min-share of {limits.min_share:g} for {among} is more than all of the traffic. "
            f"Lower it to 1/{len(ads)} or less."
        )
    if limits.max_share * len(ads) < 1 - TIE:
        raise InputError(
            f"a max-share of {limits.max_share:g} for {among} leaves traffic unused. "
            f"Raise it to 1/{len(ads)} or more."
        )
    if most.sum() < 1 - TIE:
        raise InputError(
            f"a max-share of {limits.max_share:g} with a max-growth of {limits.max_growth:g} "
            f"places only {most.sum():.0%} of the traffic. Raise one of them."
        )
    if most.min() < limits.min_share - TIE:
        raise InputError(
            f"a max-growth of {limits.max_growth:g} keeps {ads[most.argmin()]} under "
            f"{most.min():.2g}, but the min-share is {limits.min_share:g}. Change one of them."
        )


def _ceilings(limits: Limits, recent: Floats) -> Floats:
    """An ad with no recent share may take an even one, and one that has just started keep its."""
    most = np.full(recent.shape[1], limits.max_share)
    if limits.max_growth and recent.any():
        usual = _shares(recent)
        grown = np.where(usual > 0, limits.max_growth * usual, 1 / len(usual))
        is_starting = (recent[0] == 0) & (recent[-1] > 0)
        np.minimum(most, np.maximum(grown, _shares(recent[-1:]) * is_starting), out=most)
    return most


def _shares(exposures: Floats) -> Floats:
    return np.asarray(exposures.sum(axis=0) / (exposures.sum() or 1.0))


def _between(shares: Floats, least: Floats, most: Floats, merit: Floats | None) -> Floats:
    shares = shares.clip(least, most)
    spare, room = 1 - shares.sum(), most - shares
    if spare < -TIE:
        return np.asarray(shares + spare * (shares - least) / (shares - least).sum())
    if spare > TIE:
        merit = np.zeros(len(shares)) if merit is None else np.nan_to_num(merit, nan=-np.inf)
        _, rank = np.unique(-merit, return_inverse=True)  # equal ads fill up together
        rooms = np.bincount(rank, room)
        filled = (spare - (rooms.cumsum() - rooms)).clip(0, rooms) / np.where(rooms > 0, rooms, 1)
        return np.asarray(shares + room * filled[rank])
    return shares
