"""An advertiser's campaigns as they stand, and the amounts that any total would give them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from adsel.advice import constraints, money
from adsel.advice.budget_column import BudgetColumn
from adsel.advice.campaign_kinds import has_other_objective
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError
from adsel.playing.caps import FULL_USE
from adsel.playing.limits import Bounds, Constraints, growth_factor
from adsel.playing.step import Decision
from adsel.policies.split_policy import AUTO


class Plan(NamedTuple):
    """One total, divided."""

    constraints: Constraints
    decision: Decision
    totals: Floats
    """For each column, its placement's part of the total."""

    @property
    def amounts(self) -> Floats:
        """The spend of each campaign, before rounding."""
        return np.asarray(self.decision.shares * self.totals)


class Account:
    """What each campaign spends now, and what keeps it from moving. All amounts are a period's."""

    def __init__(self, tomorrow: Tomorrow) -> None:
        history, offered, options = tomorrow.history, tomorrow.offered, tomorrow.options
        self._tomorrow = tomorrow
        self.spend = (tomorrow.estimates.present * offered).round(money.decimals(history.measure))

        named = tomorrow.columns_of([*(options.offer or ()), *options.new, *options.bounds])
        self.other_objective = has_other_objective(history, offered) & ~named
        self.held = tomorrow.columns_of(options.hold) | self.other_objective
        self.held &= history.placement_totals(self.spend) > 0
        bounds = constraints.owners_bounds(tomorrow)
        self.bounds = Bounds(*(np.where(self.held, self.spend, side) for side in bounds))

        self.column = BudgetColumn.of(history, offered & options.caps)
        caps = tomorrow.agent.caps
        learnt = caps.capped if caps else np.zeros(len(offered), bool)
        is_refuted = self.column.usage >= FULL_USE  # never, where the column is not believed
        self.capped = (self.column.capped | (learnt & ~is_refuted)) & (self.spend > 0)
        self.unspent = 0.0  # what capped campaigns left, as far as one step can place it
        if caps:
            step = growth_factor(tomorrow.agent.limits) or 1.0
            room = float((step - 1) * self.spend @ self.is_free)
            self.unspent = min(caps.unspent(self.capped), room)

    @property
    def usual_total(self) -> float:
        """The total if the user names none: the present one, with what a cap left unspent."""
        tomorrow = self._tomorrow
        least, most = (side[tomorrow.offered] for side in self.bounds)
        if (least == most).all():
            return float(most.sum())
        if not (spent := self._by_placement.sum()):
            raise InputError("nothing has been spent, so there is no usual budget. Pass --budget.")
        return float(spent + self.unspent)

    @property
    def is_free(self) -> Bools:
        """Which campaigns on offer can take more money as well as less."""
        is_fixed = self.bounds.least == self.bounds.most
        return np.asarray(self._tomorrow.offered & ~is_fixed & ~self.capped)

    @property
    def most_spendable(self) -> float:
        """The largest total that the caps let the campaigns spend. Without caps it is infinite."""
        if not (self.capped & ~self.held).any():
            return np.inf
        most = np.fmin(self.bounds.most, np.where(self.capped, self.spend, np.inf))
        most = np.fmax(most, self.bounds.least)
        return float(most[self._tomorrow.offered].sum())

    def plan(self, total: float, check: bool = True) -> Plan:
        """Divide `total`. With `check`, refuse it if the owner's constraints cannot all be met."""
        tomorrow, agent = self._tomorrow, self._tomorrow.agent
        totals = self._totals(total)
        present = tomorrow.recent_shares * tomorrow.history.placement_totals(self.spend) / totals
        asked = Constraints(
            present,
            Bounds(self.bounds.least / totals, self.bounds.most / totals),
            self.capped,
            steps_scale=agent.limits.max_growth == AUTO and tomorrow.options.budget is not None,
        )
        if check:
            constraints.check(tomorrow, asked, self.held, totals)
        return Plan(asked, agent.constrain(tomorrow.proposal, asked), totals)

    def unmoved(self, amounts: Floats) -> Floats:
        """Return the total of `amounts` in the present split, which is what a gain counts from.

        Campaigns that are held or capped take no part of a change in the total.
        """
        stays = (self.held | self.capped) * self.spend
        rest, others = amounts.sum() - stays.sum(), self.spend - stays
        if rest > 0 and others.any():
            return np.asarray(stays + others * rest / others.sum())
        return self.spend * amounts.sum() / self.spend.sum() if self.spend.any() else amounts

    @cached_property
    def _by_placement(self) -> Floats:
        """What each placement in use spends: on the ads on offer or, if those are new, on any."""
        history, tomorrow = self._tomorrow.history, self._tomorrow
        spent, on_any = map(history.by_placement, (self.spend, tomorrow.estimates.present))
        in_use = history.by_placement(tomorrow.offered, np.logical_or)
        return np.asarray(np.where(spent > 0, spent, on_any) * in_use)

    def _totals(self, total: float) -> Floats:
        """Return, for each column, its placement's part of `total`, as spend divides now."""
        history, spent = self._tomorrow.history, self._by_placement
        in_use = history.by_placement(self._tomorrow.offered, np.logical_or)
        weights = np.where(spent > 0, spent, spent[spent > 0].min() if spent.any() else 1.0)
        return np.asarray((weights * total / (weights @ in_use))[history.placement_of])
