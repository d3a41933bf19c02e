"""Simulated ad accounts that do not share adsel's assumptions, and a buyer who follows its advice.

In each, a campaign spends the smaller of its budget, give or take 15%, and its demand. The buyer
downloads the report every week and enters the advised budgets, and nothing else.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import adsel
from adsel.basics.arrays import Floats
from benchmarks.support.cases import DATA

DAYS, DAYS_BEFORE_ADVICE, DAILY_TOTAL = 124, 40, 10_000.0
_DELIVERY_SD, _DAY_SD, _ORDER_VALUE = 0.15, 0.1, 100.0
_LEFT_OUT_AUCTIONS = 1458, 3358, 3427, 3476  # their lowest bid already wins many of their clicks


@dataclass(frozen=True)
class World:
    """An account's true response curves, its budgets before any advice, and its demand."""

    sales: Callable[[Floats], Floats]
    """The expected sales of each campaign, from its spend."""
    budgets: Floats
    demand: Floats = field(default_factory=lambda: np.full((DAYS, 1), np.inf))
    """The most that each campaign can spend on each day."""
    carry_over: Floats = field(default_factory=lambda: np.ones((1, 1)))
    """For each lag from 0 and each campaign, the weight with which that day's spend acts today."""

    def expected_sales(self, spend: Floats, day: int) -> Floats:
        """Return each campaign's expected sales on one of the days of `spend`."""
        days = np.maximum(day - np.arange(len(self.carry_over)), 0)
        return self.sales((spend[days] * self.carry_over).sum(axis=0))


def power(rng: np.random.Generator) -> World:
    """Make six campaigns on adsel's own curve."""
    spend = _spends(rng, 6, DAILY_TOTAL)
    sales = spend / 100 * rng.lognormal(0, 0.3, 6)
    return World(lambda new: sales * (new / spend) ** 0.7, spend)


def with_capped(rng: np.random.Generator, demands: Floats, headroom: float = 2.0) -> World:
    """Make four ordinary campaigns, after better ones that demand limits.

    `demands` is days × those, as a multiple of their usual spend. Their budgets are `headroom`
    times that spend, and together they have a quarter of the money.
    """
    count = demands.shape[1]
    spend = np.append(_spends(rng, count, DAILY_TOTAL / 4), _spends(rng, 4, DAILY_TOTAL * 3 / 4))
    is_capped = np.arange(len(spend)) < count
    returns = np.append(rng.uniform(1.5, 4, count), rng.lognormal(0, 0.3, 4))
    sales, elasticity = 0.007 * spend * returns, np.where(is_capped, 1.0, 0.7)
    return World(
        lambda new: sales * (new / spend) ** elasticity,
        spend * np.where(is_capped, headroom, 1.0),
        spend * np.hstack([demands, np.full((DAYS, 4), np.inf)]),
    )


def brand(rng: np.random.Generator, count: int = 1, is_paced: bool = False) -> World:
    """Make brand campaigns with a real one's daily demand. Pacing evens that out within a week."""
    costs = pd.read_csv(DATA / "brand_demand.csv")["cost"].to_numpy()
    starts = rng.integers(len(costs) - DAYS, size=count)
    demands = pd.DataFrame(np.column_stack([costs[start : start + DAYS] for start in starts]))
    if is_paced:
        demands = demands.groupby((demands.index - DAYS_BEFORE_ADVICE) // 7).transform("mean")
    return with_capped(rng, (demands / demands.mean()).to_numpy())


def weekly_rhythm(rng: np.random.Generator) -> World:
    """Make a capped campaign whose demand falls by two thirds at weekends."""
    week = np.roll([1.24] * 5 + [0.4] * 2, rng.integers(7))
    return with_capped(rng, np.resize(week, DAYS)[:, None] * _demand_noise(rng))


def capped_after_rise(rng: np.random.Generator) -> World:
    """Make a campaign that uses its budget, and has demand for only 40% more."""
    return with_capped(rng, 1.4 * _demand_noise(rng), headroom=1.0)


def demand_returns(rng: np.random.Generator) -> World:
    """Make a capped campaign whose demand grows fourfold, a month after the first advice."""
    growth = np.where(np.arange(DAYS) < DAYS_BEFORE_ADVICE + 28, 1.0, 4.0)
    return with_capped(rng, growth[:, None] * _demand_noise(rng))


def auctions(rng: np.random.Generator) -> World:
    """Make campaigns whose curves come from replayed auctions, and end with their inventory."""
    rows = pd.read_csv(DATA / "auction_curves.csv").query("bidder == 'lin'")
    curves = [
        (np.append(0, own["spend"]), np.append(0, own["clicks"].cummax()) / 3)
        for campaign, own in rows.groupby("campaign")
        if campaign not in _LEFT_OUT_AUCTIONS
    ]
    inventory = np.array([costs[-1] for costs, _ in curves], float)
    spend = inventory / 2 ** rng.uniform(1, 5, len(curves))
    price = DAILY_TOTAL / spend.sum()

    def sales(new: Floats) -> Floats:
        return np.array(
            [np.interp(x / price, *curve) for x, curve in zip(new, curves, strict=True)]
        )

    return World(sales, price * spend, np.tile(price * inventory, (DAYS, 1)))


def hill(rng: np.random.Generator, are_alike: bool = False) -> World:
    """Make saturating curves with carry-over, from the default priors of Google's Meridian.

    If they `are_alike`, the even split at the start is nearly the best one.
    """
    spend, draws = np.full(6, DAILY_TOTAL / 6), rng.normal(0.8, 0.8, 200)
    half_saturation = draws[draws > 0.1][:6]
    tops = rng.lognormal(0.2, 0.9, 6) * (1 + half_saturation)
    if are_alike:
        tops = rng.lognormal(0.9, 0.1, 6)
    tops *= 100 / (tops / (1 + half_saturation)).sum()
    decay = rng.random(6) ** np.arange(9)[:, None]
    world = World(lambda new: tops * new / (new + half_saturation * spend), spend)
    return replace(world, carry_over=decay / decay.sum(axis=0))


WORLDS: dict[str, Callable[[np.random.Generator], World]] = {
    "power": power,
    "brand": brand,
    "brand-paced": partial(brand, is_paced=True),
    "two-brands": partial(brand, count=2),
    "weekly-rhythm": weekly_rhythm,
    "capped-after-rise": capped_after_rise,
    "demand-returns": demand_returns,
    "auctions": auctions,
    "hill": hill,
    "hill-alike": partial(hill, are_alike=True),
}


class Outcome(NamedTuple):
    """What following the advice came to, beside leaving the budgets alone."""

    gain: float
    """The gain in expected sales, as a fraction."""
    spend: float
    """The spend, as a multiple of that without advice."""
    advice: list[adsel.Advice]


def follow(world: World, seed: int, has_column: bool, has_total: bool, weeks: int = 12) -> Outcome:
    """Enter the advice for so many `weeks`, and then leave the budgets as they are.

    The report `has_column` of budgets or not, and the buyer `has_total` to give as `--budget`.
    """
    rng = np.random.default_rng([seed, 1])
    delivery = rng.lognormal(-(_DELIVERY_SD**2) / 2, _DELIVERY_SD, (DAYS, len(world.budgets)))
    unadvised = np.minimum(world.budgets * delivery, world.demand)
    total = float(unadvised.sum(axis=1).mean()) if has_total else None
    names = [f"Campaign {number + 1}" for number in range(len(world.budgets))]
    budgets, advice = pd.Series(world.budgets, names), []
    spend, sales = np.zeros((2, *delivery.shape))
    for day in range(DAYS):
        if day in range(DAYS_BEFORE_ADVICE, DAYS, 7)[:weeks]:
            report = _report(spend[:day], sales[:day], budgets)
            report = report if has_column else report.drop(columns="Budget")
            advice.append(adsel.next_ad(report, budget=total))
            budgets = advice[-1].ads["budget"].reindex(names).fillna(budgets)
        spend[day] = np.minimum(budgets * delivery[day], world.demand[day])
        luck = rng.lognormal(-(_DAY_SD**2) / 2, _DAY_SD, len(names))
        sales[day] = rng.poisson(world.expected_sales(spend, day) * luck)
    advised_days = range(DAYS_BEFORE_ADVICE, DAYS)
    with_advice, without = (
        sum(world.expected_sales(costs, day).sum() for day in advised_days)
        for costs in (spend, unadvised)
    )
    spent = spend[advised_days].sum() / unadvised[advised_days].sum()
    return Outcome(with_advice / without - 1, spent, advice)


def _report(spend: Floats, sales: Floats, budgets: "pd.Series[float]") -> pd.DataFrame:
    """Return the days as a platform exports them, with today's budget in every row."""
    day, campaign = spend.nonzero()
    columns = {"Day": np.datetime64("2025-01-01") + day, "Campaign": budgets.index[campaign]}
    columns |= {"Budget": budgets.to_numpy()[campaign], "Cost": spend[day, campaign]}
    orders = sales[day, campaign]
    rows = pd.DataFrame(columns | {"Conversions": orders, "Conv. value": _ORDER_VALUE * orders})
    return rows.round({"Budget": 2, "Cost": 2})


def _spends(rng: np.random.Generator, count: int, total: float) -> Floats:
    sizes = rng.lognormal(0, 0.5, count)
    return total * sizes / sizes.sum()


def _demand_noise(rng: np.random.Generator) -> Floats:
    return rng.lognormal(-0.02, 0.2, (DAYS, 1))
