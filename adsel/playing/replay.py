"""Replay a policy over days whose payoffs are all known, showing it only what it picks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsel.basics.arrays import Floats, Ints, days_by_ads
from adsel.basics.errors import InputError
from adsel.histories.golden import golden_payoffs
from adsel.policies import Day, Policy

NO_AD = -1


@dataclass(frozen=True, eq=False)
class Replay:
    picks: Ints
    """Each day's ad, as a column index; −1 on a day with no ad on offer."""
    payoffs: Floats
    """What each day's pick paid."""
    golden: float
    """The total from showing each day's best ad."""

    @property
    def score(self) -> float:
        """100 × payoff / golden; NaN unless golden is positive."""
        return score(float(self.payoffs.sum()), self.golden)


def score(payoff: float, golden: float) -> float:
    return 100 * payoff / golden if golden > 0 else math.nan


def replay(
    policy: Policy, train: ArrayLike, test: ArrayLike, seed: int | Sequence[int] = 0
) -> Replay:
    """Start `policy` afresh on `train`, then let it pick one ad on each day of `test`.

    Both are days × ads. NaN in `test` means that the ad is not on offer that day.
    """
    if not isinstance(policy, Policy):
        raise InputError(f"policy must be an adsel.Policy, as make_policy gives, not {policy!r}")
    train_days, test_days = days_by_ads("train", train), days_by_ads("test", test)
    if train_days.shape[1] != test_days.shape[1]:
        raise InputError(f"train has {train_days.shape[1]} ads and test has {test_days.shape[1]}")
    names = [list(getattr(table, "columns", [])) for table in (train, test)]
    if all(names) and names[0] != names[1]:
        raise InputError("train and test must have the same ads as columns, in the same order")
    return play(policy, train_days, test_days, seed_words(seed))


def play(
    policy: Policy,
    train: Floats,
    test: Floats,
    seed: Sequence[int],
    after_choice: Callable[[Day], None] = lambda day: None,
) -> Replay:
    """`replay`, on checked arrays."""
    policy.start(train.copy())  # a view would carry the replayed days along in its `base`
    picks, payoffs = np.full(len(test), NO_AD), np.zeros(len(test))
    offers = ~np.isnan(test)
    for number, on_offer in enumerate(offers.sum(axis=1)):
        if not on_offer:
            policy.wait()
            continue
        day = Day(offers[number].copy(), len(test) - number, number, seed)
        ad = checked_choice(policy, day)
        after_choice(day)
        picks[number], payoffs[number] = ad, test[number, ad]
        policy.observe(ad, float(payoffs[number]))
    return Replay(picks, payoffs, float(golden_payoffs(test).sum()))


def checked_choice(policy: Policy, day: Day) -> int:
    offered = day.offered.tolist()
    ad = policy.choose(day)
    if not (isinstance(ad, int | np.integer) and 0 <= ad < len(offered) and offered[ad]):
        name = type(policy).__name__
        raise InputError(f"{name} chose {ad!r} on day {day.number}, which is not an ad on offer")
    return int(ad)


def seed_words(seed: int | Sequence[int]) -> list[int]:
    words = np.atleast_1d(seed)
    if words.dtype.kind not in "iu" or words.min() < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    return [int(word) for word in words]
