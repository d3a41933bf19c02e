from adsel.policies.belief_policy import BeliefPolicy, CorrelationSettings


class Myopic(BeliefPolicy):
    """The largest expected payoff. It never explores, so a good ad that starts badly is lost."""

    class Settings(CorrelationSettings):
        correlated: bool = False
        """Whether one ad's payoff also updates the others."""
