from adsel.basics.arrays import Floats
from adsel.beliefs.static import AnyBelief
from adsel.policies.belief_policy import NoiseSettings
from adsel.policies.ucb1_normal import Ucb1Normal


class Ucb1NormalCor(Ucb1Normal):
    """UCB1-Normal with the correlated belief's θᵢ in place of the mean (Algorithm 2)."""

    class Settings(NoiseSettings, Ucb1Normal.Settings):
        pass

    def start(self, train: Floats) -> None:
        super().start(train)
        self.belief: AnyBelief = self.settings.prior(train)

    def mean(self) -> Floats:
        return self.belief.mean

    def observe(self, ad: int, payoff: float) -> None:
        super().observe(ad, payoff)
        self.belief = self.belief.update(ad, payoff)

    def estimate(self) -> tuple[Floats, Floats]:
        return self.belief.mean, self.belief.sd

    def decision_seconds(self, ads: int) -> float:
        return 7e-5 + 5e-9 * ads * ads
