from adsel.policies.belief_policy import CorrelationSettings
from adsel.policies.planning_policy import PlannerSettings, PlanningPolicy


class ViCor(PlanningPolicy):
    """The paper's planner (Algorithm 1): the largest Q over the next H days."""

    class Settings(CorrelationSettings, PlannerSettings):
        pass
