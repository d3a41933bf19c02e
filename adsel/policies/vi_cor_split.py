from adsel.basics.arrays import Floats, Ints
from adsel.planner.splits import best_split
from adsel.policies.rating import RatePolicy


class ViCorSplit(RatePolicy):
    """The split that earns most today, plus what it teaches for the next days (docs/splits.md)."""

    def among(self, ads: Ints, traffic: float, days_left: int) -> Floats:
        belief, floor = self.belief, self.model.floor
        rates = belief.gain[ads], belief.loss[ads], belief.doubt[ads]
        noise = belief.daily_noise[ads], belief.event_exposure[ads] / traffic
        shares = best_split(*rates, *noise, float(min(self.model.tail_days, days_left - 1)))
        return (1 - floor) * shares + floor / len(ads)
