"""Replay a policy over days whose payoffs are all known, showing it only what it picks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adsel.basics.arrays import Dates, Floats, Ints, days_by_ads
from adsel.basics.errors import InputError, check_elasticity
from adsel.histories.chunks import Environment
from adsel.histories.golden import golden_earnings, golden_payoffs
from adsel.histories.history import History, daily_totals, index_dates
from adsel.playing.step import Agent
from adsel.playing.traffic import Log, earnings, logged_shares
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy
from adsel.policies.logged import Logged
from adsel.policies.split_policy import Limits

NO_AD = -1
DAYS_LEFT = 365
"""What the advice supposes, unless it is told."""
Watcher = Callable[[SplitPolicy, Day], None]
"""Called after each decision."""


@dataclass(frozen=True, eq=False)
class Replay:
    picks: Ints
    """Each day's ad, as a column index, or that of the largest share; −1 if none is on offer."""
    payoffs: Floats
    """What each day earned."""
    golden: float
    """The total from each day's best ad, or best split."""
    shares: Floats | None = None
    """Days × ads, if a History was replayed."""

    @property
    def score(self) -> float:
        """100 × payoff / golden; NaN unless golden is positive."""
        return 100 * float(self.payoffs.sum()) / self.golden if self.golden > 0 else math.nan


def replay(
    policy: AnyPolicy,
    train: ArrayLike | History,
    test: ArrayLike | History,
    seed: int | Sequence[int] = 0,
    traffic: float = 1.0,
    elasticity: float = 1.0,
) -> Replay:
    """Start `policy` afresh on `train`, then let it play each day of `test`.

    Both are Histories, or tables of days × ads in which NaN means that an ad is not on offer.
    `traffic` is each day's exposure, as a multiple of a History's logged total. An ad's payoff
    goes with its exposure to the power `elasticity`.
    """
    if not isinstance(policy, Policy | SplitPolicy):
        raise InputError(f"policy must be an adsel.Policy, as make_policy gives, not {policy!r}")
    if not (isinstance(traffic, Real) and 0 < traffic < math.inf):
        raise InputError(f"traffic must be a number above 0, not {traffic!r}")
    environment = Environment(traffic, check_elasticity(elasticity))
    if isinstance(train, History) and isinstance(test, History):
        if (train.ads, train.placements) != (test.ads, test.placements):
            raise InputError("train and test must have the same ads as columns, in the same order")
        shares = play(policy, train, test, seed_words(seed), environment)
        earned, golden = (
            earnings(test, shares, *environment).sum(axis=1),
            golden_earnings(test, *environment),
        )
        return Replay(picks_of(shares), earned, float(golden.sum()), shares)
    if isinstance(train, History) or isinstance(test, History):
        raise InputError("train and test must both be a History, or both be tables")
    if isinstance(policy, SplitPolicy) or environment != Environment():
        who = "traffic" if traffic != 1 else "elasticity"
        who = type(policy).__name__ if environment == Environment() else who
        raise InputError(f"{who} needs exposures. Pass a History, as read_history gives.")
    train_days, test_days = days_by_ads("train", train), days_by_ads("test", test)
    if train_days.shape[1] != test_days.shape[1]:
        raise InputError(f"train has {train_days.shape[1]} ads and test has {test_days.shape[1]}")
    names = [list(getattr(table, "columns", [])) for table in (train, test)]
    if all(names) and names[0] != names[1]:
        raise InputError("train and test must have the same ads as columns, in the same order")
    days = daily_totals(np.vstack([train_days, test_days]), _dates(train, test))
    first = len(train_days)
    shares = play(policy, days[:first], days[first:], seed_words(seed))
    earned = (shares * days.payoffs[first:]).sum(axis=1)
    return Replay(picks_of(shares), earned, float(golden_payoffs(test_days).sum()))


def play(
    policy: AnyPolicy,
    train: History,
    test: History,
    seed: Sequence[int],
    environment: Environment | None = None,
    watch: Watcher = lambda policy, day: None,
    limits: Limits | None = None,
) -> Floats:
    """The shares that `policy` gives each day of `test`. Daily totals have no `environment`."""
    if isinstance(policy, Logged):
        return logged_shares(test)
    agent = Agent(policy, train, test, seed, limits, environment.traffic if environment else 0.0)
    log, shares = (
        environment and Log(train, test, environment, seed),
        np.zeros(test.exposures.shape),
    )
    for number, offered in enumerate(test.ran):
        if not offered.any():
            agent.wait()
            continue
        decision = agent.decide(offered, len(test) - number)
        watch(agent.policy, decision.day)
        shares[number] = split = decision.shares
        if log:
            given = split * log.traffic[number]
            agent.observe(*log.shown(number, given), given)
        else:
            agent.observe(split * test.payoffs[number], split, None)
    return shares


def first_steps(policy: AnyPolicy, train: History, test: History, seed: Sequence[int]) -> Floats:
    """The advice for each day of `test`, from the real log up to the day before."""
    agent = Agent(policy, train, test, seed, Limits.of(policy.settings).by_default())
    shares = np.zeros(test.exposures.shape)
    for number, offered in enumerate(test.ran):
        if offered.any():
            shares[number] = agent.decide(offered, DAYS_LEFT).shares
        agent.update(test, number)
    return shares


def picks_of(shares: Floats) -> Ints:
    return np.where(shares.any(axis=1), shares.argmax(axis=1), NO_AD)


def seed_words(seed: int | Sequence[int]) -> list[int]:
    words = np.atleast_1d(seed)
    if words.dtype.kind not in "iu" or words.min() < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    return [int(word) for word in words]


def _dates(train: Any, test: Any) -> Dates | None:
    """Those of two DataFrames, if they rise from one to the other."""
    if not (hasattr(train, "columns") and hasattr(test, "columns")):
        return None
    dates = index_dates(train.index.append(test.index))
    return dates if dates is not None and (np.diff(dates) > np.timedelta64(0)).all() else None
