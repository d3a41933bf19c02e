from adsel.basics.arrays import Floats
from adsel.histories.history import History
from adsel.policies.base import Day
from adsel.policies.split_policy import SplitPolicy


class Even(SplitPolicy):
    """The same share for each ad on offer: an ad server's even rotation."""

    def start(self, train: History) -> None:
        pass

    def split(self, day: Day) -> Floats:
        return day.offered / int(day.offered.sum())

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats | None) -> None:
        pass
