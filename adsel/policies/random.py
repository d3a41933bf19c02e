from adsel.basics.arrays import Floats
from adsel.policies.base import Day, Policy


class Random(Policy):
    """The uniform policy: any ad on offer, each as likely."""

    def start(self, train: Floats) -> None:
        pass

    def choose(self, day: Day) -> int:
        return int(day.rng.choice(day.offered.nonzero()[0]))

    def observe(self, ad: int, payoff: float) -> None:
        pass
