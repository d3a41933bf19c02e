"""The user's limits and holds: refused if they cannot be met, and told of where they bind."""

from collections.abc import Iterator

import numpy as np

from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError, at
from adsel.basics.text import join_names
from adsel.histories.calendar import PROVEN
from adsel.histories.history import History
from adsel.playing.exposure_window import ExposureWindow
from adsel.playing.limits import asked_bounds, check_limits, growth_factor
from adsel.policies.split_policy import AUTO, Limits

_NEAR, _MATTERS = 1e-6, 0.005
_STEEP_GROWTH, _LARGE_SHARE = 10.0, 0.1


class Restraints:
    def __init__(
        self, history: History, offered: Bools, limits: Limits, window: ExposureWindow
    ) -> None:
        self._history, self._offered, self._limits = history, offered, limits
        self._asked = asked_bounds(limits, window, history, offered)
        self._recent = window.recent_shares(offered)

    def held(self, ads: list[str], present: Floats) -> Floats | None:
        """The `present` shares of those ads, and NaN for the others. Slots are all held."""
        history, limits = self._history, self._limits
        is_held = np.isin(history.ads, ads) & self._offered
        held = np.where(is_held & (history.placement_totals(self._recent) > 0), present, np.nan)
        names = history.placement_names
        for name, columns in zip(names, history.columns_by_placement, strict=True):
            columns = columns[self._offered[columns]]
            own = [history.ads[column] for column in columns]
            with at(name or "the limits"):
                if len(columns) > 1 or len(names) == 1:
                    check_limits(limits, own, self._asked.most[columns])
                if len(columns) > 1 or not np.allclose(held[columns], 1):
                    self._check_holds(own, held[columns], *(one[columns] for one in self._asked))
        if history.metadata.slots:
            even = history.shares_of(self._offered)
            return np.where(history.placement_totals(self._recent) > 0, self._recent, even)
        return held if ads else None

    def _check_holds(self, ads: list[str], held: Floats, least: Floats, most: Floats) -> None:
        if (is_free := np.isnan(held)).all():
            return
        limits, rest = self._limits, 1 - np.nansum(held)
        whole = "the budget" if self._history.measure.is_spend else "the traffic"
        holding = f"holding {join_names(np.compress(~is_free, ads))}"
        if rest < -_NEAR:
            raise InputError(f"{holding} takes {1 - rest:.0%} of {whole}. Raise it, or hold less.")
        if not is_free.any() and rest > _NEAR:
            raise InputError(f"{holding} leaves no ad to take the other {rest:.0%} of {whole}.")
        for ad in np.flatnonzero(
            (held < limits.min_share - _NEAR) | (held > limits.max_share + _NEAR)
        ):
            raise InputError(
                f"{ads[ad]} is held at {held[ad]:.1%} of {whole}, outside the min-share of "
                f"{limits.min_share:g} and the max-share of {limits.max_share:g}."
            )
        if not limits.growth:  # the default gives way
            least, most = 0 * least, np.ones(len(most))
        lowest = least.clip(limits.min_share, limits.max_share)[is_free].sum()
        highest = most.clip(limits.min_share, limits.max_share)[is_free].sum()
        if not lowest - _NEAR <= rest <= highest + _NEAR:
            bound = f"at least {lowest:.0%}" if rest < lowest else f"at most {highest:.0%}"
            raise InputError(
                f"{holding} leaves {rest:.0%} of {whole}, but the limits give the others {bound}."
            )

    def notes(
        self, wanted: Floats, shares: Floats, given: Floats, held: Floats | None
    ) -> Iterator[str]:
        """A rule is stated only if it is true of `given`, the exposures that the user will see."""
        history, limits, (least, most) = self._history, self._limits, self._asked
        if not (growth := growth_factor(limits)):
            yield from _steep_growth(history.ads, shares, self._recent)
            return
        is_free = self._offered if held is None else self._offered & np.isnan(held)
        is_bound = (np.abs(shares - most) < _NEAR) | (least > 0) & (np.abs(shares - least) < _NEAR)
        gaps = np.abs(wanted - shares) * (is_free & is_bound & (given > 0))
        if gaps.max() < _MATTERS:
            return
        bound = np.argsort(-gaps, kind="stable")[: (gaps > 0).sum()]
        ads = join_names([history.ads[column] for column in bound])
        table = history.shares_of(given)
        slack = 1e-3 * table + 1e-12  # amounts are rounded
        rule, is_spend = "Shares move in limited steps", history.measure.is_spend
        if ((table <= growth * self._recent + slack) & (table >= least - slack)).all():
            verbs = f"grows{' or falls' * is_spend} by more than a factor of {growth:g}"
            verbs = f"more than doubles{' or halves' * is_spend}" if growth == 2 else verbs
            rule = f"No share {verbs}"
        elif limits.max_growth == AUTO and not is_spend and (table <= most + slack).all():
            period = history.period
            days = f"{PROVEN[period]} {period}s"
            rule = f"An ad gets at most twice its largest share of the last {days}, or 5%"
        yield f"{rule} (--max-growth). At that limit: {ads}."


def _steep_growth(ads: list[str], shares: Floats, recent: Floats) -> Iterator[str]:
    growth = shares * (shares > _LARGE_SHARE) / np.where(recent > 0, recent, np.inf)
    if growth.max() > _STEEP_GROWTH:
        yield (
            f"{ads[int(growth.argmax())]} gets {growth.max():,.0f} times its recent share. That "
            "supposes that its rate holds at such volume; --max-growth auto moves in smaller steps."
        )
