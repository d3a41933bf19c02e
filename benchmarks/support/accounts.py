"""Synthetic accounts whose budgets, noise in delivery and response curves are known apart.

A report shows only their product, so these can tell what other budgets would really have earned.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import adsel
from adsel.basics.arrays import Floats
from adsel.histories.history import History
from adsel.histories.measure import Measure
from adsel.playing.replay import DAYS_LEFT
from adsel.playing.step import Agent

_CAMPAIGNS, _TOTAL, _ROAS = 8, 1000.0, 3.0
_WEEK = 7

Owner = Callable[[History, Floats], Floats]
"""From the report so far and yesterday's budgets, today's budgets as shares of the total."""


@dataclass
class Account:
    """Eight campaigns of very unequal size. Each day, spend = budget × log-normal noise."""

    seed: int
    days: int = 90
    elasticity: float = 0.7
    """At the first budget. It holds at any spend, unless the curve `saturates`."""
    saturates: bool = False
    """Whether the curve is Michaelis and Menten's, which has a ceiling, in place of a power."""
    sales: float = 50.0
    """A day, over all campaigns."""
    spread: float = 0.3
    """The standard deviation of the campaigns' log ROAS at their first budgets."""
    drift: float = 0.0
    """That of a daily step in a campaign's log ROAS."""
    jitter: float = 0.2
    """The standard deviation of the logarithm of the noise in delivery."""
    rng: np.random.Generator = field(init=False)

    def __post_init__(self) -> None:
        self.rng = rng = np.random.default_rng(self.seed)
        sizes = rng.lognormal(0, 2, _CAMPAIGNS)
        self._first_budgets = _TOTAL * sizes / sizes.sum()
        wander = rng.normal(0, self.drift, (self.days, _CAMPAIGNS)).cumsum(axis=0)
        self._roas = _ROAS * rng.lognormal(0, self.spread, _CAMPAIGNS) * np.exp(wander)
        self._noise = rng.lognormal(0, self.jitter, (self.days, _CAMPAIGNS))

    def expected(self, days: int | slice, spend: Floats) -> Floats:
        """Return the value that each campaign's spend is expected to bring on those days."""
        ratio, e = spend / self._first_budgets, self.elasticity
        response = ratio / (e + (1 - e) * ratio) if self.saturates else ratio**e
        return self._roas[days] * self._first_budgets * response

    def report(self, owner: Owner) -> History:
        """Return the report of the days on which `owner` sets the budgets."""
        spend, sales = np.zeros((2, self.days, _CAMPAIGNS))
        price, shares = _ROAS * _TOTAL / self.sales, self._first_budgets / _TOTAL
        blank = History(spend, spend, sales).replace(measure=Measure("value", "cost"))
        report = blank.replace(payoffs=np.zeros(spend.shape), exposures=spend, events=sales)
        for day in range(self.days):
            shares = owner(report[:day], shares)
            spend[day] = _TOTAL * shares * self._noise[day]
            sales[day] = self.rng.poisson(self.expected(day, spend[day]) / price)
            report.payoffs[day] = price * sales[day]
        return report

    def true_gain(self, report: History, days: slice, advised: Floats) -> float:
        """Return what entering the `advised` shares on those days would have added, at the same
        total spend and with the same noise in delivery."""
        logged, spend = report.exposures[days], advised * self._noise[days]
        spend *= (logged.sum(axis=1) / spend.sum(axis=1))[:, None]
        return float((self.expected(days, spend) - self.expected(days, logged)).sum())


def never_changes(report: History, shares: Floats) -> Floats:
    return shares


def changes_at_random(rng: np.random.Generator) -> Owner:
    """Each budget moves by about 40%, once a fortnight on average."""

    def owner(report: History, shares: Floats) -> Floats:
        moves = rng.normal(0, 0.4, _CAMPAIGNS) * (rng.random(_CAMPAIGNS) < 1 / 14)
        return shares * np.exp(moves) / (shares @ np.exp(moves))

    return owner


def chases_roas(report: History, shares: Floats) -> Floats:
    """Each week, a budget goes up or down by a fifth, by its ROAS in the last two weeks."""
    if not len(report) or len(report) % _WEEK:
        return shares
    value, spend = (table[-2 * _WEEK :].sum(axis=0) for table in (report.payoffs, report.exposures))
    shares = shares * np.where(value / spend > value.sum() / spend.sum(), 1.2, 0.8)
    return shares / shares.sum()


def follows_adsel(first_day: int, every: int) -> Owner:
    """From `first_day` on, the budgets are the default policy's advice, taken every so often."""
    agents: list[Agent] = []

    def owner(report: History, shares: Floats) -> Floats:
        if len(report) < first_day:
            return shares
        if agents:
            agents[0].update(report, len(report) - 1)
        else:
            policy = adsel.make_policy("vi-cor-split", max_growth="auto")
            agents.append(Agent(policy, report, report[:0], [0]))
        if (len(report) - first_day) % every:
            return shares
        return agents[0].decide(np.ones(_CAMPAIGNS, bool), DAYS_LEFT).shares

    return owner
