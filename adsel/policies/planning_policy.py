"""What the policies that look ahead share."""

import numpy as np
from pydantic import PositiveInt

from adsel.basics.arrays import Bools, Floats, first_best
from adsel.beliefs.outlook import Outlook
from adsel.planner import Plan, Sampler, sample_points, search
from adsel.planner.cost import check_size, decision_seconds
from adsel.policies.base import Day, Settings
from adsel.policies.belief_policy import BeliefPolicy


class PlannerSettings(Settings):
    horizon: PositiveInt = 3
    """H, the days to look ahead."""
    samples: PositiveInt = 16
    """M₀, the sample points at each level; matters from H = 3."""
    sampler: Sampler = "stratified"
    """`stratified`, or `random` as in the paper; matters from H = 3."""
    tail: bool = False
    """Whether the last level also stands for the days after it."""

    def unused(self) -> set[str]:
        idle = {1: {"samples", "sampler", "tail"}, 2: {"samples", "sampler"}}
        return super().unused() | idle.get(self.horizon, set())


class PlanningPolicy(BeliefPolicy):
    """A policy that picks the largest Q (Eq. 19), supposing that today's ads stay on offer."""

    def start(self, train: Floats) -> None:
        check_size(train.shape[1], self.settings.horizon, self.settings.samples)
        super().start(train)

    def choose(self, day: Day) -> int:
        return int(day.offered.nonzero()[0][first_best(search.get()(self._plan(day)))])

    def bonus(self, day: Day) -> Floats:
        """Return Q, less today's mean and what the later days would earn if nothing were learnt."""
        plan = self._plan(day)
        mean, _, _, weight = plan.outlook
        bonus = np.zeros(len(day.offered))
        if len(mean) > 1:
            blind = mean[1:-1].max(axis=1).sum() + weight * mean[-1].max()
            bonus[day.offered] = plan.values() - mean[0] - blind
        return bonus

    def decision_seconds(self, ads: int) -> float:
        size = ads, self.settings.horizon, self.settings.samples
        check_size(*size)
        return super().decision_seconds(ads) + 3e-5 + decision_seconds(*size)

    def _plan(self, day: Day) -> Plan:
        settings = self.settings
        horizon = min(settings.horizon, day.days_left)
        outlook = self._outlook(horizon, day.days_left if settings.tail else None, day.offered)
        points = sample_points(horizon, settings.samples, settings.sampler, lambda: day.rng)
        return Plan(outlook.among(day.offered), points)

    def _outlook(self, horizon: int, days_left: int | None, offered: Bools) -> Outlook:
        return self.belief.outlook(horizon, days_left)
