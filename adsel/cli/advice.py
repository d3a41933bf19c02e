"""The answer of `adsel next`: for people, as JSON, or as a file for an ad server or a platform."""

import csv
import json
import sys
from contextlib import redirect_stdout

from adsel.advice import sentences, tables
from adsel.advice.money import decimals
from adsel.advice.result import Advice
from adsel.advice.weights import apportioned
from adsel.basics.progress import say
from adsel.basics.text import counted, for_csv, join_names, printable
from adsel.cli.printing import print_lines, print_table, utf8_stdout

_MOST_ADS, _MOST_ADS_IN_A_PLACEMENT, _MOST_PLACEMENTS = 15, 5, 40


def print_json(advice: Advice, policy: str) -> None:
    """Print the whole advice, for scripts."""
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
        "forecast": advice.forecast and advice.forecast._asdict(),
    }
    print(json.dumps(answer, indent=2))


def print_percentages(advice: Advice) -> None:
    """Print each ad's share of its placement as CSV, in per cent."""
    writer = csv.writer(utf8_stdout(), lineterminator="\n")
    has_placements = "placement" in advice.ads
    writer.writerow(["placement", "ad", "weight"] if has_placements else ["ad", "weight"])
    for placement, ads in tables.by_placement(advice):
        for ad, weight in zip(ads.index, apportioned(ads["share"].to_numpy(), 10_000), strict=True):
            names = [placement, ad] if has_placements else [ad]
            writer.writerow([*map(for_csv, names), f"{weight / 100:g}"])


def print_entries(advice: Advice) -> None:
    """Print whole weights or daily budgets as CSV, beside the report's own names and ids.

    A campaign whose budget is to stay has no row. Nor has one to pause, as no platform takes a
    budget of 0. Headings are in English, the only language that Google Ads Editor imports.
    """
    metadata, key = advice.metadata, "weight" if "weight" in advice.ads else "budget"
    headings = list(dict.fromkeys(name for cells in metadata.cells.values() for name in cells))
    places = decimals(advice.measure) if key == "budget" and advice.measure else 0
    placed = [metadata.placement_heading or "placement"] if "placement" in advice.ads else []
    titles = [metadata.english_headings.get(name, name) for name in headings] or ["ad"]
    writer = csv.writer(utf8_stdout(), lineterminator="\n")
    writer.writerow(map(for_csv, [*placed, *titles, key.capitalize()]))
    guarded: list[str] = []
    for placement, ads in tables.by_placement(advice):
        entries = ads[key] if key == "weight" else ads[key][ads[key] > 0]
        for ad, entry in zip(entries.index, entries, strict=True):
            cells = metadata.cells.get(ad) or dict.fromkeys(headings[:1], ad)
            names = [placement] * len(placed) + ([cells.get(name, "") for name in headings] or [ad])
            writer.writerow([*map(for_csv, names), f"{entry:.{places}f}"])
            guarded += [name for name in names if for_csv(name) != name]
    if guarded:
        say(
            f"So that no spreadsheet runs it as a formula, an apostrophe leads "
            f"{join_names(guarded)}. Remove it if you import by name."
        )


def print_pick(advice: Advice) -> None:
    """Print the ad to show, and how the others compare."""
    if not advice.metadata.slots:
        print(f"Show {printable(advice.ad)}\n")
    print_table(tables.as_table(tables.pick_columns(advice, _MOST_ADS)))
    print_lines(sentences.too_close_to_call(advice, advice.ads))


def print_split(advice: Advice, verbose: bool) -> None:
    """Print the split of each placement in which there is a choice."""
    print_lines(sentences.heading(advice), gap=False)
    placements = list(tables.by_placement(advice))
    choices = [(name, ads) for name, ads in placements if len(ads) > 1 or advice.is_budget]
    choices = choices or placements
    most = _MOST_ADS if len(choices) == 1 else _MOST_ADS_IN_A_PLACEMENT
    for name, ads in choices[:_MOST_PLACEMENTS]:
        print()
        print_table(tables.as_table(tables.split_columns(advice, name, ads, most, verbose)))
        print_lines(sentences.too_close_to_call(advice, ads), gap=False)
    left = {
        "with less traffic": len(choices[_MOST_PLACEMENTS:]),
        "with only one ad on offer": len(placements) - len(choices),
    }
    print_lines(
        [f"{counted(n, 'more placement')} {why}: --csv has all." for why, n in left.items() if n]
    )


def print_remarks(advice: Advice, verbose: bool, aside: bool) -> None:
    """Print the notes. `aside` sends them to standard error, out of a script's way."""
    with redirect_stdout(sys.stderr if aside else sys.stdout):
        print_lines(sentences.remarks(advice, verbose), gap=not aside)
