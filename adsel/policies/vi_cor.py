from adsel.policies.believing import CorrelationSettings
from adsel.policies.planning import PlannerSettings, PlanningPolicy


class ViCor(PlanningPolicy):
    """The paper's planner (Algorithm 1): the largest Q over the next H days."""

    class Settings(CorrelationSettings, PlannerSettings):
        pass
