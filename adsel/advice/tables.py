"""The advice as a heading and tables of text, which the terminal and the page lay out."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from adsel.advice.answer import Advice
from adsel.advice.money import as_money
from adsel.advice.rates import Rates
from adsel.basics.arrays import Bools
from adsel.basics.numbers import decimals, format_share, number, percent
from adsel.basics.text import some_of
from adsel.histories.calendar import Period, period_from
from adsel.histories.measure import Measure

Columns = dict[str, list[str]]
"""Each heading's cells. The first column names the ads."""

_MOST_IDLE = 8
_MATTERS = 0.02  # as a share, or as a chance of being best
_CLEAR = 0.7  # a chance of being best
_CLOSE = 0.3  # times the largest such chance


def when(advice: Advice, period: Period) -> str:
    return period_from(np.datetime64(advice.date), period) if advice.date else f"the next {period}"


def heading(advice: Advice, rates: Rates) -> list[str]:
    history, measure, spending = rates.history, rates.history.measure, advice.spending
    day = when(advice, history.period)
    if advice.metadata.slots:
        return [f"Slots by {measure.rate}, for {day}."]
    if spending is None:
        return [f"Split of the {measure.divided} for {day}. Rates are {measure.rate}."]
    budget, recent = (as_money(one, measure) for one in (spending.budget, spending.recent))
    lately = "as lately" if budget == recent else f"against {recent} lately"
    currency = f" {measure.spend_currency}" if measure.spend_currency else ""
    line = f"Budget for {day}: {budget}{currency}, {lately}."
    if rates.belief.is_blank:
        return [line]
    payoff, present = spending.payoff, spending.present_payoff
    expected = history.measure.format_payoff(payoff)
    change = f" ({percent(payoff / present - 1)})" if 0 < present < 2 * payoff < 4 * present else ""
    return [line, f"Expect {expected}, against {number(present)} from the present split{change}."]


def by_placement(advice: Advice) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each placement's ads, with the largest shares first. Slots go by their rates."""
    ads = advice.ads.assign(placement=advice.ads.get("placement", ""))
    ads["order"] = ads["placement"].factorize()[0]
    keys = ["expected", "share"] if advice.metadata.slots else ["share", "expected"]
    ads = ads.sort_values(["order", *keys], ascending=[True, False, False])
    for name, group in ads.groupby("placement", sort=False):
        yield str(name), group


def split_table(advice: Advice, rates: Rates, name: str, ads: pd.DataFrame, most: int) -> Columns:
    """Up to `most` ads of the placement `name`, and one row for the rest."""
    measure, is_shown = rates.history.measure, _shown(ads, most, advice.spending is not None)
    shown, rest = ads[is_shown], ads[~is_shown]
    columns = {name or "Ad": list(shown.index)}
    if "id" in ads:
        columns["ID"] = list(shown["id"].fillna(""))
    moves = _moves(shown, advice, measure)
    columns |= moves | (_returns(shown, rates) if advice.spending else _rates(shown, measure))
    if not (advice.spending or advice.metadata.slots):
        columns["Chance best"] = [*map(_chance, shown["chance_best"])]
    if len(rest):
        sums = rest.select_dtypes("number").sum().to_frame().T
        last = _moves(sums, advice, measure) | {name or "Ad": [f"{len(rest):,} more"]}
        columns = {title: cells + last.get(title, [""]) for title, cells in columns.items()}
    return columns


def by_merit(advice: Advice) -> pd.DataFrame:
    """Of daily totals: the ad to show, and then the others."""
    ads = advice.ads
    merit = (ads["expected"] + ads["exploration"]).mask(ads.index == advice.ad, np.inf)
    return ads.loc[merit.sort_values(ascending=False, kind="stable").index]


def pick_table(advice: Advice, most: int) -> Columns:
    ads, ranked = advice.ads, by_merit(advice)[:most]
    text = _formatter(ranked["expected"], digits=4)
    titles = {"expected": "Expected payoff", "uncertainty": "Uncertainty (sd)"}
    titles |= {"exploration": "Value of exploring"}
    more = len(ads) > most
    return {"Ad": [*ranked.index] + [f"{len(ads) - most:,} more"] * more} | {
        title: [*map(text, ranked[key])] + [""] * more for key, title in titles.items()
    }


def doubt(advice: Advice, ads: pd.DataFrame) -> list[str]:
    """Of which ad is best. On a curve all get their part, so that is not the question."""
    chances = ads["chance_best"].sort_values(ascending=False, kind="stable")
    if (
        advice.elasticity < 1
        or advice.metadata.slots
        or len(ads) < 2
        or not chances.iloc[0] < _CLEAR
    ):
        return []
    *first, last = chances.index[: max((chances > chances.iloc[0] * _CLOSE).sum(), 2)]
    names = f"{', '.join(first)} and {last}" if len(first) < 4 else f"the best {len(first) + 1} ads"
    return [f"The data cannot tell {names} apart yet."]


def remarks(advice: Advice) -> list[str]:
    """The notes, and which ads are left out."""
    lines = list(advice.notes)
    for why in ("paused", "idle"):
        if ads := [ad for ad in advice.idle if (ad in advice.metadata.paused) == (why == "paused")]:
            lines.append(f"Left out as {why}: {some_of(ads, _MOST_IDLE)}.")
    if advice.idle:
        lines[-1] += " --new AD brings one back."
    return lines


def _shown(ads: pd.DataFrame, most: int, is_spend: bool) -> Bools:
    new, recent, chance = (ads[one].to_numpy() for one in ("share", "recent_share", "chance_best"))
    weight = np.maximum.reduce([new, recent, 0 * chance if is_spend else chance])
    shown: Bools = np.argsort(np.argsort(-weight - new, kind="stable")) < most
    shown &= (weight >= _MATTERS) | (len(ads) <= most) | (weight.max() < _MATTERS) | is_spend
    shown |= (~shown).sum() == 1  # it would take the same line to count it
    return shown


def _moves(ads: pd.DataFrame, advice: Advice, measure: Measure) -> Columns:
    shares = {"Recent share": [*map(format_share, ads["recent_share"])]}
    if advice.spending:
        pairs = list(zip(ads["recent_amount"], ads["amount"], strict=True))
        shares = {
            "Spend now": [as_money(now, measure) for now, _ in pairs],
            "Advised": [as_money(new, measure) if new else "pause" for _, new in pairs],
            "Change": [
                f"{max(new / now - 1, -0.99):+z,.0%}" if now and new else "" for now, new in pairs
            ],
        }
    elif not advice.metadata.slots:
        shares["New share"] = [*map(format_share, ads["share"])]
    return shares | (
        {"Weight": [f"{one:,.0f}" for one in ads["weight"]]} if "weight" in ads else {}
    )


def _rates(ads: pd.DataFrame, measure: Measure) -> Columns:
    rates = ads[["observed", "expected", "true_low", "true_high"]] * measure.scale
    observed, expected, low, high = (rates[one].map(_formatter(rates["expected"])) for one in rates)
    return {"Logged": [*observed], "Expected": [*expected], "90% range": [*low + " to " + high]}


def _returns(ads: pd.DataFrame, rates: Rates) -> Columns:
    """Per unit spent or, where the payoff is a count, the cost of one."""
    figures = ads[["observed", "true_low", "true_high", "marginal"]].copy()
    figures.loc[ads["amount"] == 0, "marginal"] = np.nan
    titles = ["Return", "True return (90%)", "Marginal return"]
    if not rates.history.measure.is_money:
        metric = rates.history.measure.metric
        one = {"clicks": "click", "impressions": "1,000 impressions"}.get(str(metric), "conversion")
        figures = (1000 if metric == "impressions" else 1) / figures.where(figures > 0)
        figures = figures.iloc[:, [0, 2, 1, 3]]
        titles = [f"Cost per {one}", "True cost (90%)", "Marginal cost"]
    text = _formatter(figures.iloc[:, 1:3].mean(axis=1).nsmallest(max(len(ads) // 2, 1) + 1))
    observed, low, high, marginal = (figures[one].map(text) for one in figures)
    if not rates.history.measure.is_money:
        observed = observed.mask(ads["observed"] == 0, "none paid")
    return dict(zip(titles, ([*observed], [*low + " to " + high], [*marginal]), strict=True))


def _formatter(values: "pd.Series[float]", digits: int = 3) -> Callable[[float], str]:
    """One number of decimals for a table, at which the largest value has that many digits."""
    places = decimals(float(values.abs().fillna(0).max()) or 1.0, digits)
    return lambda value: "–" if math.isnan(value) else f"{value:z,.{places}f}"


def _chance(chance: float) -> str:
    return "<1%" if chance < 0.005 else ">99%" if chance > 0.995 else f"{chance:.0%}"
