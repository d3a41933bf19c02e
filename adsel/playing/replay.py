"""Replay a policy over days whose payoffs are all known, showing it only what it picks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from adsel.basics.arrays import Floats, Ints, days_by_ads
from adsel.basics.errors import InputError
from adsel.histories.golden import golden_earnings, golden_payoffs
from adsel.histories.history import History
from adsel.playing.adapters import checked_choice
from adsel.playing.traffic import earnings, play_splits
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy

NO_AD = -1


@dataclass(frozen=True, eq=False)
class Replay:
    picks: Ints
    """Each day's ad, as a column index, or that of the largest share; −1 if none is on offer."""
    payoffs: Floats
    """What each day earned."""
    golden: float
    """The total from showing each day's best ad."""
    shares: Floats | None = None
    """Days × ads, if a History was replayed."""

    @property
    def score(self) -> float:
        """100 × payoff / golden; NaN unless golden is positive."""
        return score(float(self.payoffs.sum()), self.golden)


def score(payoff: float, golden: float) -> float:
    return 100 * payoff / golden if golden > 0 else math.nan


def replay(
    policy: AnyPolicy,
    train: ArrayLike | History,
    test: ArrayLike | History,
    seed: int | Sequence[int] = 0,
    traffic: float = 1.0,
) -> Replay:
    """Start `policy` afresh on `train`, then let it play each day of `test`.

    Both are Histories, or tables of days × ads in which NaN means that an ad is not on offer.
    `traffic` is each day's exposure, as a multiple of a History's logged total.
    """
    if not isinstance(policy, Policy | SplitPolicy):
        raise InputError(f"policy must be an adsel.Policy, as make_policy gives, not {policy!r}")
    if isinstance(train, History) and isinstance(test, History):
        return _replay_splits(policy, train, test, seed_words(seed), traffic)
    if isinstance(train, History) or isinstance(test, History):
        raise InputError("train and test must both be a History, or both be tables")
    if isinstance(policy, SplitPolicy) or traffic != 1:
        who = type(policy).__name__ if traffic == 1 else "traffic"
        raise InputError(f"{who} needs exposures. Pass a History, as read_history gives.")
    train_days, test_days = days_by_ads("train", train), days_by_ads("test", test)
    if train_days.shape[1] != test_days.shape[1]:
        raise InputError(f"train has {train_days.shape[1]} ads and test has {test_days.shape[1]}")
    names = [list(getattr(table, "columns", [])) for table in (train, test)]
    if all(names) and names[0] != names[1]:
        raise InputError("train and test must have the same ads as columns, in the same order")
    return play(policy, train_days, test_days, seed_words(seed))


def _replay_splits(
    policy: AnyPolicy, train: History, test: History, seed: Sequence[int], traffic: float
) -> Replay:
    if not (isinstance(traffic, Real) and 0 < traffic < math.inf):
        raise InputError(f"traffic must be a number above 0, not {traffic!r}")
    if (train.ads, train.placements) != (test.ads, test.placements):
        raise InputError("train and test must have the same ads as columns, in the same order")
    shares = play_splits(policy, train, test, seed, traffic)
    picks = np.where(shares.any(axis=1), shares.argmax(axis=1), NO_AD)
    golden = float(golden_earnings(test, traffic).sum())
    return Replay(picks, earnings(test, shares, traffic).sum(axis=1), golden, shares)


def play(
    policy: Policy,
    train: Floats,
    test: Floats,
    seed: Sequence[int],
    after_choice: Callable[[Day], None] = lambda day: None,
) -> Replay:
    """`replay`, on checked tables of payoffs."""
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


def seed_words(seed: int | Sequence[int]) -> list[int]:
    words = np.atleast_1d(seed)
    if words.dtype.kind not in "iu" or words.min() < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    return [int(word) for word in words]
