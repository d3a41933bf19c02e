"""The advice as tables of text, which the terminal and the page lay out."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from adsel.advice.money import as_money
from adsel.advice.result import Advice
from adsel.basics.arrays import Bools
from adsel.basics.numbers import decimals, format_share
from adsel.basics.tables import Table
from adsel.histories.measure import Measure

Columns = dict[str, list[str]]
"""Each heading's cells. The first column names the ads."""

_MATTERS = 0.02  # as a share, or as a chance of being best
_WORDS = "Placement", "Why"
_OPTIONAL = "Chance best", "90% range", "ID", "Expected"


def as_table(columns: Columns) -> Table:
    """Return the advice's columns as a table."""
    marginal = [title for title in columns if title.startswith("Marginal")]
    return Table.of(columns, _WORDS, [*marginal, *_OPTIONAL])


def level_name(advice: Advice) -> str:
    """Return the report's own word for its ads, such as `Campaign`."""
    return advice.metadata.level or "Ad"


def by_placement(advice: Advice) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each placement's ads, with the largest shares first. Slots go by their rates."""
    ads = advice.ads.assign(placement=advice.ads.get("placement", ""))
    ads["order"] = ads["placement"].factorize()[0]
    keys = ["expected", "share"] if advice.metadata.slots else ["share", "expected"]
    ads = ads.sort_values(["order", *keys], ascending=[True, False, False])
    for name, group in ads.groupby("placement", sort=False):
        yield str(name), group


def split_columns(
    advice: Advice, placement: str, ads: pd.DataFrame, most: int, in_full: bool
) -> Columns:
    """Return up to `most` ads of a placement, and one row for the rest.

    `in_full` adds the marginal rate of a budget.
    """
    assert advice.measure
    measure, is_shown = advice.measure, _shown(ads, most, advice.is_budget)
    shown, rest, first = ads[is_shown], ads[~is_shown], placement or level_name(advice)
    columns = {first: list(shown.index)}
    if "id" in ads:
        columns["ID"] = list(shown["id"].fillna(""))
    columns |= _moves(shown, advice, measure)
    if advice.is_budget:
        columns |= _budgets(shown, advice, measure) | _returns(shown, measure, in_full)
    else:
        columns |= _rates(shown, measure)
    if not advice.metadata.slots:
        if not advice.is_budget:
            columns["Chance best"] = [*map(_chance, shown["chance_best"])]
        columns["Why"] = list(shown["reason"])
    if len(rest):
        sums = rest.select_dtypes("number").sum().to_frame().T
        last = _moves(sums, advice, measure) | {first: [f"{len(rest):,} more"]}
        columns = {title: cells + last.get(title, [""]) for title, cells in columns.items()}
    return columns


def by_merit(advice: Advice) -> pd.DataFrame:
    """Return the ads of advice on daily totals: the one to show, and then the others."""
    ads = advice.ads
    merit = (ads["expected"] + ads["exploration"]).mask(ads.index == advice.ad, np.inf)
    return ads.loc[merit.sort_values(ascending=False, kind="stable").index]


def pick_columns(advice: Advice, most: int) -> Columns:
    """Return up to `most` ads of advice on daily totals, and one row that counts the rest."""
    ranked = by_merit(advice)[:most]
    text = _formatter(ranked["expected"], digits=4)
    columns = {
        level_name(advice): [*ranked.index],
        "Expected payoff": [*map(text, ranked["expected"])],
        "Uncertainty (sd)": [*map(text, ranked["uncertainty"])],
        "Value of exploring": [*map(text, ranked["exploration"])],
    }
    if more := len(advice.ads) - len(ranked):
        for index, cells in enumerate(columns.values()):
            cells.append("" if index else f"{more:,} more")
    return columns


def _shown(ads: pd.DataFrame, most: int, is_budget: bool) -> Bools:
    """Return which ads get a row: those with the largest shares or chances, now or next."""
    new, recent, chance = (ads[key].to_numpy() for key in ("share", "recent_share", "chance_best"))
    weight = np.maximum.reduce([new, recent, 0 * chance if is_budget else chance])
    shown: Bools = np.argsort(np.argsort(-weight - new, kind="stable")) < most
    shown &= (weight >= _MATTERS) | (len(ads) <= most) | (weight.max() < _MATTERS) | is_budget
    shown |= (~shown).sum() == 1  # it would take the same line to count it
    return shown


def _moves(ads: pd.DataFrame, advice: Advice, measure: Measure) -> Columns:
    if advice.is_budget:
        pairs = list(zip(ads["recent_amount"], ads["amount"], strict=True))
        columns = {
            "Spend now": [as_money(now, measure) for now, _ in pairs],
            "Advised": [as_money(new, measure) if new else "pause" for _, new in pairs],
            "Change": [_change(now, new) for now, new in pairs],
        }
        if not _has_own_budgets(advice):
            columns["Change"] = list(np.where(ads["budget"].isna(), "keep", columns["Change"]))
    else:
        columns = {"Recent share": [*map(format_share, ads["recent_share"])]}
        if not advice.metadata.slots:
            columns["New share"] = [*map(format_share, ads["share"])]
    if "weight" in ads:
        columns["Weight"] = [f"{weight:,.0f}" for weight in ads["weight"]]
    return columns


def _change(now: float, new: float) -> str:
    return f"{max(new / now - 1, -0.99):+z,.0%}" if now and new and now != new else ""


def _has_own_budgets(advice: Advice) -> bool:
    """Return whether the report has budgets, or one to enter differs from the advised spend."""
    ads = advice.ads
    return bool(
        ads["current_budget"].notna().any() or (ads["budget"] - ads["amount"]).abs().max() > 0
    )


def _budgets(ads: pd.DataFrame, advice: Advice, measure: Measure) -> Columns:
    """Return the present budgets and those to enter, where they say more than the spend."""
    if not _has_own_budgets(advice):
        return {}

    def text(budget: float, otherwise: str) -> str:
        return otherwise if math.isnan(budget) else as_money(budget, measure) if budget else "pause"

    columns = {"New budget": [text(budget, "keep") for budget in ads["budget"]]}
    if advice.ads["current_budget"].notna().any():
        columns = {"Budget now": [text(budget, "–") for budget in ads["current_budget"]]} | columns
    return columns


def _rates(ads: pd.DataFrame, measure: Measure) -> Columns:
    rates = ads[["observed", "expected", "true_low", "true_high"]] * measure.scale
    observed, expected, low, high = (rates[key].map(_formatter(rates["expected"])) for key in rates)
    return {"Logged": [*observed], "Expected": [*expected], "90% range": [*low + " to " + high]}


def _returns(ads: pd.DataFrame, measure: Measure, in_full: bool) -> Columns:
    """Return the ROAS or, where the payoff is a count, the cost of one."""
    figures = ads[["observed", "true_low", "true_high", "marginal"]].copy()
    figures.loc[ads["amount"] == 0, "marginal"] = np.nan
    if not measure.is_money:
        figures = (1000 if measure.metric == "impressions" else 1) / figures.where(figures > 0)
        figures = figures.iloc[:, [0, 2, 1, 3]]
    typical = figures.iloc[:, 1:3].mean(axis=1).nsmallest(max(len(ads) // 2, 1) + 1)
    if measure.is_money and typical.max() > 0.1:  # buyers write a ROAS with two decimals
        typical = typical.clip(1, 9)
    text = _formatter(typical)
    observed, low, high, marginal = (figures[key].map(text) for key in figures)
    ranges = low + " to " + high
    if not measure.is_money:
        observed = observed.mask(ads["observed"] == 0, "none paid")
        ranges = ranges.mask(high == "–", "over " + low).mask(low == "–", "–")
    columns = {measure.rate_name: [*observed], "90% range": [*ranges]}
    return columns | {f"Marginal {measure.rate_name}": [*marginal]} if in_full else columns


def _formatter(values: "pd.Series[float]", digits: int = 3) -> Callable[[float], str]:
    """Return a format with the decimals at which the largest value has that many digits."""
    places = decimals(float(values.abs().fillna(0).max()) or 1.0, digits)
    return lambda value: "–" if math.isnan(value) else f"{value:z,.{places}f}"


def _chance(chance: float) -> str:
    return "<1%" if chance < 0.005 else ">99%" if chance > 0.995 else f"{chance:.0%}"
