"""The same decision by pomdp-py's tree search, POUCT.

A state is the true payoffs and the day. The tree needs discrete observations, so a payoff falls
into one of a few equally likely bins. The reward is the true payoff, which spares it the noise.
"""

import bisect
import random
from statistics import NormalDist

import numpy as np
import pomdp_py

import adsel


class Payoffs(pomdp_py.State):
    def __init__(self, true: list[float], day: int) -> None:
        self.true, self.day = true, day


class Numbered:
    def __init__(self, number: int) -> None:
        self.number, self.name = number, str(number)

    def __hash__(self) -> int:
        return self.number

    def __eq__(self, other: object) -> bool:
        return self is other


class Show(Numbered, pomdp_py.Action):
    pass


class Bin(Numbered, pomdp_py.Observation):
    pass


class Prior(pomdp_py.GenerativeDistribution):
    def __init__(self, belief: adsel.Belief, draws: int, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.draws = rng.multivariate_normal(belief.mean, belief.cov, draws).tolist()

    def random(self) -> Payoffs:
        return Payoffs(self.draws.pop(), 0)


class Market(pomdp_py.BlackboxModel):
    def __init__(self, belief: adsel.Belief, horizon: int, bins: int) -> None:
        self.horizon, self.noise = horizon, belief.noise_var**0.5
        self.bins = [Bin(number) for number in range(bins)]
        payoffs = map(NormalDist, belief.mean, np.sqrt(belief.cov.diagonal() + belief.noise_var))
        self.edges = [payoff.quantiles(bins) for payoff in payoffs]

    def sample(self, state: Payoffs, action: Show) -> tuple[Payoffs, Bin, float, int]:
        true = state.true[action.number]
        seen = bisect.bisect(self.edges[action.number], random.gauss(true, self.noise))
        reward = true if state.day < self.horizon else 0.0
        return Payoffs(state.true, state.day + 1), self.bins[seen], reward, 1


class AnyAd(pomdp_py.RandomRollout):
    def __init__(self, ads: int) -> None:
        self.actions = [Show(ad) for ad in range(ads)]

    def get_all_actions(self, state: object = None, history: object = None) -> list[Show]:
        return self.actions


def choose(
    belief: adsel.Belief, seed: int, horizon: int, simulations: int, bins: int, exploration: float
) -> int:
    random.seed(seed)
    rollout = AnyAd(len(belief.mean))
    market = Market(belief, horizon, bins)
    agent = pomdp_py.Agent(Prior(belief, simulations, seed), rollout, blackbox_model=market)
    search = pomdp_py.POUCT(
        max_depth=horizon,
        num_sims=simulations,
        planning_time=-1,
        discount_factor=1.0,
        exploration_const=exploration,
        rollout_policy=rollout,
    )
    return search.plan(agent).number
