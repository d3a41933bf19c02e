"""Holding a split within limits. docs/policies.md has the rules, each with an example."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats, Ints
from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.histories.history import History
from adsel.playing.exposure_window import ExposureWindow
from adsel.policies.split_policy import AUTO, Limits

DEFAULT_GROWTH = 2.0
SHARE_TOLERANCE = 1e-6
"""The distance within which a share counts as being at its bound."""
_SMALL = 0.01  # an ad with a smaller share grows as if it had this one
TRIAL_SHARE = 0.05
"""The share on which untested ads are tried, all together."""
_MANY_ADS = 20  # among more, an ad's part of those two shrinks in proportion
_MAIN_AD, _KEPT = 0.5, 0.8  # the share from which an ad is the main one, and the part that it keeps
_MANY_WAITING = 0.1  # the share that better, untested ads could take, from which they are many
_LEAST_STEP = 0.3  # the part of the way that a share moves in a day, however little it gains
_CLEAR_GAIN = 0.15  # exposure that gains this much by moving moves at once


class Bounds(NamedTuple):
    """The least and the largest share of each column."""

    least: Floats
    most: Floats


class Constraints(NamedTuple):
    """What one day's shares start from and must meet, beside the policy's limits."""

    present: Floats
    """What each ad gets now, as a share of the coming day's total."""
    firm: Bounds
    """The owner's bounds, and NaN where there is none. Equal sides hold an ad."""
    capped: Bools
    """The campaigns that cannot spend more than they do."""
    steps_scale: bool = False
    """Whether steps count from the present split of what the held ads leave, and not from what
    each ad gets now. The two differ if the total changes."""

    @classmethod
    def none(cls, present: Floats) -> Self:
        """Return the constraints of a day on which nothing is held, bounded or capped."""
        unbounded = np.full(len(present), np.nan)
        return cls(present, Bounds(unbounded, unbounded), np.zeros(len(present), bool))

    @property
    def is_fixed(self) -> Bools:
        """Which ads have only one share open to them."""
        return np.asarray(self.firm.least == self.firm.most)

    def holding(self, ads: Bools, shares: Floats) -> Self:
        """Return the constraints with those ads fixed at those shares."""
        return self._replace(firm=Bounds(*(np.where(ads, shares, side) for side in self.firm)))


def growth_factor(limits: Limits) -> float | None:
    """Return the multiple of its present share that an ad may get, or None for any."""
    return DEFAULT_GROWTH if limits.max_growth == AUTO else limits.growth


def step_bounds(
    limits: Limits,
    window: ExposureWindow,
    history: History,
    offered: Bools,
    present: Floats,
    merit: Floats | None = None,
) -> Bounds:
    """Return what `max_growth` allows from the `present` shares, even if they cannot sum to 1.

    Under `auto`, the ads that have not shown what they can carry are tried in order of `merit`.
    """
    if not (growth := growth_factor(limits)):
        return Bounds(0 * present, offered.astype(float))
    small = _SMALL * _MANY_ADS / np.maximum(history.placement_totals(offered), _MANY_ADS)
    if history.measure.is_spend:
        least, most = present / growth, growth * np.where(present > 0, present, small)
    else:
        least, most = 0 * present, growth * np.maximum(present, small)
    if limits.max_growth == AUTO:
        largest, trial = window.largest_shares(offered), TRIAL_SHARE * small / _SMALL * offered
        if history.measure.is_spend:  # a campaign that has been away may come back as it was
            proven = np.where(present > 0, growth * present, largest)
            trial = trial * (present == 0)
        else:
            proven = growth * largest
        room = (trial - proven).clip(min=0)
        most = proven + _handed_out(np.full(len(room), TRIAL_SHARE), room, merit, history)
        if merit is not None and not history.measure.is_spend:
            least = _kept_by_main_ad(present, room, merit, history)
    most[history.placement_totals(present) == 0] = 1.0
    return Bounds(least, most * offered)


def _kept_by_main_ad(present: Floats, room: Floats, merit: Floats, history: History) -> Floats:
    """Return the least share of a placement's main ad, while many untested ads seem better.

    Those, such as high bids that seldom win, may not fill what they get, and it fills the rest.
    """
    is_main, total = present > _MAIN_AD, history.placement_totals
    waiting = total(room * (merit > total(np.where(is_main, merit, 0.0))))
    return np.where(is_main & (waiting > _MANY_WAITING), _KEPT * present, 0.0)


def feasible_bounds(
    limits: Limits, steps: Bounds, history: History, offered: Bools, constraints: Constraints
) -> Bounds:
    """Return bounds that some split meets.

    The steps give way first, and then the caps. The limits on shares and the owner's bounds never
    do.
    """
    total = history.placement_totals
    firm = firm_bounds(limits, history, offered, constraints)
    ceiling = firm.most
    if constraints.capped.any():
        ceiling = np.where(constraints.capped, constraints.present.clip(*firm), firm.most)
        ceiling = _with_room_for_all(ceiling, firm.most, history, offered)
    least, most = (side.clip(firm.least, ceiling) for side in steps)
    if (is_over := total(least) > 1 + TIE).any():
        least = np.where(is_over, scaled(least, Bounds(firm.least, least), total), least)
    return Bounds(least, _with_room_for_all(most, ceiling, history, offered))


def firm_bounds(
    limits: Limits, history: History, offered: Bools, constraints: Constraints
) -> Bounds:
    """Return the limits on shares, narrowed by the owner's bounds."""
    even = history.shares_of(offered)
    least = np.fmax(np.minimum(limits.min_share, even), constraints.firm.least)
    most = np.fmin(np.maximum(limits.max_share * offered, even), constraints.firm.most)
    is_fixed = constraints.is_fixed
    return Bounds(*(np.where(is_fixed, constraints.firm.most, side) for side in (least, most)))


def _with_room_for_all(most: Floats, ceiling: Floats, history: History, offered: Bools) -> Floats:
    """Return `most`, raised towards `ceiling` in any placement where it sums to less than 1."""
    total = history.placement_totals
    if not (is_short := (total(most) < 1 - TIE) & offered).any():
        return most
    return np.where(is_short, scaled(most, Bounds(most, ceiling), total), most)


def scaled(weights: Floats, bounds: Bounds, total: Callable[[Floats], Any]) -> Floats:
    """Return clip(λ · weights), with the λ at which each `total` of the shares is 1.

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
    """Return the shares within the bounds.

    What one ad must give up goes to the others in order of `merit`, and what one must get comes
    from them in proportion.
    """
    shares = shares.clip(*bounds)
    spare = 1 - history.placement_totals(shares)
    if (spare < -TIE).any():
        above = shares - bounds.least
        shares += np.minimum(spare, 0) * above / np.maximum(history.placement_totals(above), TIE)
    shares += _handed_out(spare, bounds.most - shares, merit, history)
    return _without_residue(shares)


def steadied(start: Floats, shares: Floats, rates: Floats, history: History) -> Floats:
    """Return the shares part of the way from `start`, so that near ties do not swing the split.

    The less an ad's rate is ahead of those that give way to it, the smaller a part it goes.
    """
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


def _handed_out(spare: Floats, room: Floats, merit: Floats | None, history: History) -> Floats:
    """Return what each ad gets of its placement's `spare` share. The best fill their room first."""
    if not (room * spare > 0).any():
        return np.zeros(len(room))
    merit = np.zeros(len(room)) if merit is None else np.nan_to_num(merit, nan=-np.inf)
    before, alike = _room_ahead(room, merit, history.placement_of)
    return np.asarray(room * (spare - before).clip(0, alike) / np.maximum(alike, 1e-300))


def _room_ahead(room: Floats, merit: Floats, placement: Ints) -> tuple[Floats, Floats]:
    """Return the room of the better ads in each ad's placement, and of those as good as it."""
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


def check_limits(
    limits: Limits, ads: list[str], most: Floats | None = None, what: str = "traffic"
) -> None:
    """Refuse limits that no split of `ads` can meet. `most` is what a given growth allows."""
    among = counted(len(ads), "ad")
    if limits.min_share * len(ads) > 1 + TIE:
        raise InputError(
            f"a min-share of {limits.min_share:g} for {among} is more than all of the {what}. "
            f"Lower it to 1/{len(ads)} or less."
        )
    if limits.max_share * len(ads) < 1 - TIE:
        raise InputError(
            f"a max-share of {limits.max_share:g} for {among} leaves {what} unused. "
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
