"""One decision's tree, and the ways to evaluate it."""

import math
from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import TIE, Floats, Ints
from adsel.beliefs.outlook import Outlook


class Branch(NamedTuple):
    """A part of the root: one ad, at sample points `first` to `last`."""

    ad: int
    first: int
    last: int
    floor: float
    """A value of Q below this cannot win, so a ceiling that shows as much will do."""


class Plan(NamedTuple):
    outlook: Outlook
    points: Floats
    """The sample points of each level but the last two."""

    def values(self) -> Floats:
        """Return Q for every ad."""
        mean, _, _, weight = self.outlook
        if len(mean) == 1:
            return np.asarray(mean[0] * weight)
        if len(mean) == 2:
            return _two_level_values(self.outlook)
        return average(self._search(np.arange(mean.shape[1])))

    def pruned_values(self) -> Floats:
        """Return Q for the ads that might be best, and for the others a ceiling below it."""
        if len(self.points) == 0:
            return self.values()
        ads = self.ads_by_promise()
        q = np.empty(len(ads))
        q[ads] = average(self._search(ads, margin=self.margin()))
        return q

    def branch(self, branch: Branch) -> Floats:
        """Return the value at each of the branch's sample points."""
        ad, first, last, floor = branch
        return np.asarray(self._search(np.array([ad]), first, last, floor)[0])

    def ads_by_promise(self) -> Ints:
        """Return the ads with the likely winner first: its Q cuts the other searches short."""
        mean, cov, noise_var, weight = self.outlook
        shallow = Outlook(mean[:2], cov[:2, :2], noise_var, weight + len(mean) - 2)
        return np.argsort(-_two_level_values(shallow), kind="stable")

    def margin(self) -> float:
        """Return a gap in Q that is surely wider than a tie."""
        mean, cov, _, weight = self.outlook
        size = np.abs(mean).max() + 10 * math.sqrt(cov[0, 0].diagonal().max())
        return float(2 * TIE * (len(mean) + weight) * size)

    def _search(
        self,
        ads: Ints,
        first: int = 0,
        last: int | None = None,
        floor: float = -math.inf,
        margin: float = math.inf,
    ) -> Floats:
        kernel = _kernel()
        (levels, all_ads), samples = self.outlook.mean.shape, self.points.shape[1]
        last = samples - 1 if last is None else last
        room = np.empty(kernel.room_needed(levels, all_ads, samples))
        path = np.empty(levels, np.int64)
        out = np.empty((len(ads), last - first + 1))
        inputs = *_inputs(self.outlook), _fixed(self.points)
        kernel.search(*inputs, ads, first, last, floor, margin, room, path, out)
        return out


def average(values: Floats) -> Floats:
    """Return Q from the sample points' values, by one rule so that its bits never differ."""
    return np.asarray(np.add.reduce(values, -1) / values.shape[-1])


def _two_level_values(outlook: Outlook) -> Floats:
    order = np.argsort(-outlook.mean[1], kind="stable")
    q = np.empty(len(order))
    _kernel().last_two_levels(*_inputs(outlook), order, np.empty((3, len(q))), q)
    return q


def _inputs(outlook: Outlook) -> tuple[Floats, Floats, Floats, float]:
    mean, cov, noise_var, weight = outlook
    return _fixed(mean), _fixed(cov), _fixed(noise_var), float(weight)


def _fixed(array: Floats) -> Floats:
    """Return a read-only view in C order. Numba would compile again for any other kind of array."""
    view = np.ascontiguousarray(array).view()
    view.setflags(write=False)
    return view


@cache
def _kernel() -> ModuleType:
    """Import the kernel on first use: Numba is slow to load, and checking a spec needs none."""
    from adsel.planner import kernel

    return kernel
