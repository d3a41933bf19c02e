"""The answer of `adsel next`: for people, as JSON, or as an ad server's weights."""

import csv
import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout

import numpy as np
import pandas as pd

from adsel.basics.arrays import Floats
from adsel.basics.text import counted, for_csv, printable, some_of
from adsel.cli.printing import print_table, utf8_stdout
from adsel.histories.history import Measure
from adsel.playing.question import Advice

_MOST_ADS, _MOST_ADS_IN_A_PLACEMENT, _MOST_PLACEMENTS, _MOST_IDLE = 15, 6, 40, 8
_MATTERS = 0.02  # as a share, or as a chance of being best
_CLEAR = 0.7  # a chance of being best
_CLOSE = 0.3  # times the largest such chance


def print_json(advice: Advice, policy: str) -> None:
    figures = advice.ads.reset_index().astype(object)
    answer = {
        "ad": advice.ad,
        "policy": policy,
        "per": advice.measure.per if advice.measure else "day",
    }
    lists = {"idle": advice.idle, "ads": figures.where(figures.notna(), None).to_dict("records")}
    print(json.dumps(answer | lists, indent=2))


def print_weights(advice: Advice) -> None:
    writer = csv.writer(utf8_stdout(), lineterminator="\n")
    has_placements = "placement" in advice.ads
    writer.writerow(["placement"] * has_placements + ["ad", "weight"])
    for placement, ads in _by_placement(advice):
        for ad, weight in zip(ads.index, _weights(ads["share"].to_numpy()), strict=True):
            writer.writerow([for_csv(placement)] * has_placements + [for_csv(ad), f"{weight:g}"])


def print_pick(advice: Advice) -> None:
    ads = advice.ads[["expected", "uncertainty", "exploration"]]
    merit = (ads["expected"] + ads["exploration"]).mask(ads.index == advice.ad, np.inf)
    ranked = ads.loc[merit.sort_values(ascending=False, kind="stable").index]
    number = _formatter(float(ranked["expected"].abs().fillna(0).max()))
    print(f"Show {printable(advice.ad)}\n")
    rows = [[ad, *map(number, figures)] for ad, *figures in ranked[:_MOST_ADS].itertuples()]
    if len(ranked) > _MOST_ADS:
        rows.append([f"{len(ranked) - _MOST_ADS:,} more", "", "", ""])
    print_table(["Ad", "Expected payoff", "Uncertainty (sd)", "Value of exploring"], rows)
    _print_lines(_doubt(advice.ads))


def print_split(advice: Advice, measure: Measure, when: str) -> None:
    divided = "spend" if measure.is_spend else measure.per
    print(printable(f"Split of the {divided} for {when}. Rates are {measure.rate}."))
    placements = list(_by_placement(advice))
    choices = [(name, ads) for name, ads in placements if len(ads) > 1] or placements
    most = _MOST_ADS if len(choices) == 1 else _MOST_ADS_IN_A_PLACEMENT
    for name, ads in choices[:_MOST_PLACEMENTS]:
        print()
        header = [name or "Ad", "Recent share", "New share", "Rate", "90% range", "Chance best"]
        print_table([printable(one) for one in header], _rows(ads, measure.scale, most))
        _print_lines(_doubt(ads), gap=False)
    left = {
        "with less traffic": len(choices[_MOST_PLACEMENTS:]),
        "with only one ad on offer": len(placements) - len(choices),
    }
    _print_lines(
        [f"{counted(n, 'more placement')} {why}: --csv has all." for why, n in left.items() if n]
    )


def print_remarks(advice: Advice, aside: bool) -> None:
    """`aside` sends them to standard error, out of a script's way."""
    lines = list(advice.notes)
    if advice.idle:
        lines.append(f"Left out as idle: {some_of(advice.idle, _MOST_IDLE)}.")
        lines.append("  --offer AD names each ad to choose among, and --new AD adds one to these.")
    with redirect_stdout(sys.stderr if aside else sys.stdout):
        _print_lines(lines, gap=not aside)


def _print_lines(lines: list[str], gap: bool = True) -> None:
    if lines:
        print("\n" * gap + "\n".join(map(printable, lines)))


def _by_placement(advice: Advice) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each placement's ads, with the largest shares first."""
    ads = advice.ads.assign(placement=advice.ads.get("placement", ""))
    ads["order"] = ads["placement"].factorize()[0]
    ads = ads.sort_values(["order", "share", "expected"], ascending=[True, False, False])
    for name, group in ads.groupby("placement", sort=False):
        yield str(name), group


def _rows(ads: pd.DataFrame, scale: int, most: int) -> Iterator[list[str]]:
    weight = np.maximum.reduce(
        [ads[name].to_numpy() for name in ("share", "recent_share", "chance_best")]
    )
    shown = np.argsort(np.argsort(-weight - ads["share"].to_numpy(), kind="stable")) < most
    shown &= (weight >= _MATTERS) | (len(ads) <= most) | (weight.max() < _MATTERS)
    shown |= (~shown).sum() == 1  # it would take the same line to count it
    number = _formatter(scale * float(ads["expected"].abs().to_numpy()[shown].max()), digits=3)
    for ad, one in zip(ads.index[shown], ads[shown].to_dict("records"), strict=True):
        rate, low, high = (number(scale * one[name]) for name in ("expected", "low", "high"))
        shares = _percent(one["recent_share"]), _percent(one["share"])
        yield [ad, *shares, rate, f"{low} to {high}", _chance(one["chance_best"])]
    if not shown.all():
        recent, share, chance = (
            ads[["recent_share", "share", "chance_best"]].to_numpy()[~shown].sum(axis=0)
        )
        yield [
            f"{(~shown).sum():,} more",
            _percent(recent),
            _percent(share),
            "",
            "",
            _chance(chance),
        ]


def _doubt(ads: pd.DataFrame) -> list[str]:
    chances = ads["chance_best"].sort_values(ascending=False, kind="stable")
    if len(chances) < 2 or not chances.iloc[0] < _CLEAR:
        return []
    *first, last = chances.index[: max((chances > chances.iloc[0] * _CLOSE).sum(), 2)]
    names = f"{', '.join(first)} and {last}" if len(first) < 4 else f"the best {len(first) + 1} ads"
    return [f"The data cannot tell {names} apart yet."]


def _weights(shares: Floats) -> Floats:
    """Percentages to two decimals that sum to 100, by largest remainders."""
    exact = 10_000 * shares / shares.sum()
    whole = np.floor(exact + 1e-6)
    whole[np.argsort(whole - exact, kind="stable")[: round(10_000 - whole.sum())]] += 1
    return np.asarray(whole / 100)


def _formatter(largest: float, digits: int = 4) -> Callable[[float], str]:
    """One number of decimals for a table, at which its largest figure has that many digits."""
    decimals = min(max(digits - 1 - math.floor(math.log10(largest or 1.0)), 0), 12)
    return lambda value: "–" if math.isnan(value) else f"{value:z,.{decimals}f}"


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{round(100 * share, 6):.1f}%"  # ties to even


def _chance(chance: float) -> str:
    return "<1%" if chance < 0.005 else ">99%" if chance > 0.995 else f"{chance:.0%}"
