from pydantic import PositiveInt

from adsel.basics.arrays import Floats
from adsel.beliefs.drift import DriftBelief, drift_prior
from adsel.policies.planning import PlannerSettings, PlanningPolicy


class ViCorDrift(PlanningPolicy):
    """VI-COR's planner over a belief that expects change, and fits itself (docs/drift.md).

    It takes rows for consecutive days: its weekday effect repeats every seventh row.
    """

    class Settings(PlannerSettings):
        horizon: PositiveInt = 2
        """H, the days to look ahead."""
        tail: bool = True
        """Whether the last level also stands for the week or so after it."""
        correlated: bool = True
        """Whether one ad's payoff also updates the others."""

        def prior(self, train: Floats) -> DriftBelief:
            return drift_prior(train, self.correlated)

    def decision_seconds(self, ads: int) -> float:
        return super().decision_seconds(ads) + 2e-4 + 1e-5 * ads
