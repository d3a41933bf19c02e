"""Replay a policy over days whose payoffs are all known, showing it only what it picks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from adsel.basics.arrays import Dates, Floats, Ints, days_by_ads
from adsel.basics.errors import InputError
from adsel.beliefs.rates.curve import fit_elasticity
from adsel.histories.chunks import Environment, check_elasticity_setting
from adsel.histories.golden import golden_earnings, golden_payoffs
from adsel.histories.history import History, daily_totals, index_dates
from adsel.playing.step import Agent
from adsel.playing.traffic import Log, earnings, logged_shares
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy
from adsel.policies.logged import Logged
from adsel.policies.split_policy import Limits

if TYPE_CHECKING:  # an actor has no use for pandas
    import pandas as pd

NO_AD = -1
DAYS_LEFT = 365
"""The days that the advice supposes to be left, unless it is told."""
Watcher = Callable[[SplitPolicy, Day], None]
"""A function that is called after each decision."""
_SAME_ADS = "train and test must have the same ads as columns, in the same order"


@dataclass(frozen=True, eq=False)
class Replay:
    """The result of a backtest, as `replay` returns it.

    Attributes:
        picks: Each day's ad as a column index, or that of the largest share. It is −1 on a day
            with no ad on offer.
        payoffs: What each day earned.
        golden: What an oracle earns in all, with each day's best ad or best split.
        shares: Each ad's share of each day, as days × ads, if a History was replayed.
        ads: Each column's ad.
        placements: Each column's placement, if the History has placements.
        dates: Each day's date, if the replayed days have dates.
        elasticity: The elasticity at which the days were replayed, as given or fitted.

    Example:
        >>> import adsel
        >>> history = adsel.read_history("sweeps/synthetic_budget.csv")
        >>> result = adsel.replay(adsel.make_policy("even"), history[:30], history[30:])
        >>> result.to_frame().iloc[0].tolist()
        [0.2, 0.2, 0.2, 0.2, 0.2]
    """

    picks: Ints
    payoffs: Floats
    golden: float
    shares: Floats | None = None
    ads: list[str] = field(default_factory=list)
    placements: list[str] | None = None
    dates: Dates | None = None
    elasticity: float = 1.0

    @property
    def score(self) -> float:
        """The payoff in per cent of golden's, or NaN unless golden's is positive."""
        return 100 * float(self.payoffs.sum()) / self.golden if self.golden > 0 else math.nan

    def to_frame(self) -> "pd.DataFrame":
        """Return the shares as days × ads, with their dates and names. A pick has a share of 1."""
        import pandas as pd

        shares = self.shares
        if shares is None:
            shares = (self.picks[:, None] == np.arange(len(self.ads))).astype(float)
        columns = pd.Index(self.ads, name="ad")
        if self.placements:
            levels = [self.placements, self.ads]
            columns = pd.MultiIndex.from_arrays(levels, names=["placement", "ad"])
        index = None if self.dates is None else pd.DatetimeIndex(self.dates, name="date")
        return pd.DataFrame(shares, index, columns)


def replay(
    policy: AnyPolicy,
    train: ArrayLike | History,
    test: ArrayLike | History,
    seed: int | Sequence[int] = 0,
    traffic: float = 1.0,
    elasticity: float | Literal["fitted"] = 1.0,
) -> Replay:
    """Backtest a policy: start it afresh on `train`, then let it play each day of `test`.

    Args:
        policy: A policy from `make_policy`, or one of your own.
        train: The days that the policy sees whole: a History, or a table of days × ads in which
            NaN means that an ad is not on offer.
        test: The days to replay, of the same kind and with the same ads. The policy sees only what
            its own choices would have shown it.
        seed: One or more whole numbers, from which all randomness comes.
        traffic: Each day's exposure, as a multiple of a History's logged total.
        elasticity: The power of its exposure with which an ad's payoff grows, above 0 and at most
            1. `"fitted"` fits it on `train` and `test` together. The policy is not told it.

    Returns:
        What the policy chose and earned on each day of `test`.

    Example:
        >>> import adsel
        >>> history = adsel.read_history("sweeps/synthetic_budget.csv")
        >>> policy = adsel.make_policy("vi-cor-split", max_growth="auto")
        >>> result = adsel.replay(policy, history[:30], history[30:], elasticity="fitted")
        >>> bool(result.payoffs.sum() > history[30:].payoffs.sum())
        True
    """
    if not isinstance(policy, Policy | SplitPolicy):
        raise InputError(f"policy must be an adsel.Policy, as make_policy gives, not {policy!r}")
    if not (isinstance(traffic, Real) and 0 < traffic < math.inf):
        raise InputError(f"traffic must be a number above 0, not {traffic!r}")
    elasticity = check_elasticity_setting(elasticity)
    if isinstance(train, History) and isinstance(test, History):
        return _replay_history(policy, train, test, seed_words(seed), traffic, elasticity)
    if isinstance(train, History) or isinstance(test, History):
        raise InputError("train and test must both be a History, or both be tables")
    needs_exposures = {
        "traffic": traffic != 1,
        "elasticity": elasticity != 1,
        type(policy).__name__: isinstance(policy, SplitPolicy),
    }
    for name, needs in needs_exposures.items():
        if needs:
            raise InputError(f"{name} needs exposures. Pass a History, as read_history gives.")
    return _replay_totals(policy, train, test, seed_words(seed))


def _replay_history(
    policy: AnyPolicy,
    train: History,
    test: History,
    seed: list[int],
    traffic: float,
    elasticity: float | Literal["fitted"],
) -> Replay:
    if (train.ads, train.placements) != (test.ads, test.placements):
        raise InputError(_SAME_ADS)
    if elasticity == "fitted":
        elasticity = fit_elasticity(_joined(train, test)).value
    environment = Environment(traffic, elasticity)
    shares = play(policy, train, test, seed, environment)
    earned = earnings(test, shares, *environment).sum(axis=1)
    golden = float(golden_earnings(test, *environment).sum())
    labels = test.ads, test.placements, test.dates
    return Replay(picks_of(shares), earned, golden, shares, *labels, elasticity)


def _replay_totals(policy: AnyPolicy, train: Any, test: Any, seed: list[int]) -> Replay:
    train_days, test_days = days_by_ads("train", train), days_by_ads("test", test)
    if train_days.shape[1] != test_days.shape[1]:
        raise InputError(f"train has {train_days.shape[1]} ads and test has {test_days.shape[1]}")
    train_names, test_names = (list(getattr(table, "columns", [])) for table in (train, test))
    if train_names and test_names and train_names != test_names:
        raise InputError(_SAME_ADS)
    days = daily_totals(np.vstack([train_days, test_days]), _dates(train, test))
    first = len(train_days)
    shares = play(policy, days[:first], days[first:], seed)
    return Replay(
        picks=picks_of(shares),
        payoffs=(shares * days.payoffs[first:]).sum(axis=1),
        golden=float(golden_payoffs(test_days).sum()),
        ads=[str(name) for name in test_names or train_names or days.ads],
        dates=index_dates(test.index) if test_names else None,
    )


def _joined(train: History, test: History) -> History:
    """Return the days of both, with the tables and dates that both have."""
    tables = {
        name: np.vstack([table, test.tables[name]])
        for name, table in train.tables.items()
        if name in test.tables
    }
    dates = None
    if train.dates is not None and test.dates is not None:
        dates = _if_rising(np.append(train.dates, test.dates))
    return train.replace(**{"events": None, **tables}, dates=dates)


def play(
    policy: AnyPolicy,
    train: History,
    test: History,
    seed: Sequence[int],
    environment: Environment | None = None,
    watch: Watcher = lambda policy, day: None,
    limits: Limits | None = None,
) -> Floats:
    """Return the policy's shares on each day of `test`. Daily totals have no `environment`."""
    if isinstance(policy, Logged):
        return logged_shares(test)
    agent = Agent(policy, train, test, seed, limits, environment.traffic if environment else 0.0)
    log = Log(train, test, environment, seed) if environment else None
    shares = np.zeros(test.exposures.shape)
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
    """Return the advice for each day of `test`, from the real log up to the day before."""
    agent = Agent(policy, train, test, seed, Limits.of(policy.settings).by_default())
    shares = np.zeros(test.exposures.shape)
    for number, offered in enumerate(test.ran):
        if offered.any():
            shares[number] = agent.decide(offered, DAYS_LEFT).shares
        agent.update(test, number)
    return shares


def picks_of(shares: Floats) -> Ints:
    """Return the column of each day's largest share, or NO_AD if it has none."""
    return np.where(shares.any(axis=1), shares.argmax(axis=1), NO_AD)


def seed_words(seed: int | Sequence[int]) -> list[int]:
    """Return a caller's seed as a list of whole numbers, or refuse it."""
    words = np.atleast_1d(seed)
    if words.dtype.kind not in "iu" or words.min() < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    return [int(word) for word in words]


def _dates(train: Any, test: Any) -> Dates | None:
    """Return the dates of two DataFrames, if they rise from one to the other."""
    if not (hasattr(train, "columns") and hasattr(test, "columns")):
        return None
    dates = index_dates(train.index.append(test.index))
    return None if dates is None else _if_rising(dates)


def _if_rising(dates: Dates) -> Dates | None:
    return dates if (np.diff(dates) > np.timedelta64(0)).all() else None
