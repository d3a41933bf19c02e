"""What a split earns on a logged day, and what the policy is shown of it.

An ad that logged payoff y and k events on exposure n, of its placement's N, and gets share w,
earns  traffic · (w·N/n)^e · y,  where e is the elasticity.
"""

from collections.abc import Sequence

import numpy as np

from adsel.basics.arrays import TIE, Floats, is_whole
from adsel.histories.chunks import Environment
from adsel.histories.elasticity import Elasticity
from adsel.histories.events import event_counts
from adsel.histories.history import History

_CAUTION = 2.0  # times its logged exposure
_CHANCE_STEP = 2.0**-30  # to which the chance of keeping an event is rounded
_THINNING = 2**31  # in place of a day's number, so that no policy draws the same random numbers


def logged_shares(history: History) -> Floats:
    """Return the split that really ran, as days × columns."""
    return history.shares_of(history.exposures)


def earnings(history: History, shares: Floats, traffic: float, elasticity: float = 1.0) -> Floats:
    """Return what the shares earn on the logged days: an off-policy estimate, days × columns."""
    given = shares * history.placement_totals(history.exposures)
    ratio = given / np.where(history.ran, history.exposures, np.inf)
    return np.asarray(traffic * Elasticity(elasticity).payoff_factor(ratio) * history.payoffs)


def cautious_earnings(history: History, shares: Floats, traffic: float) -> Floats:
    """Return earnings that trust no rate far beyond the log.

    An ad earns its logged rate on up to twice its logged exposure, and the day's average past that.
    """
    totals = history.placement_totals(history.exposures)
    given = shares * traffic * totals
    credited = np.minimum(given, _CAUTION * history.exposures)
    average = history.placement_totals(history.payoffs) / np.where(totals > 0, totals, 1.0)
    return np.asarray(credited * np.nan_to_num(history.rates) + (given - credited) * average)


class Log:
    """The replayed days, of which a policy sees only what its shares would have shown it.

    With less than the logged payoff, that is a random part of the events, and the payoff in
    proportion. With more, it is the log itself at an elasticity of 1, and the log scaled up below.
    """

    def __init__(
        self, train: History, test: History, environment: Environment, seed: Sequence[int]
    ) -> None:
        self.traffic = environment.traffic * test.placement_totals(test.exposures)
        """Days × columns: the exposure that each column's placement has to divide."""
        self._test, self._scale = test, environment.traffic
        self._curve = Elasticity(environment.elasticity)
        self._rng = np.random.default_rng([_THINNING, *seed])
        self._events = event_counts(train, test).astype(np.int64)
        self._divisor = np.where(test.ran, test.exposures, 1.0)
        self._is_count = not test.measure.is_spend and is_whole(test.exposures)
        # A payoff goes with the events that are kept, or with the exposure if it had no event.
        self._per_event = np.where(self._events > 0, test.payoffs / self._events.clip(1), 0.0)
        self._eventless = np.where(self._events > 0, 0.0, test.payoffs)

    def shown(self, day: int, given: Floats) -> tuple[Floats, Floats, Floats | None]:
        """Return the payoffs, exposures and events that come of giving the ads that exposure."""
        logged = self._divisor[day]
        # An even split often gives exactly half an impression, which must round one way.
        exposures = np.rint(given * (1 + TIE)) if self._is_count else given
        if self._curve.value == 1:
            exposures = np.minimum(exposures, self._test.exposures[day])
            part = exposures / logged
        else:
            part = self._scale * self._curve.payoff_factor(exposures / self._scale / logged)
        # NumPy draws in another way on each side of 0, of ½ and of some other round chances. So
        # a chance that is off by its last bit must become the round one again.
        chance = np.rint(np.minimum(part, 1) / _CHANCE_STEP) * _CHANCE_STEP
        events = self._rng.binomial(self._events[day], chance) * np.maximum(part, 1)
        payoffs = events * self._per_event[day] + part * self._eventless[day]
        return payoffs, exposures, None if self._test.events is None else events
