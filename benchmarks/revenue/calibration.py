"""Whether the uncertainty of `adsel next` is true: its intervals, forecasts and chances.

python -m benchmarks.revenue.calibration
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import adsel
from adsel.beliefs.rates import RateBelief, rate_belief
from adsel.histories.market import Market
from adsel.planner.splits import chance_best
from benchmarks.support.measuring import show
from benchmarks.support.traffic_cases import TABLES, history

_FIRST_DAY, _WEEK = 7, 7
_PLAYED = [(table, "clicks") for table in TABLES]
_PLAYED += [("account_traffic", "revenue"), ("publisher_traffic", "revenue")]


def beliefs(days: adsel.History, first: int) -> Iterator[tuple[int, RateBelief]]:
    """Return the belief before each day, which has seen the whole log until then."""
    belief = rate_belief(days[:first])
    for day in range(first, len(days)):
        yield day, belief
        belief = belief.update(days.payoffs[day], days.exposures[day], days.events[day])


def forecasts(days: adsel.History) -> pd.DataFrame:
    """Return what was forecast and seen, for each day of an ad that had run the week before."""
    cells, rates, ran = [], days.rates, days.ran
    for day, belief in beliefs(days, _FIRST_DAY):
        week = slice(day - _WEEK, day)
        given, paid = days.exposures[week].sum(axis=0), days.payoffs[week].sum(axis=0)
        usual = given / ran[week].sum(axis=0).clip(1)
        columns = [usual, days.exposures[day], rates[day], belief.mean, *belief.interval(usual)]
        cells.append(np.column_stack([*columns, paid / given.clip(1)])[ran[day] & (given > 0)])
    names = ["usual", "exposure", "rate", "expected", "low", "high", "last_week"]
    return pd.DataFrame(np.vstack(cells), columns=names)


def interval_rows() -> Iterator[list[str]]:
    for table, payoff in _PLAYED:
        cells = forecasts(history(table, payoff))
        held = cells["rate"].between(cells["low"], cells["high"])
        thirds = held.groupby(pd.qcut(cells["usual"].rank(method="first"), 3), observed=True).mean()
        paid = cells["rate"] @ cells["exposure"]
        errors = (
            (cells[name] - cells["rate"]).abs() @ cells["exposure"] / paid
            for name in ("expected", "last_week")
        )
        yield [f"{TABLES[table]}, {payoff}", *(f"{value:.1%}" for value in (*thirds, *errors))]


def unseen_rows() -> Iterator[list[str]]:
    """Hide every third ad for 90 days, and set its expected rate against its next week's."""
    for table, payoff in _PLAYED:
        days, ratios = history(table, payoff), []
        for first in range(0, len(days) - 119, 30):
            window = days[first : first + 120]
            hidden = (np.arange(len(days.ads)) % 3 == 0) & window[:23].ran.any(axis=0)
            seen = ~((np.arange(113) >= 23)[:, None] & hidden)
            known = window[:113]
            known = known.replace(**{name: table * seen for name, table in known.tables.items()})
            ran = hidden & window[113:].ran.any(axis=0)
            rates = window[113:].payoffs.sum(axis=0)[ran] / window[113:].exposures.sum(axis=0)[ran]
            ratios.append([rate_belief(known).mean[ran].sum(), rates.sum()])
        expected, paid = np.sum(ratios, axis=0)
        yield [f"{TABLES[table]}, {payoff}", f"{expected / paid:.2f}"]


def chance_rows(markets: int = 60) -> Iterator[list[str]]:
    said, best = [], []
    for seed in range(markets):
        impressions, drift = (300, 3000, 30_000)[seed % 3], (0.0, 0.3)[seed % 2]
        market = Market(ads=6, days=60, spread=0.3, drift=drift, impressions=impressions, seed=seed)
        truth = market.model_copy(update={"noise": 0.0}).true_rates()
        for day, belief in beliefs(market.history(), 1):
            if not belief.is_blank:
                said += list(chance_best(*belief.among(np.arange(market.ads))))
                best += list(truth[day] == truth[day].max())
    bins = pd.cut(said, [0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1], include_lowest=True)
    for _, cells in pd.DataFrame({"said": said, "best": best}).groupby(bins, observed=True):
        yield [f"{cells['said'].mean():.1%}", f"{cells['best'].mean():.1%}", f"{len(cells):,}"]


def main() -> None:
    sizes = [f"Held, {size} third" for size in ("smallest", "middle", "largest")]
    show("The 90% interval", ["", *sizes, "Error", "Error of last week's rate"], interval_rows())
    show("An ad unseen for 90 days", ["", "Expected ÷ paid"], unseen_rows())
    show("The chance of being best, on synthetic markets", ["Said", "Was", "Ads"], chance_rows())


if __name__ == "__main__":
    main()
