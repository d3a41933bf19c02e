"""What an ad's results in one placement are worth in the others.

python -m benchmarks.revenue.placements
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

import adsel
from adsel.beliefs.rates import rate_belief
from adsel.histories.market import Market
from benchmarks.support import cases
from benchmarks.support.measuring import show
from benchmarks.support.traffic_cases import history

TRAFFICS = 0.3, 0.03, 0.003
_FOLDS, _WINDOW = 10, 28
POLICIES = {
    "With sharing": adsel.make_policy("vi-cor-split"),
    "Without": adsel.make_policy("vi-cor-split", correlated=False),
}


def hidden_pair_errors(days: adsel.History, linked: bool = False) -> tuple[float, float]:
    """Return the RMS error in a hidden pair's log rate, by the belief and by its placement's mean.

    In each window of four weeks, the pairs with 1,000 impressions and a payoff in its last week are
    hidden a tenth at a time, and their rates of that week predicted. `linked` keeps only the
    pairs whose ad is known in another placement.
    """
    errors = []
    for stop in range(_WINDOW, len(days) + 1, 14):
        window = days[stop - _WINDOW : stop]
        paid, given = window.payoffs[-7:].sum(axis=0), window.exposures[-7:].sum(axis=0)
        known = (paid > 0) & (given >= 1000)
        truth = np.log(np.where(known, paid, 1) / given.clip(1))
        fold = np.random.default_rng(stop).permutation(len(known)) % _FOLDS
        for hidden in (known & (fold == number) for number in range(_FOLDS)):
            rest = window.replace(
                **{name: table * ~hidden for name, table in window.tables.items()}
            )
            belief, others = rate_belief(rest), (known & ~hidden).astype(float)
            count = window.by_placement(others)[window.placement_of]
            mean = window.by_placement(truth * others)[window.placement_of] / count.clip(1)
            ours = (
                np.log(belief.forecast.rate)
                - (belief.forecast.effect_var + belief.forecast.daily_noise) / 2
            )
            elsewhere = np.bincount(window.ad_of, others)[window.ad_of]
            judged = hidden & (count > 0) & (elsewhere >= linked)
            errors.append((np.array([ours, mean]) - truth)[:, judged])
    return tuple(np.sqrt((np.hstack(errors) ** 2).mean(axis=1)))


def error_rows() -> Iterator[list[str]]:
    for payoff, linked in product(("revenue", "clicks"), (False, True)):
        ours, plain = hidden_pair_errors(history("publisher_traffic", payoff), linked)
        name = f"{payoff}, {'ads known elsewhere' if linked else 'all pairs'}"
        yield [name, f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.2f}"]


def sharing_cases() -> list[cases.Case]:
    played = [
        (f"Publisher, {payoff}", history("publisher_traffic", payoff))
        for payoff in ("revenue", "clicks")
    ] * 10
    settings = {"ads": 14, "days": 120, "spread": 0.5, "drift": 0.3, "lifetime": 40}
    settings |= {"impressions": 100_000, "placements": 6, "position_bias": 0.8}
    for link in (0.9, 0.0):
        markets = (Market(**settings, link=link, seed=seed) for seed in range(100))
        played += [(f"Synthetic, link {link:g}", market.history()) for market in markets]
    return [
        cases.Case(f"{name}, traffic {traffic}", days[:24], days[24:], traffic)
        for traffic in TRAFFICS
        for name, days in played
    ]


def main() -> None:
    show("A hidden pair's log rate", ["", "Error", "The placement's mean", "Ratio"], error_rows())
    scores = cases.by_table(cases.league(POLICIES, sharing_cases())).T.drop("mean").sort_index()
    cases.show_scores("Scores", scores.assign(Gain=scores["With sharing"] - scores["Without"]))


if __name__ == "__main__":
    main()
