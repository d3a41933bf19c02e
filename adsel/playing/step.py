"""One day's step. The replay takes it on each day, and the advice takes it once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.activity import periods_unpaid
from adsel.histories.calendar import PERIOD_DAYS, PROVEN
from adsel.histories.history import History
from adsel.playing.adapters import as_joint, checked_split
from adsel.playing.caps import FULL_USE, SpendCaps
from adsel.playing.exposure_window import ExposureWindow
from adsel.playing.limits import (
    Bounds,
    Constraints,
    feasible_bounds,
    filled,
    scaled,
    steadied,
    step_bounds,
)
from adsel.policies import AnyPolicy, Day
from adsel.policies.split_policy import AUTO, Limits
from adsel.policies.vi_cor_drift import has_drift
from adsel.policies.vi_cor_split import ViCorSplit

FEWEST_DAYS = 3
"""The days of spend that a report needs before the default advice moves any money."""


class Decision(NamedTuple):
    """A day's split."""

    day: Day
    wanted: Floats
    """The policy's own shares."""
    shares: Floats
    """The shares within the limits and the constraints."""
    bounds: Bounds | None


class Agent:
    """A policy that has started on `train`, and lives through the days of `later` one by one.

    Of `later` it takes the dates alone. `limits` replace the policy's own. Each day is expected to
    have `traffic` times the exposure of the days before it; daily totals, which have none, pass 0.
    Where spend moves in steps, `learns_caps` looks for campaigns that cannot spend more.
    """

    def __init__(
        self,
        policy: AnyPolicy,
        train: History,
        later: History,
        seed: Sequence[int],
        limits: Limits | None = None,
        traffic: float = 1.0,
        learns_caps: bool = True,
    ) -> None:
        if not (traffic or has_drift(policy.settings)):
            train = train.replace(dates=None)  # without drift, a skipped date is no day at all
        past, self._skipped = train.on_calendar(later), train.periods_skipped(later)
        self.policy, self.limits = as_joint(policy, train), limits or Limits.of(policy.settings)
        self.window = ExposureWindow(past, traffic)
        self._history, self._seed, self._has_exposures = train[:0], seed, traffic > 0
        self._number, self._period = -1, past.period
        self._periods_run = int(past.active.sum())
        self._unpaid_periods = periods_unpaid(past)
        is_daily_spend = past.measure.is_spend and past.period == "day"
        has_caps = is_daily_spend and len(past.placement_names) == 1 and self.limits.has_steps
        self.caps = SpendCaps(past, traffic) if has_caps and learns_caps else None
        self.policy.start(past)
        self._to_next_date()

    def decide(self, offered: Bools, days_left: int) -> Decision:
        """Return the day's split of the ads on offer, within the limits."""
        proposal = self.propose(offered, days_left)
        return self.constrain(proposal, self.constraints(offered)) if self.limits.bind else proposal

    def propose(self, offered: Bools, days_left: int) -> Decision:
        """Return the policy's own split, before any limit."""
        day = Day(offered.copy(), days_left, self._number, self._seed)
        if self._has_exposures:
            day.placement_traffic = self.window.traffic
            day.traffic = float(day.placement_traffic.sum())
        wanted = checked_split(self.policy, day, self._history)
        return Decision(day, wanted, wanted, None)

    def constraints(self, offered: Bools) -> Constraints:
        """Return the constraints that the log alone gives: its present split, and its caps."""
        present = self.window.present(offered)
        if self.caps is None or not present @ ~self.caps.capped:
            return Constraints.none(self._history.shares_of(present))
        capped = self.caps.capped & (present > 0)
        constraints = Constraints.none(present / (present.sum() + self.caps.unspent(capped)))
        return constraints._replace(capped=capped)

    def constrain(self, proposal: Decision, constraints: Constraints) -> Decision:
        """Return the proposed split within the limits and the constraints."""
        decision = self._constrained_once(proposal, constraints)
        if not constraints.capped.any():
            return decision
        # A lower budget would clip a capped campaign's busy days, so a small cut is not made.
        assert decision.bounds
        least, most = decision.bounds
        stays = constraints.capped & (decision.shares > FULL_USE * most)
        if (self._history.placement_totals(np.where(stays, most, least)) > 1 + TIE).any():
            return decision
        return self._constrained_once(proposal, constraints.holding(stays, most))

    def steps(self, offered: Bools, constraints: Constraints) -> Bounds:
        """Return the shares that one step allows, whether or not they can sum to 1."""
        present, total = constraints.present, self._history.placement_totals
        estimate = self.policy.estimate()
        least, most = step_bounds(
            self.limits, self.window, self._history, offered, present, estimate and estimate[0]
        )
        scale = np.ones(len(present))
        if constraints.steps_scale:
            left = 1 - total(np.where(constraints.is_fixed, constraints.firm.most, 0.0))
            shared_now = total(present * ~constraints.is_fixed)
            np.divide(left, shared_now, scale, where=shared_now > 0)
        least, most = least * scale, most * scale
        if self.limits.max_growth == AUTO and self._history.measure.is_spend:
            is_unproven = (self.is_unpaid | self.is_too_soon) & (present > 0)
            most = np.where(is_unproven, present * np.minimum(scale, 1), most)
        return Bounds(np.minimum(least, most), most)

    @property
    def is_unpaid(self) -> Bools:
        """Which ads have paid nothing for weeks, or ever. On spend, those get no more money."""
        return np.asarray(self._unpaid_periods >= PROVEN[self._period])

    @property
    def is_too_soon(self) -> bool:
        """Whether the log is too short to move money by."""
        return self._periods_run * PERIOD_DAYS[self._period] < FEWEST_DAYS

    def observe(
        self, payoffs: Floats, exposures: Floats, events: Floats | None, given: Floats | None = None
    ) -> None:
        """End the day. `given` is what the ads got, if the policy is shown only a part of it."""
        self.policy.observe(payoffs, exposures, events)
        given = exposures if given is None else given
        if self._has_exposures:
            self.window.record(given)
        if self._history.measure.is_spend:
            self._periods_run += 1
            self._unpaid_periods = np.where(payoffs > 0, 0, self._unpaid_periods + 1)
        if self.caps:
            self.caps.record(payoffs * given / np.where(exposures > 0, exposures, 1.0), given)
        self._to_next_date()

    def wait(self) -> None:
        """End a day on which nothing ran."""
        self._pass_a_day()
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
            self._pass_a_day()

    def _pass_a_day(self) -> None:
        self.policy.wait()
        self.window.wait()
        if self.caps:
            nothing = np.zeros(len(self._history.ads))
            self.caps.record(nothing, nothing)

    @property
    def _curve(self) -> ResponseCurve | None:
        """The policy's response curve, if it has diminishing returns."""
        if isinstance(self.policy, ViCorSplit) and self.policy.curve.has_diminishing_returns:
            return self.policy.curve
        return None

    def _constrained_once(self, proposal: Decision, constraints: Constraints) -> Decision:
        offered = proposal.day.offered
        steps = self.steps(offered, constraints)
        bounds = feasible_bounds(self.limits, steps, self._history, offered, constraints)
        shares = self._within(proposal.wanted, bounds)
        if self.limits.max_growth == AUTO:
            shares = self._steadied(shares, bounds, offered, constraints.present)
        return proposal._replace(shares=shares, bounds=bounds)

    def _within(self, shares: Floats, bounds: Bounds) -> Floats:
        if self._curve:  # shares that keep their ratios keep their marginal returns equal
            return scaled(shares, bounds, self._history.placement_totals)
        estimate = self.policy.estimate()
        return filled(shares, bounds, self._history, estimate and estimate[0])

    def _steadied(self, shares: Floats, bounds: Bounds, offered: Bools, present: Floats) -> Floats:
        """Return the shares part of the way from where they stand.

        That is the last day's split or, as spend is never delivered exactly, the `present` one.
        """
        if (estimate := self.policy.estimate()) is None:
            return shares
        total, window = self._history.placement_totals, self.window
        if not self._history.measure.is_spend:
            present = window.last_shares(offered)
        start = np.where(total(present) > 0, scaled(present, bounds, total), shares)
        rates = np.nan_to_num(estimate[0])
        if curve := self._curve:
            rates *= curve.rate_factor((start + TIE) * window.traffic[self._history.placement_of])
        return steadied(start, shares, rates, self._history).clip(*bounds)
