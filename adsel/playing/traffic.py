"""The replay of a history with exposures: each day's traffic is split, and pays the logged rates.

A day's traffic M is `traffic` times the logged total, in each placement. With share w, an ad that
logged payoff y and k events on exposure n earns w·M·y/n. The policy is shown a random part of the
log: m = min(w·M, n) exposures, Binomial(k, m/n) events, and y in proportion to the events kept.
"""

from collections.abc import Callable, Sequence

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.calendar import RECENT, on_calendar, period_of
from adsel.histories.events import event_counts, is_whole
from adsel.histories.history import History
from adsel.playing.adapters import as_joint, checked_split
from adsel.playing.limits import binds, limited
from adsel.policies import AnyPolicy, Day, SplitPolicy
from adsel.policies.logged import Logged

_CAUTION = 2.0  # times its logged exposure
_THINNING = 2**31  # in place of a day's number, so that no policy draws the same random numbers


def play_splits(
    policy: AnyPolicy,
    train: History,
    test: History,
    seed: Sequence[int],
    traffic: float,
    after_split: Callable[[SplitPolicy, Day], None] = lambda player, day: None,
) -> Floats:
    """The shares that `policy` gives each day of `test`."""
    if isinstance(policy, Logged):
        return logged_shares(test)
    player, (filled, skipped) = as_joint(policy, train), on_calendar(train, test)
    player.start(filled)
    log = _Log(train, test, traffic, seed)
    expected = traffic * expected_traffic(train, test)
    given = np.vstack([train.exposures * traffic, np.zeros(test.exposures.shape)])
    shares, is_limited = np.zeros(test.exposures.shape), binds(policy.settings)
    window = RECENT[period_of(train.dates)]
    for number, offered in enumerate(test.ran):
        for _ in range(skipped[number]):
            player.wait()
        if not offered.any():
            player.wait()
            continue
        each = expected[number].copy()
        day = Day(offered.copy(), len(test) - number, number, seed, float(each.sum()), each)
        split, row = checked_split(player, day, test), len(train) + number
        if is_limited:
            recent, estimate = given[max(row - window, 0) : row], player.estimate()
            split = limited(split, policy.settings, test, offered, recent, estimate and estimate[0])
        after_split(player, day)
        shares[number], given[row] = split, split * log.traffic[number]
        player.observe(*log.shown(number, given[row]))
    return shares


def logged_shares(history: History) -> Floats:
    return history.exposures / np.where(history.ran, _totals(history), 1.0)


def earnings(history: History, shares: Floats, traffic: float) -> Floats:
    """Days × columns: w·M·y/n."""
    return np.asarray(shares * traffic * _totals(history) * np.nan_to_num(history.rates))


def cautious_earnings(history: History, shares: Floats, traffic: float) -> Floats:
    """`earnings`, if exposure past twice an ad's logged one earns only the day's logged average."""
    totals = _totals(history)
    given = shares * traffic * totals
    credited = np.minimum(given, _CAUTION * history.exposures)
    average = history.by_placement(history.payoffs)[:, history.placement_of]
    average /= np.where(totals > 0, totals, 1.0)
    return np.asarray(credited * np.nan_to_num(history.rates) + (given - credited) * average)


def expected_traffic(train: History, test: History) -> Floats:
    """For each day of `test` and the one after, each placement's mean of its last days' totals.

    A placement with no past is expected to have 1.
    """
    totals = np.vstack([train.by_placement(train.exposures), test.by_placement(test.exposures)])
    rows, window = np.arange(len(train), len(totals) + 1), RECENT[period_of(train.dates)]
    expected = np.empty((len(rows), totals.shape[1]))
    for placement, days in enumerate(totals.T):
        ran = np.flatnonzero(days)
        sums, past = np.append(0.0, days[ran].cumsum()), ran.searchsorted(rows)
        taken = np.minimum(past, window)
        expected[:, placement] = (sums[past] - sums[past - taken] + (past == 0)) / taken.clip(1)
    return expected


def _totals(history: History) -> Floats:
    """Days × columns: the logged total of each column's placement."""
    return history.by_placement(history.exposures)[:, history.placement_of]


class _Log:
    """The replayed days, of which a policy sees only a part."""

    def __init__(self, train: History, test: History, traffic: float, seed: Sequence[int]) -> None:
        self.traffic = traffic * _totals(test)
        self._test, self._rng = test, np.random.default_rng([_THINNING, *seed])
        self._events = event_counts(train, test).astype(np.int64)
        self._divisor = np.where(test.ran, test.exposures, 1.0)
        self._is_count = not test.measure.is_spend and is_whole(test.exposures)
        # A payoff goes with the events that are kept, or with the exposure if it had no event.
        self._per_event = np.where(self._events > 0, test.payoffs / self._events.clip(1), 0.0)
        self._eventless = np.where(self._events > 0, 0.0, test.payoffs)

    def shown(self, day: int, given: Floats) -> tuple[Floats, Floats, Floats | None]:
        """The payoffs, exposures and events that come of giving each ad that much exposure."""
        exposures = np.minimum(
            np.rint(given) if self._is_count else given, self._test.exposures[day]
        )
        part = exposures / self._divisor[day]
        events = self._rng.binomial(self._events[day], part).astype(float)
        payoffs = events * self._per_event[day] + part * self._eventless[day]
        return payoffs, exposures, None if self._test.events is None else events
