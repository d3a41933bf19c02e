"""Any policy as a split policy over all placements, which is all that replays and advice play."""

from copy import deepcopy

import numpy as np

from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.histories.history import History
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy

_ROUNDING = 1e-6


def as_joint(policy: AnyPolicy, history: History) -> SplitPolicy:
    """Return any policy as a split policy that plays all placements at once."""
    splitter = policy if isinstance(policy, SplitPolicy) else OneAd(policy)
    alone = len(history.placement_names) == 1
    return splitter if alone or splitter.joint else EachPlacement(splitter)


def checked_split(policy: SplitPolicy, day: Day, history: History) -> Floats:
    """Return the policy's shares of `history`'s columns, checked and made to sum to exactly 1."""
    if isinstance(policy, OneAd):
        return policy.split(day)
    offered = day.offered.copy()
    shares = _one_for_each_ad(policy, day)
    totals = history.placement_totals(shares)
    if not shares.min() >= 0:
        fault = f"a share of {shares.min():g}"
    elif shares @ ~offered > 0:
        fault = "a share to an ad that is not on offer"
    elif (off := np.abs(totals - 1) * offered).max() > _ROUNDING:
        fault = f"shares that sum to {totals[off.argmax()]:g}, not 1,"
    else:
        return shares / np.where(offered, totals, 1.0)
    name = type(policy.original if isinstance(policy, EachPlacement) else policy).__name__
    raise InputError(f"{name} gave {fault} on day {day.number}")


def _one_for_each_ad(policy: SplitPolicy, day: Day) -> Floats:
    ads, shares = len(day.offered), np.asarray(policy.split(day))
    if shares.shape != (ads,) or shares.dtype.kind not in "fiub":
        raise InputError(
            f"{type(policy).__name__}.split must give one number for each of {ads} ads, "
            f"not {shares.tolist()!r:.60}"
        )
    return shares.astype(float)


class OneAd(SplitPolicy):
    """A one-ad policy: its pick gets the whole day, and it learns from rates."""

    def __init__(self, policy: AnyPolicy) -> None:
        if not isinstance(policy, Policy):
            raise InputError(f"policy must be an adsel.Policy or SplitPolicy, not {policy!r}")
        super().__init__()
        self.policy = policy

    def start(self, train: History) -> None:
        self.policy.start(train.rates)

    def split(self, day: Day) -> Floats:
        offered, shares = day.offered.tolist(), np.zeros(len(day.offered))
        ad = self.policy.choose(day)
        if not (isinstance(ad, int | np.integer) and 0 <= ad < len(offered) and offered[ad]):
            raise InputError(
                f"{type(self.policy).__name__} chose {ad!r} on day {day.number}, which is not an "
                "ad on offer"
            )
        shares[int(ad)], self.forced_days = 1.0, self.policy.forced_days
        return shares

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        ad = int(exposures.argmax())
        if exposures[ad] > 0:
            self.policy.observe(ad, float(payoffs[ad] / exposures[ad]))
        else:
            self.policy.wait()

    def wait(self) -> None:
        self.policy.wait()

    def estimate(self) -> tuple[Floats, Floats] | None:
        return self.policy.estimate()

    def bonus(self, day: Day) -> Floats:
        return self.policy.bonus(day)


class EachPlacement(SplitPolicy):
    """A copy of a policy for each placement, which knows nothing of the others."""

    joint = True

    def __init__(self, original: SplitPolicy) -> None:
        super().__init__()
        self.original = original

    def start(self, train: History) -> None:
        self._width = len(train.ads)
        self._copies = [(deepcopy(self.original), ads) for ads in train.columns_by_placement]
        for policy, ads in self._copies:
            policy.start(train.select(ads))

    def split(self, day: Day) -> Floats:
        shares = np.zeros(self._width)
        for number, (policy, ads) in enumerate(self._copies):
            if (own := day.in_placement(number, ads)).offered.any():
                shares[ads] = _one_for_each_ad(policy, own)
        self.forced_days = sum(policy.forced_days for policy, _ in self._copies)
        return shares

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        for policy, ads in self._copies:
            if (own := exposures[ads]).any():
                policy.observe(payoffs[ads], own, None if events is None else events[ads])
            else:
                policy.wait()

    def wait(self) -> None:
        for policy, _ in self._copies:
            policy.wait()

    def estimate(self) -> tuple[Floats, Floats] | None:
        figures = np.empty((2, self._width))
        for policy, ads in self._copies:
            if (own := policy.estimate()) is None:
                return None
            figures[:, ads] = own
        return figures[0], figures[1]

    def bonus(self, day: Day) -> Floats:
        bonus = np.zeros(self._width)
        for number, (policy, ads) in enumerate(self._copies):
            if (own := day.in_placement(number, ads)).offered.any():
                bonus[ads] = policy.bonus(own)
        return bonus
