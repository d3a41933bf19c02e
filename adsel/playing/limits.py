"""Holding a split within limits. docs/policies.md has the rules, each with an example."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats, Ints
from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.history import History
from adsel.playing.exposure_window import ExposureWindow
from adsel.policies.split_policy import AUTO, Limits

DEFAULT_GROWTH = 2.0
_SMALL = 0.01  # an ad with a smaller share grows as if it had this one
_TRIAL = 5.0  # times that: the share that an ad may be tried on
_MANY_ADS = 20  # among more, both shrink in proportion
_LEAST_STEP = 0.3  # the part of the way that a share moves in a day, however little it gains
_CLEAR_GAIN = 0.15  # exposure that gains this much by moving moves at once


class Bounds(NamedTuple):
    """The least and the largest share of each column."""

    least: Floats
    most: Floats


def growth_factor(limits: Limits) -> float | None:
    """The multiple of its recent share that an ad may get, or None for any."""
    return DEFAULT_GROWTH if limits.max_growth == AUTO else limits.growth


def asked_bounds(
    limits: Limits, window: ExposureWindow, history: History, offered: Bools
) -> Bounds:
    """What `max_growth` allows, whether or not such shares can sum to 1."""
    recent = window.recent_shares(offered)
    if not (growth := growth_factor(limits)):
        return Bounds(0 * recent, offered.astype(float))
    small = _SMALL * _MANY_ADS / np.maximum(history.placement_totals(offered), _MANY_ADS)
    most = growth * np.maximum(recent, small)
    if limits.max_growth == AUTO:
        largest = window.largest_shares(offered)
        if history.measure.is_spend:  # only an ad that has been away may more than double
            comeback = window.absence * np.maximum(largest, _TRIAL * small)
            most = np.maximum(growth * recent, comeback)
        else:
            most = np.maximum(growth * largest, _TRIAL * small)
    most[history.placement_totals(recent) == 0] = 1.0
    return Bounds(recent / growth * history.measure.is_spend, most * offered)


def feasible_bounds(
    limits: Limits, asked: Bounds, history: History, offered: Bools, held: Floats | None = None
) -> Bounds:
    """Bounds that some split meets. The limit on growth gives way to the others.

    `held` has the shares that must stay as they are, and NaN for the rest.
    """
    total = history.placement_totals
    even = history.shares_of(offered)
    firm = Bounds(np.minimum(limits.min_share, even), np.maximum(limits.max_share * offered, even))
    if held is not None:
        firm = Bounds(*(np.where(np.isnan(held), one, held) for one in firm))
    least, most = (one.clip(*firm) for one in asked)
    if (is_short := (total(most) < 1 - TIE) & offered).any():
        most = np.where(is_short, scaled(most, Bounds(most, firm.most), total), most)
    if (is_over := total(least) > 1 + TIE).any():
        least = np.where(is_over, scaled(least, Bounds(firm.least, least), total), least)
    return Bounds(least, most)


def scaled(weights: Floats, bounds: Bounds, total: Callable[[Floats], Any]) -> Floats:
    """clip(λ · weights), with the λ at which each `total` of the shares is 1.

    Of the shares that break a bound, those on the side with the larger total are at it in the
    solution too (Bitran and Hax, 1981). So each round fixes some, and scales the rest again.
    """
    weights = np.maximum(weights, 1e-300)
    is_free, shares = bounds.least < bounds.most, bounds.least
    while is_free.any():
        free = weights * is_free
        wanted = free / np.maximum(total(free), 1e-300) * (1 - total(shares * ~is_free))
        shares = np.where(is_free, wanted.clip(*bounds), shares)
        raised = (shares - wanted) * is_free
        net = total(raised)
        is_free &= (np.abs(net) > TIE / 100) & (raised * net <= 0)
    return _without_residue(shares)


def filled(shares: Floats, bounds: Bounds, history: History, merit: Floats | None) -> Floats:
    """The shares within the bounds. What one must give up goes to the others in order of `merit`,
    and what one must get comes from them in proportion."""
    shares = shares.clip(*bounds)
    spare = 1 - history.placement_totals(shares)
    if (spare < -TIE).any():
        above = shares - bounds.least
        shares += np.minimum(spare, 0) * above / np.maximum(history.placement_totals(above), TIE)
    if ((room := bounds.most - shares) * spare > 0).any():
        merit = np.zeros(len(shares)) if merit is None else np.nan_to_num(merit, nan=-np.inf)
        before, alike = _room_ahead(room, merit, history.placement_of)
        shares += room * (spare - before).clip(0, alike) / np.maximum(alike, 1e-300)
    return _without_residue(shares)


def steadied(start: Floats, shares: Floats, rates: Floats, history: History) -> Floats:
    """Part of the way from `start` to `shares`: the less an ad's rate is ahead of those that give
    way to it, the smaller a part."""
    rises, falls = (shares - start).clip(min=0), history.shares_of((start - shares).clip(min=0))
    given_up = history.placement_totals(falls * rates)
    gain = (rates - given_up) / np.maximum(np.abs(given_up), 1e-9 * np.abs(rates) + 1e-300)
    rises *= (gain / _CLEAR_GAIN).clip(_LEAST_STEP, 1)
    return _without_residue(start + rises - falls * history.placement_totals(rises))


def _without_residue(shares: Floats) -> Floats:
    """Return the shares with 0 in place of any that is only a rounding error.

    An ad with any share at all counts as having run, and whether a subtraction leaves 0 or 1e-17
    depends on the CPU.
    """
    return np.asarray(shares * (shares > TIE))


def _room_ahead(room: Floats, merit: Floats, placement: Ints) -> tuple[Floats, Floats]:
    """For each ad, the room of the better ads in its placement, and of those as good as it."""
    order = np.lexsort((-merit, placement))
    merit, placement = merit[order], placement[order]
    # Ads whose merits differ only by rounding form one group, and so get alike.
    starts_group = np.ones(len(room), bool)
    is_worse = merit[1:] < merit[:-1] - TIE * np.abs(merit[:-1])
    starts_group[1:] = is_worse | (placement[1:] != placement[:-1])
    group = np.empty(len(room), np.int64)
    group[order] = starts_group.cumsum() - 1
    rooms = np.bincount(group, room).astype(float)
    ahead = rooms.cumsum() - rooms
    placement_of_group = placement[starts_group]
    first = placement_of_group.searchsorted(placement_of_group)
    return (ahead - ahead[first])[group], rooms[group]


def check_limits(limits: Limits, ads: list[str], most: Floats | None = None) -> None:
    """Refuse limits that no split of `ads` can meet. `most` is what a given growth allows."""
    among = counted(len(ads), "ad")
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
    if most is None or not limits.growth:
        return
    if (placed := most.clip(max=limits.max_share).sum()) < 1 - TIE:
        raise InputError(
            f"a max-share of {limits.max_share:g} with a max-growth of {limits.growth:g} "
            f"places only {placed:.0%} of the traffic. Raise one of them."
        )
    if most.min() < limits.min_share - TIE:
        raise InputError(
            f"a max-growth of {limits.growth:g} keeps {ads[most.argmin()]} under "
            f"{most.min():.2g}, but the min-share is {limits.min_share:g}. Change one of them."
        )
