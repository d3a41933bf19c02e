from pydantic import PositiveInt

from adsel.basics.arrays import Bools, Floats
from adsel.beliefs.drift import VERSION, DriftBelief, drift_prior
from adsel.beliefs.outlook import Outlook
from adsel.policies import base
from adsel.policies.belief_policy import belief_version
from adsel.policies.planning_policy import PlannerSettings, PlanningPolicy


class ViCorDrift(PlanningPolicy):
    """VI-COR's planner over a belief that expects change, and fits itself (docs/drift.md).

    It takes rows for consecutive days: its weekday effect repeats every seventh row.
    """

    version = VERSION
    belief: DriftBelief

    class Settings(PlannerSettings):
        horizon: PositiveInt = 2
        """H, the days to look ahead."""
        tail: bool = True
        """Whether the levels after today share the next 8 days, or stand for one day each."""
        correlated: bool = True
        """Whether one ad's payoff also updates the others."""

        def prior(self, train: Floats) -> DriftBelief:
            return drift_prior(train, self.correlated)

    def decision_seconds(self, ads: int) -> float:
        return super().decision_seconds(ads) + 1e-5 + 2e-6 * ads

    def _outlook(self, horizon: int, days_left: int | None, offered: Bools) -> Outlook:
        return self.belief.outlook(horizon, days_left, offered)


def has_drift(settings: base.Settings) -> bool:
    """Return whether a policy with these settings holds the drifting belief."""
    return isinstance(settings, ViCorDrift.Settings) or bool(belief_version(settings))
