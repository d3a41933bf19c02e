"""Bandit libraries as adsel policies, so that one `replay` scores them all.

Each learns from every training payoff, and sees payoffs standardised by the training days' mean
and standard deviation, since their priors and bonuses have a unit. Every ad must be on offer.
"""

from collections.abc import Callable
from typing import Any

import bayesianbandits as bb
import numpy as np
from mabwiser.mab import MAB, LearningPolicy

import adsel
from adsel.basics.arrays import Floats


class Library(adsel.Policy):
    """Builds its agent on the first day, which is when the seed is known."""

    def start(self, train: Floats) -> None:
        self.centre, self.scale = train.mean(), train.std() or 1.0
        self.train = (train - self.centre) / self.scale

    def choose(self, day: adsel.Day) -> int:
        if day.number == 0:
            self.build(int(day.rng.integers(2**31)))
        return int(self.pull())

    def observe(self, ad: int, payoff: float) -> None:
        self.learn(ad, (payoff - self.centre) / self.scale)

    build: Callable[[int], None]
    pull: Callable[[], int]
    learn: Callable[[int, float], None]


class BayesianBandits(Library):
    """A normal-inverse-gamma arm for each ad, which forgets with each payoff that it sees.

    With `daily` below 1, all arms also forget that much every day.
    """

    def __init__(self, rule: Any, forgetting: Any, daily: float) -> None:
        super().__init__()
        self.rule, self.forgetting, self.daily = rule, forgetting, daily

    def build(self, seed: int) -> None:
        arms = [
            bb.Arm(ad, learner=bb.NormalInverseGammaRegressor(forgetting=self.forgetting))
            for ad in range(self.train.shape[1])
        ]
        self.agent = bb.Agent(arms, self.rule, random_seed=seed)
        for ad, payoffs in enumerate(self.train.T):
            self.agent.select_for_update(ad).update(payoffs)

    def pull(self) -> int:
        return self.agent.pull()[0]

    def learn(self, ad: int, payoff: float) -> None:
        self.agent.select_for_update(ad).update(np.array([payoff]))
        if self.daily < 1:
            self.agent.decay(bb.StabilizedForgetting(self.daily))


class MabWiser(Library):
    """It cannot forget, so it may be given only the last `days` of training, to weigh them less."""

    def __init__(self, rule: Any, days: int) -> None:
        super().__init__()
        self.rule, self.days = rule, days

    def build(self, seed: int) -> None:
        train = self.train[-self.days :]
        ads = list(range(train.shape[1]))
        self.agent = MAB(ads, self.rule, seed=seed)
        self.agent.fit(ads * len(train), train.ravel())

    def pull(self) -> int:
        return self.agent.predict()

    def learn(self, ad: int, payoff: float) -> None:
        self.agent.partial_fit([ad], [payoff])


def bayesianbandits_grid() -> dict[str, adsel.Policy]:
    rules = {
        "Thompson": bb.ThompsonSampling(),
        "IDS": bb.InformationDirectedSampling(),
        "UCB 0.68": bb.UpperConfidenceBound(0.68),
        "UCB 0.9": bb.UpperConfidenceBound(0.9),
    }
    kinds = {
        "exponential": (bb.ExponentialForgetting, 1.0),
        "stabilized": (bb.StabilizedForgetting, 1.0),
        "daily and exponential": (bb.ExponentialForgetting, 0.99),
    }
    return {
        f"{rule}, {kind} {rate}": BayesianBandits(rules[rule], forgetting(rate), daily)
        for rule in rules
        for kind, (forgetting, daily) in kinds.items()
        for rate in (0.4, 0.6, 0.8)
    }


def mabwiser_grid() -> dict[str, adsel.Policy]:
    rules = {
        **{f"UCB1 {alpha}": LearningPolicy.UCB1(alpha) for alpha in (0.1, 0.3, 1, 3)},
        **{f"ε {share}": LearningPolicy.EpsilonGreedy(share) for share in (0.0, 0.05, 0.15)},
        **{f"softmax {tau}": LearningPolicy.Softmax(tau) for tau in (0.1, 0.3)},
    }
    return {
        f"{rule}, last {days} days": MabWiser(rules[rule], days)
        for rule in rules
        for days in (1, 7, 30)
    }
