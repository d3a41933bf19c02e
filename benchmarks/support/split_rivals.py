"""Common rules and bandit libraries as split policies, so that one `replay` scores them all.

The rules on counts of events value each ad's event at its recent mean payoff.
"""

import warnings
from abc import abstractmethod

import numpy as np
from scipy.special import ndtr, ndtri

import adsel
from adsel.basics.arrays import Floats, Ints

_DRAWS = 200
_DECAYS = 1.0, 0.98, 0.95, 0.93, 0.9, 0.85, 0.7


class Counting(adsel.SplitPolicy):
    """Keeps sums of payoffs, exposures and events that decay by a factor each day."""

    def __init__(self, decay: float, floor: float = 0.0) -> None:
        super().__init__()
        self.decay, self.floor = decay, floor

    def start(self, train: adsel.History) -> None:
        self.sums = np.zeros((3, len(train.ads)))
        for day in zip(train.payoffs, train.exposures, train.events, strict=True):
            self.observe(*day)

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats) -> None:
        self.sums = self.decay * self.sums + [payoffs, exposures, events]

    def split(self, day: adsel.Day) -> Floats:
        ads, shares = np.flatnonzero(day.offered), np.zeros(len(day.offered))
        shares[ads] = (1 - self.floor) * self.among(ads, day.rng) + self.floor / len(ads)
        return shares

    @abstractmethod
    def among(self, ads: Ints, rng: np.random.Generator) -> Floats: ...

    def prior_misses(self) -> float:
        """With one event, a prior at the overall rate: a flat one would overrate new ads."""
        _, exposures, events = self.sums.sum(axis=1)
        return 1 + exposures / (events + 1)

    def wins(self, ads: Ints, draws: Floats) -> Floats:
        """How often each ad is best, in draws × ads of its rate of events."""
        payoffs, _, events = self.sums
        usual = (payoffs.sum() + 1e-9) / (events.sum() + 1e-9)
        worth = (payoffs[ads] + 0.1 * usual) / (events[ads] + 0.1)
        return np.bincount((draws * worth).argmax(axis=1), minlength=len(ads)) / len(draws)


class Thompson(Counting):
    """Beta-Bernoulli Thompson weights."""

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        _, exposures, events = self.sums[:, ads]
        misses = np.maximum(exposures - events, 0)
        return self.wins(
            ads, rng.beta(1 + events, self.prior_misses() + misses, (_DRAWS, len(ads)))
        )


class Greedy(Counting):
    """All but the floor goes to the best rate so far. A new ad has the overall rate."""

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        payoffs, exposures, _ = self.sums
        rates = (payoffs + payoffs.sum() / (exposures.sum() + 1e-9)) / (exposures + 1)
        return np.eye(len(ads))[rates[ads].argmax()]


class GrowthBook(Counting):
    """Thompson weights from Gaussian posteriors of each ad's mean, with at least 1% for each ad."""

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        payoffs, exposures, events = self.sums
        usual = (payoffs.sum() + 1e-9) / (events.sum() + 1e-9)
        # One made-up event, or an ad that has had none would be known for sure to pay nothing.
        worth, given = (payoffs + usual) / (events + 1), exposures + 1
        mean, sd = (payoffs / given)[ads], (worth * np.sqrt(events + 1) / given)[ads]
        points = mean[:, None] + sd[:, None] * ndtri((np.arange(50) + 0.5) / 50)
        below = ndtr((points[..., None] - mean) / sd)
        below[np.arange(len(ads)), :, np.arange(len(ads))] = 1.0
        shares = np.maximum(below.prod(axis=2).mean(axis=1), 0.01)
        return shares / shares.sum()


class BayesianBandits(Counting):
    """Its Gamma-Poisson model, fed each day's events and misses as weights."""

    def start(self, train: adsel.History) -> None:
        import bayesianbandits as bb

        rate = (train.events.sum() + 1) / train.exposures.sum()
        self.learner = bb.GammaRegressor(alpha=1, beta=1 / rate, random_state=0)
        self.forgetting = bb.StabilizedForgetting(self.decay)
        super().start(train)

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats) -> None:
        super().observe(payoffs, exposures, events)
        if len(ads := np.flatnonzero(exposures)):
            counts = np.append(events[ads], np.maximum(exposures - events, 0)[ads])
            self.learner.partial_fit(np.tile(ads, 2)[:, None], np.repeat([1, 0], len(ads)), counts)
            self.learner.decay(self.forgetting)

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        return self.wins(ads, self.learner.sample(ads[:, None], _DRAWS))


class PyBandits(Counting):
    """Its Bernoulli bandit, given the decayed counts each day."""

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        from pybandits.model import Beta
        from pybandits.smab import SmabBernoulli

        _, exposures, events = self.sums.round().astype(int).tolist()
        prior = round(self.prior_misses())
        actions = {
            str(ad): Beta(
                n_successes=1 + events[ad], n_failures=prior + max(exposures[ad] - events[ad], 0)
            )
            for ad in ads
        }
        self.agent = SmabBernoulli(actions=actions, random_seed=int(rng.integers(2**31)))
        return self.sampled(ads)

    def sampled(self, ads: Ints) -> Floats:
        _, draws = self.agent.predict(_DRAWS // 2)
        return self.wins(ads, np.array([[draw[str(ad)] for ad in ads] for draw in draws]))


class PyBanditsAdaptive(PyBandits):
    """With its adaptive window, which needs one outcome for each impression."""

    def __init__(self, delta: float) -> None:
        super().__init__(decay=0.93, floor=0.01)
        self.delta = delta

    def start(self, train: adsel.History) -> None:
        from pybandits.smab import SmabBernoulli

        ids = set(map(str, range(len(train.ads))))
        options = {"delta": self.delta, "epsilon": self.floor}  # the window needs an ε
        self.agent = SmabBernoulli.cold_start(action_ids=ids, **options, random_seed=0)
        self.actions, self.rewards, self.order = [], [], np.random.default_rng(0)
        super().start(train)

    def observe(self, payoffs: Floats, exposures: Floats, events: Floats) -> None:
        super().observe(payoffs, exposures, events)
        counts = np.column_stack([np.maximum(exposures - events, 0), events]).astype(int).ravel()
        ads, rewards = np.divmod(self.order.permutation(np.arange(len(counts)).repeat(counts)), 2)
        actions, rewards = list(map(str, ads)), rewards.tolist()
        with warnings.catch_warnings(action="ignore"):
            self.agent.update(actions, rewards, None, self.actions, self.rewards)
        self.actions += actions
        self.rewards += rewards

    def among(self, ads: Ints, rng: np.random.Generator) -> Floats:
        return self.sampled(ads)


def rules() -> dict[str, dict[str, adsel.SplitPolicy]]:
    """For each kind of rule, its settings to search."""
    return {
        "Thompson weights": {f"decay {decay}": Thompson(decay) for decay in _DECAYS},
        "Greedy": {
            f"decay {decay}, floor {floor}": Greedy(decay, floor)
            for decay in _DECAYS[1:-1]
            for floor in (0.01, 0.05, 0.2)
        },
        "GrowthBook's rule": {f"decay {decay}": GrowthBook(decay) for decay in _DECAYS[:5]},
    }


def libraries() -> dict[str, dict[str, adsel.SplitPolicy]]:
    return {
        "bayesianbandits": {f"decay {one}": BayesianBandits(one) for one in (0.98, 0.95, 0.9)},
        "pybandits": {f"decay {one}": PyBandits(one) for one in (0.98, 0.95, 0.9)},
    }
