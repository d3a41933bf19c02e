"""Write the demo's two synthetic reports, laid out as downloads. Every name and figure is invented.

python sweeps/synthetic_reports.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 0
LAST_DAY = "2026-11-24"

LINE_ITEMS = {  # share of the impressions, click rate, revenue of a click
    "Home loans": (0.30, 0.0040, 0.54),
    "City breaks": (0.20, 0.0075, 0.31),
    "Meal kits": (0.14, 0.0060, 0.28),
    "Running shoes": (0.14, 0.0080, 0.18),
    "Phone games": (0.22, 0.0110, 0.10),
}
AD_UNITS = {  # impressions a day, multiple of the click rate
    "Top banner": (60_000, 1.0),
    "In article": (45_000, 1.3),
    "Sidebar": (30_000, 0.5),
}
CAMPAIGNS = {  # daily budget, the most that its searches or audience can take, ROAS at that spend
    "Brand terms": (300, 120, 7.0),
    "Shopping": (350, np.inf, 4.2),
    "Non-brand": (300, np.inf, 3.6),
    "Competitors": (230, np.inf, 2.2),
    "Display": (200, np.inf, 1.6),
}
ORDER_VALUE = 45.0
ELASTICITY = 0.7  # twice the spend brings 1.6 times the sales
WEEK = np.array([1.05, 1.05, 1.05, 1.0, 0.95, 0.9, 1.0])  # visits, from Monday to Sunday


def drift(rng: np.random.Generator, days: int, ads: int) -> np.ndarray:
    """Return a factor on each ad's rate, which wanders by about 10% over some weeks."""
    persistence = 0.97
    logs = rng.normal(0, 0.1, (days, ads))
    for day in range(1, days):
        logs[day] = persistence * logs[day - 1] + (1 - persistence**2) ** 0.5 * logs[day]
    return np.exp(logs)


def publisher(rng: np.random.Generator, days: int = 120) -> pd.DataFrame:
    """Return a report like Ad Manager's: line items, paid by the click, rotate in each ad unit."""
    dates = pd.date_range(end=LAST_DAY, periods=days)
    shares, click_rates, prices = np.array([*LINE_ITEMS.values()]).T
    sizes, positions = np.array([*AD_UNITS.values()]).T
    shape = (days, len(AD_UNITS), len(LINE_ITEMS))

    visits = WEEK[dates.day_of_week] * rng.lognormal(0, 0.08, days)
    impressions = np.outer(visits, sizes)[..., None] * shares * rng.lognormal(0, 0.05, shape)
    impressions = impressions.round().astype(int)
    rates = click_rates * drift(rng, days, len(LINE_ITEMS))[:, None] * positions[:, None]
    clicks = rng.binomial(impressions, rates * rng.lognormal(0, 0.1, shape))
    rows = pd.MultiIndex.from_product(
        [dates, AD_UNITS, LINE_ITEMS], names=["Date", "Ad unit", "Line item"]
    )
    columns = {
        "Total impressions": impressions.ravel(),
        "Total clicks": clicks.ravel(),
        "Total revenue": (clicks * prices).ravel(),
    }
    return pd.DataFrame(columns, rows).reset_index()


def advertiser(rng: np.random.Generator, days: int = 90) -> pd.DataFrame:
    """Return a report like Google Ads': each campaign spends its budget, or its demand if less."""
    dates = pd.date_range(end=LAST_DAY, periods=days)
    budgets, demand, roas = np.array([*CAMPAIGNS.values()]).T
    usual = np.minimum(budgets, demand)

    cost = usual * WEEK[dates.day_of_week, None] * rng.normal(0.97, 0.05, (days, len(CAMPAIGNS)))
    expected = roas * usual * (cost / usual) ** ELASTICITY * drift(rng, days, len(CAMPAIGNS))
    orders = rng.poisson(expected / ORDER_VALUE)
    value = rng.gamma(4 * orders, ORDER_VALUE / 4)  # an order's value varies by half
    rows = pd.MultiIndex.from_product([dates, CAMPAIGNS], names=["Day", "Campaign"])
    columns = {
        "Campaign status": "Enabled",
        "Budget": np.tile(budgets, days),
        "Currency code": "USD",
        "Cost": cost.ravel(),
        "Conversions": orders.ravel(),
        "Conv. value": value.ravel(),
    }
    return pd.DataFrame(columns, rows).reset_index()


def write_reports(folder: Path, seed: int = SEED) -> None:
    """Write both reports into the folder, each under a title that says it is synthetic."""
    for name, report in {"synthetic_report": publisher, "synthetic_budget": advertiser}.items():
        table = report(np.random.default_rng(seed))
        title = f"A synthetic report: the {report.__name__} of make demo\n\n"
        text = table.to_csv(index=False, float_format="%.2f", lineterminator="\n")
        (folder / f"{name}.csv").write_text(title + text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_reports(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
