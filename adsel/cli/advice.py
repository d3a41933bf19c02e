"""The answer of `adsel next`: for people, as JSON, or as a file for an ad server or a platform."""

import csv
import json
import sys
from contextlib import redirect_stdout

from adsel.advice import tables
from adsel.advice.answer import Advice
from adsel.advice.money import decimals
from adsel.advice.rates import Rates
from adsel.advice.weights import apportioned
from adsel.basics.progress import say
from adsel.basics.text import counted, for_csv, join_names, printable
from adsel.cli.printing import print_columns, print_lines, utf8_stdout

_MOST_ADS, _MOST_ADS_IN_A_PLACEMENT, _MOST_PLACEMENTS = 15, 5, 40


def print_json(advice: Advice, policy: str) -> None:
    figures = advice.ads.reset_index().astype(object)
    answer = {
        "ad": advice.ad,
        "policy": policy,
        "per": advice.measure.per if advice.measure else "day",
        "date": advice.date,
        "elasticity": advice.elasticity,
        "notes": advice.notes,
        "idle": advice.idle,
        "ads": figures.where(figures.notna(), None).to_dict("records"),
    }
    print(json.dumps(answer, indent=2))


def print_percentages(advice: Advice) -> None:
    writer = csv.writer(utf8_stdout(), lineterminator="\n")
    has_placements = "placement" in advice.ads
    writer.writerow(["placement"] * has_placements + ["ad", "weight"])
    for placement, ads in tables.by_placement(advice):
        for ad, weight in zip(ads.index, apportioned(ads["share"].to_numpy(), 10_000), strict=True):
            names = [placement] * has_placements + [ad]
            writer.writerow([*map(for_csv, names), f"{weight / 100:g}"])


def print_entries(advice: Advice) -> None:
    """Whole weights or amounts, beside the report's own names and ids.

    No platform takes a budget of 0, so an ad to pause has no row.
    """
    metadata, is_weight = advice.metadata, "weight" in advice.ads
    headings = list(dict.fromkeys(one for cells in metadata.cells.values() for one in cells))
    places = 0 if is_weight or not advice.measure else decimals(advice.measure)
    placed = [metadata.placement_heading or "placement"] * ("placement" in advice.ads)
    writer = csv.writer(utf8_stdout(), lineterminator="\n")
    titles = [*placed, *(headings or ["ad"]), "Weight" if is_weight else "Budget"]
    writer.writerow(map(for_csv, titles))
    guarded: list[str] = []
    for placement, ads in tables.by_placement(advice):
        for ad, entry in zip(ads.index, ads["weight" if is_weight else "amount"], strict=True):
            cells = metadata.cells.get(ad) or dict.fromkeys(headings[:1], ad)
            names = [placement] * len(placed) + ([cells.get(one, "") for one in headings] or [ad])
            if entry or is_weight:
                writer.writerow([*map(for_csv, names), f"{entry:.{places}f}"])
                guarded += [name for name in names if for_csv(name) != name]
    if guarded:
        say(
            f"So that no spreadsheet runs it as a formula, an apostrophe leads "
            f"{join_names(guarded)}. Remove it if you import by name."
        )


def print_pick(advice: Advice) -> None:
    if not advice.metadata.slots:
        print(f"Show {printable(advice.ad)}\n")
    print_columns(tables.pick_table(advice, _MOST_ADS))
    print_lines(tables.doubt(advice, advice.ads))


def print_split(advice: Advice, rates: Rates) -> None:
    print_lines(tables.heading(advice, rates), gap=False)
    placements = list(tables.by_placement(advice))
    choices = [one for one in placements if len(one[1]) > 1 or advice.spending] or placements
    most = _MOST_ADS if len(choices) == 1 else _MOST_ADS_IN_A_PLACEMENT
    for name, ads in choices[:_MOST_PLACEMENTS]:
        print()
        print_columns(tables.split_table(advice, rates, name, ads, most))
        print_lines(tables.doubt(advice, ads), gap=False)
    left = {
        "with less traffic": len(choices[_MOST_PLACEMENTS:]),
        "with only one ad on offer": len(placements) - len(choices),
    }
    print_lines(
        [f"{counted(n, 'more placement')} {why}: --csv has all." for why, n in left.items() if n]
    )


def print_remarks(advice: Advice, aside: bool) -> None:
    """`aside` sends them to standard error, out of a script's way."""
    with redirect_stdout(sys.stderr if aside else sys.stdout):
        print_lines(tables.remarks(advice), gap=not aside)
