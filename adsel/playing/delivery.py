"""The split that a day's advice would have come to, had it been entered that morning.

Spend is never delivered exactly. On a curve, the same money earns more if it is spread evenly over
the days (Jensen's inequality), so exact shares would beat the log even where they change nothing.
So the log is taken as  budget × noise,  and the advice replaces the budget and keeps the noise.
"""

from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.chunks import Played
from adsel.histories.history import History
from adsel.playing.exposure_window import ExposureWindow
from adsel.playing.limits import Bounds, scaled
from adsel.playing.traffic import earnings, logged_shares

MOST_STRETCH = 30.0
"""What an ad paid on little exposure says nothing of much more. So it is scored on at most this
multiple of its logged exposure."""
_MOST_OVERSHOOT = 2.0  # times the advised share: more than that is a change of budget, not noise


class Delivery:
    """The one-day-ahead backtest of the `advised` shares, on each day of a dataset's span.

    On spend or a curve, advice to raise an ad's budget by a fifth raises what it logged that day by
    a fifth, and an ad with no recent exposure stays as it was logged. Elsewhere shares are exact.
    """

    def __init__(self, played: Played, advised: Floats) -> None:
        history, environment, span = played
        self._days = days = history[span]
        self._logged, self._advised = logged_shares(days), advised
        self._moves: _Moves | None = None
        if history.measure.is_spend or (environment and environment.elasticity < 1):
            recent = _recent_shares(history[: span.start], days)
            is_known = (recent > 0) & (days.placement_totals(advised * (recent > 0)) > 0)
            splits = recent, self._logged, advised
            self._moves = _Moves(*(days.shares_of(split * is_known) for split in splits))

    def earnings(self, traffic: float, elasticity: float, errors: float = 0.0) -> Floats:
        """Return what the advice earns, as days × placements.

        `errors` is how many standard errors to add to the part of the advice that the log followed.
        """
        days = self._days
        return days.by_placement(earnings(days, self._shares(errors), traffic, elasticity))

    def _shares(self, errors: float) -> Floats:
        logged, shares = self._logged, self._advised
        if self._moves:
            ceiling = np.maximum(logged, _MOST_OVERSHOOT * shares)
            shares = np.minimum(logged * self._moves.budget_changes(errors), ceiling)
        bounds = Bounds(0 * logged, MOST_STRETCH * logged)
        return scaled(shares, bounds, self._days.placement_totals)


class _Moves(NamedTuple):
    """Each day's recent, logged and advised shares, among the ads with recent exposure."""

    recent: Floats
    logged: Floats
    advised: Floats

    def budget_changes(self, errors: float) -> Floats:
        """Return each advised share as a multiple of the budget that was in force that day."""
        followed, standard_error = self._part_followed()
        part = np.clip(np.clip(followed, 0, 1) + errors * standard_error, 0, 1)
        budgets = self.recent + part * (self.advised - self.recent)
        changes = np.ones(budgets.shape)
        np.divide(self.advised, budgets, changes, where=budgets > 0)
        return changes

    def _part_followed(self) -> tuple[float, float]:
        """Return the part of the advised moves that the log made itself, and its standard error.

        That part must not count again. It is the least-squares slope of the logged moves on the
        advised ones, with a move weighted by the inverse of its share: 1 if the log is the advice,
        and about 0 if the budgets ignore it.
        """
        advised, logged = self.advised - self.recent, self.logged - self.recent
        weights = advised / np.maximum(self.advised + self.recent, 1e-300)
        information = max((weights * advised).sum(), 1e-300)
        slope = (weights * logged).sum() / information
        daily_errors = (weights * (logged - slope * advised)).sum(axis=1)
        return float(slope), float(np.linalg.norm(daily_errors) / information)


def _recent_shares(before: History, days: History) -> Floats:
    """Return the shares from which each morning's advice starts."""
    past, skipped = before.on_calendar(days), before.periods_skipped(days)
    window, shares = ExposureWindow(past), []
    for gap, exposures in zip(skipped, days.exposures, strict=True):
        for _ in range(gap):
            window.wait()
        shares.append(window.recent_shares(exposures > 0))
        window.record(exposures)
    return np.array(shares)
