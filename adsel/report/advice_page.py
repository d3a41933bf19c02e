"""The page of `adsel next --html`: one file, with its figures inside, that needs no network."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from adsel.advice import tables
from adsel.advice.answer import Advice
from adsel.advice.money import as_money
from adsel.advice.rates import Rates
from adsel.basics.compiling import as_numpy
from adsel.basics.errors import InputError
from adsel.basics.files import write_whole
from adsel.basics.numbers import number
from adsel.histories.calendar import PROVEN, RECENT, period_of
from adsel.histories.history import History, index_dates
from adsel.reading import Reading
from adsel.report.courses import MOST_DAYS, payoff_courses, rate_courses
from adsel.report.figures import advice as figures
from adsel.report.figures.lettering import Lettering
from adsel.report.figures.style import as_png, styled
from adsel.report.tables import Cell, Table
from adsel.report.templates import render

_MOST_ROWS, _MOST_PLACEMENTS, _MOST_IN_ALL_PLACEMENTS = 200, 40, 10
_MOST_PANELS, _MOST_DRAWN = 36, 18  # on the page; ads of one placement


@dataclass
class Section:
    """A placement, or the whole of a report that has none."""

    name: str
    ads: pd.DataFrame
    table: Table
    doubt: list[str]
    drawn: int
    """How many of its first ads the figures show."""
    images: dict[str, bytes] = field(default_factory=dict)


def check_target(path: Path, reports: Iterable[str | os.PathLike[str]]) -> None:
    """A page replaces only a page, so that `--html a.csv b.csv` loses no download either."""
    path = path.expanduser()
    try:
        if not path.exists():
            return
        if not path.is_file():
            what = "a folder" if path.is_dir() else "no ordinary file"
            raise InputError(f"{path} is {what}. Name a file for the page, such as advice.html.")
        read = (Path(one).expanduser() for one in reports)
        if any(one.exists() and path.samefile(one) for one in read):
            raise InputError(f"{path} is the report that is read. Name another file for the page.")
        with path.open("r+b") as file:
            is_page = file.read(15).lower() in (b"", b"<!doctype html>")
    except OSError as error:
        raise _unwritable(path, error) from None
    if not is_page and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} exists and is no page. Name another file, such as advice.html.")


def write_page(
    path: Path, advice: Advice, days: History | pd.DataFrame, reading: Reading | None
) -> None:
    period = period_of(days.dates if isinstance(days, History) else index_dates(days.index))
    if isinstance(days, pd.DataFrame):
        seen = days.mask(reading.absent) if reading else days
        content = _about_a_pick(advice, seen, (reading and reading.payoff) or "payoff")
    else:
        assert advice.rates
        content = _about_a_split(advice, advice.rates)
    page = render(
        "advice_page.html.jinja",
        advice=advice,
        source=reading and Path(reading.source).name,
        summary=reading.summary().split("\n  ") if reading else [],
        remarks=tables.remarks(advice),
        period=period,
        when=tables.when(advice, period),
        recent=RECENT[period],
        proven=PROVEN[period],
        most_days=MOST_DAYS if len(days) > MOST_DAYS else 0,
        **content,
    )
    try:
        write_whole(Path(os.path.realpath(path.expanduser())), page)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    why = "a file stands in place of its folder" if isinstance(error, FileExistsError) else None
    return InputError(f"the page cannot be written to {path} ({why or error.strerror}).")


def _about_a_pick(advice: Advice, table: pd.DataFrame, payoff: str) -> dict[str, object]:
    columns = tables.pick_table(advice, _MOST_ROWS)
    ads, doubt = tables.by_merit(advice), tables.doubt(advice, advice.ads)
    section = Section("", ads, _table(columns), doubt, min(len(ads), _MOST_DRAWN))
    courses, lettering = (
        payoff_courses(advice, table, ads[:_MOST_DRAWN]),
        _lettering([section], payoff),
    )
    with styled(lettering):
        section.images["payoffs"] = as_png(figures.over_time(courses, payoff, lettering))
    heading = [f"Slots by {payoff}." if advice.metadata.slots else f"Show {advice.ad}"]
    return {"heading": heading, "sections": [section], "largest": None, "left_out": 0}


def _about_a_split(advice: Advice, rates: Rates) -> dict[str, object]:
    placements = _by_moves(advice, rates.history)
    panels = _MOST_PANELS // (2 if advice.spending else 1)
    each = _MOST_DRAWN if len(placements) == 1 else 6 if 6 * len(placements) <= panels else 3
    sections = []
    for rank, (name, ads) in enumerate(placements[:_MOST_PLACEMENTS]):
        table = _table(_moves(advice, rates, ads[:_MOST_ROWS]))
        drawn = min(each, len(ads)) if rank < panels // each else 0
        sections.append(Section(name, ads, table, tables.doubt(advice, ads), drawn))
    _draw(advice, rates, [one for one in sections if one.drawn])
    largest = None
    if len(placements) > 1 and not advice.metadata.slots:
        ads = _largest_first(pd.concat([ads for _, ads in placements]))[:_MOST_IN_ALL_PLACEMENTS]
        columns = _moves(advice, rates, ads)
        columns.pop("Chance best", None)  # it is among the ads of one placement
        largest = _table({"Placement": list(ads["placement"])} | columns, words=(0, 1))
    return {
        "heading": tables.heading(advice, rates),
        "sections": sections,
        "largest": largest,
        "left_out": len(placements) - len(sections),
    }


def _by_moves(advice: Advice, history: History) -> list[tuple[str, pd.DataFrame]]:
    """Each placement's ads with their `move`, in exposure a day, and their `column` in the history.
    The placement with the largest move comes first."""
    places = history.placements or [""] * len(history.ads)
    columns = {pair: n for n, pair in enumerate(zip(places, history.ads, strict=True))}
    lately = history.by_placement(history.exposures[history.recent_rows()])
    traffic = lately.sum(axis=0) / np.maximum(np.count_nonzero(lately, axis=0), 1)
    usual, placements = dict(zip(history.placement_names, traffic, strict=True)), []
    for name, ads in tables.by_placement(advice):
        if advice.spending:
            move = ads["amount"] - ads["recent_amount"]
        else:
            move = (ads["share"] - ads["recent_share"]) * usual[name] * (not advice.metadata.slots)
        ads = ads.assign(move=move, column=[columns[name, ad] for ad in ads.index])
        placements.append((name, _largest_first(ads)))
    return sorted(placements, key=lambda one: -one[1]["move"].abs().max())


def _largest_first(ads: pd.DataFrame) -> pd.DataFrame:
    return ads.iloc[np.argsort(-ads["move"].abs().to_numpy(), kind="stable")]


def _moves(advice: Advice, rates: Rates, ads: pd.DataFrame) -> tables.Columns:
    """The terminal's table, with the size of each move after the columns that name the ad."""
    columns, measure = tables.split_table(advice, rates, "", ads, len(ads)), rates.history.measure
    if advice.metadata.slots:
        return columns
    sizes = ads["move"].abs()
    if advice.spending:
        texts = [as_money(one, measure) for one in sizes]
    else:
        texts = [f"{one:,.0f}" if sizes.max() >= 10 else number(round(one, 2)) for one in sizes]
    moves = [
        ("+" if move > 0 else "-") + text if text.strip("0.") else text
        for move, text in zip(ads["move"], texts, strict=True)
    ]
    return dict(list(columns.items())[: 1 + ("id" in ads)]) | {"Move": moves} | columns


def _draw(advice: Advice, rates: Rates, sections: list[Section]) -> None:
    measure, drawn = rates.history.measure, [one.ads[: one.drawn] for one in sections]
    with as_numpy():
        courses = iter(rate_courses(advice, rates, pd.concat(drawn)))
    lettering = _lettering(sections, measure.rate)
    with styled(lettering):
        for section, ads in zip(sections, drawn, strict=True):
            own = [next(courses) for _ in ads.index]
            section.images["rates"] = as_png(figures.over_time(own, measure.rate, lettering))
            if advice.spending:
                section.images["curves"] = as_png(figures.curves(rates, ads, lettering))


def _lettering(sections: list[Section], unit: str) -> Lettering:
    return Lettering([unit, *(ad for one in sections for ad in one.ads.index[: one.drawn])])


def _table(columns: tables.Columns, words: tuple[int, ...] = (0,)) -> Table:
    rows = [[*map(Cell, row)] for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows, words)
