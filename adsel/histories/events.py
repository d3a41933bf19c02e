"""How many events a payoff stands for, where a report has no column of them."""

import numpy as np

from adsel.basics.arrays import Floats, is_whole
from adsel.histories.history import History

_PRECISE = 1e4  # events in a typical cell, if no noise shows


def event_counts(train: History, test: History) -> Floats:
    """Return the whole number of events in each cell of `test`. Only `train` tells their value."""
    if test.events is not None:
        return np.rint(test.events)
    known = train if train.payoffs.any() else test
    value = 1.0 if is_whole(known.payoffs) else payoff_per_event(known)
    return np.ceil(np.abs(test.payoffs) / value - 1e-9).clip(0, 2.0**53)


def payoffs_as_counts(history: History) -> Floats:
    """Return payoffs in units of each ad's mean event, so that their noise is about a count's."""
    payoffs = history.payoffs.clip(min=0)
    if history.events is None:
        return np.asarray(payoffs / payoff_per_event(history))
    paid = payoffs > 0
    events = np.maximum((history.events * paid).sum(axis=0), paid.sum(axis=0))
    return np.asarray(payoffs * events / np.maximum(payoffs.sum(axis=0), 1e-300))


def payoff_per_event(history: History) -> float:
    """Return the payoff c of one event, from how noise falls with exposure.

    Counting noise gives a rate r on exposure n the variance c·r/n, and drift adds a part τ²r²
    that does not fall. Both are fitted to the changes of each ad's rate from one day to the next.
    """
    payoffs, exposures = np.abs(history.payoffs), history.exposures
    pairs = history.ran[1:] & history.ran[:-1] & (payoffs[1:] + payoffs[:-1] > 0)
    least = float(np.median(payoffs[payoffs > 0])) / _PRECISE if payoffs.any() else 1.0
    if pairs.sum() < 3:
        return least * _PRECISE / 10
    y0, y1, n0, n1 = (side[pairs] for t in (payoffs, exposures) for side in (t[:-1], t[1:]))
    rate = (y0 + y1) / (n0 + n1)
    change = ((y1 / n1 - y0 / n0) / rate) ** 2
    counting = (1 / n0 + 1 / n1) / rate
    value, drift = float(np.mean(change / counting)), 0.0
    for _ in range(20):  # non-negative least squares, each change weighted by its own variance
        expected = np.maximum(value * counting + drift, 1e-12)
        weights = change / expected**2
        value *= float(counting @ weights / (counting / expected).sum())
        drift = (drift or float(change.mean()) / 2) * float(weights.sum() / (1 / expected).sum())
    return max(value, least)
