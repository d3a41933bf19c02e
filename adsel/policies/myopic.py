from adsel.policies.belief_policy import BeliefPolicy, CorrelationSettings


class Myopic(BeliefPolicy):
    """The greedy policy, which never explores, and so loses a good ad that starts badly."""

    class Settings(CorrelationSettings):
        correlated: bool = False
        """Whether one ad's payoff also updates the others."""
