"""One day's step. The replay takes it on each day, and the advice takes it once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.history import History
from adsel.playing.adapters import as_joint, checked_split
from adsel.playing.exposure_window import ExposureWindow
from adsel.playing.limits import Bounds, asked_bounds, feasible_bounds, filled, scaled, steadied
from adsel.policies import AnyPolicy, Day
from adsel.policies.split_policy import AUTO, Limits
from adsel.policies.vi_cor_drift import has_drift
from adsel.policies.vi_cor_split import ViCorSplit


class Decision(NamedTuple):
    day: Day
    wanted: Floats
    """The policy's own shares."""
    shares: Floats
    """Those within the limits."""
    bounds: Bounds | None


class Agent:
    """A policy that has started on `train`, and lives through the days of `later` one by one.

    Of `later` it takes the dates alone. `limits` replace the policy's own. Each day is expected to
    have `traffic` times the exposure of the days before it; daily totals, which have none, pass 0.
    """

    def __init__(
        self,
        policy: AnyPolicy,
        train: History,
        later: History,
        seed: Sequence[int],
        limits: Limits | None = None,
        traffic: float = 1.0,
    ) -> None:
        if not (traffic or has_drift(policy.settings)):
            train = train.replace(dates=None)  # without drift, a skipped date is no day at all
        past, self._skipped = train.on_calendar(later), train.periods_skipped(later)
        self.policy, self.limits = as_joint(policy, train), limits or Limits.of(policy.settings)
        self.window = ExposureWindow(past, traffic)
        self._history, self._seed, self._has_exposures = train[:0], seed, traffic > 0
        self._number = -1
        self.policy.start(past)
        self._to_next_date()

    def decide(self, offered: Bools, days_left: int, held: Floats | None = None) -> Decision:
        """`held` has the shares that must stay as they are, and NaN for the rest."""
        day = Day(offered.copy(), days_left, self._number, self._seed)
        if self._has_exposures:
            day.placement_traffic = self.window.traffic
            day.traffic = float(day.placement_traffic.sum())
        wanted = checked_split(self.policy, day, self._history)
        if held is None and not self.limits.bind:
            return Decision(day, wanted, wanted, None)
        asked = asked_bounds(self.limits, self.window, self._history, offered)
        if held is not None and self.limits.max_growth == AUTO:  # the others share what is left
            total, recent = self._history.placement_totals, self.window.recent_shares(offered)
            left = (1 - total(np.nan_to_num(held))) / np.maximum(
                total(recent * np.isnan(held)), TIE
            )
            asked = Bounds(asked.least * left, asked.most * left)
        bounds = feasible_bounds(self.limits, asked, self._history, offered, held)
        shares = self._within(wanted, bounds)
        if self.limits.max_growth == AUTO:
            shares = self._steadied(shares, bounds, offered)
        return Decision(day, wanted, shares, bounds)

    def observe(
        self, payoffs: Floats, exposures: Floats, events: Floats | None, given: Floats | None = None
    ) -> None:
        """End the day. `given` is what the ads got, if the policy is shown only a part of it."""
        self.policy.observe(payoffs, exposures, events)
        if self._has_exposures:
            self.window.record(exposures if given is None else given)
        self._to_next_date()

    def wait(self) -> None:
        """End a day on which nothing ran."""
        self.policy.wait()
        self.window.wait()
        self._to_next_date()

    def update(self, days: History, number: int) -> None:
        """End the day as it really went."""
        if not days.exposures[number].any():
            return self.wait()
        events = None if days.events is None else days.events[number]
        return self.observe(days.payoffs[number], days.exposures[number], events)

    def _to_next_date(self) -> None:
        self._number += 1
        for _ in range(self._skipped[self._number] if self._number < len(self._skipped) else 0):
            self.policy.wait()
            self.window.wait()

    @property
    def _curve(self) -> ResponseCurve | None:
        policy = self.policy
        return (
            policy.curve
            if isinstance(policy, ViCorSplit) and policy.curve.has_diminishing_returns
            else None
        )

    def _within(self, shares: Floats, bounds: Bounds) -> Floats:
        if self._curve:  # shares that keep their ratios keep their marginal returns equal
            return scaled(shares, bounds, self._history.placement_totals)
        estimate = self.policy.estimate()
        return filled(shares, bounds, self._history, estimate and estimate[0])

    def _steadied(self, shares: Floats, bounds: Bounds, offered: Bools) -> Floats:
        """Part of the way from the present split: the last day's or, as spend is never delivered
        exactly, the last week's."""
        if (estimate := self.policy.estimate()) is None:
            return shares
        total, window = self._history.placement_totals, self.window
        present = (window.recent_shares if self._history.measure.is_spend else window.last_shares)(
            offered
        )
        start = np.where(total(present) > 0, scaled(present, bounds, total), shares)
        rates = np.nan_to_num(estimate[0])
        if curve := self._curve:
            rates *= curve.rate_factor((start + TIE) * window.traffic[self._history.placement_of])
        return steadied(start, shares, rates, self._history).clip(*bounds)
