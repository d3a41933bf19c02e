"""The page of `adsel next --html`: one file, with its figures inside, that needs no network."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from adsel.advice import sentences, tables
from adsel.advice.estimates import Estimates
from adsel.advice.money import as_money
from adsel.advice.notes import Level
from adsel.advice.result import Advice
from adsel.basics.compiling import as_numpy
from adsel.basics.errors import InputError
from adsel.basics.files import write_whole
from adsel.basics.numbers import number
from adsel.basics.tables import Table
from adsel.histories.calendar import PROVEN, RECENT, period_of
from adsel.histories.history import History, index_dates
from adsel.reading import Reading
from adsel.report.figures import advice as figures
from adsel.report.figures.lettering import Lettering
from adsel.report.figures.style import as_png, styled
from adsel.report.templates import render
from adsel.report.time_series import MOST_DAYS, payoff_series, rate_series

_MOST_ROWS, _MOST_PLACEMENTS, _MOST_IN_ALL_PLACEMENTS = 200, 40, 10
_MOST_PANELS, _MOST_DRAWN = 36, 18  # on the page; ads of one placement


@dataclass
class Section:
    """A placement, or the whole of a report that has none."""

    name: str
    ads: pd.DataFrame
    table: Table
    too_close: list[str]
    drawn: int
    """The figures show this many of its first ads."""
    images: dict[str, bytes] = field(default_factory=dict)


def check_target(path: Path, reports: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse to replace anything but a page, so that `--html a.csv b.csv` loses no download."""
    path = path.expanduser()
    try:
        if not path.exists():
            return
        if not path.is_file():
            what = "a folder" if path.is_dir() else "no ordinary file"
            raise InputError(f"{path} is {what}. Name a file for the page, such as advice.html.")
        files = (Path(report).expanduser() for report in reports)
        if any(file.exists() and path.samefile(file) for file in files):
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
    """Write the page for advice on those days. `reading` says how they were read."""
    period = period_of(days.dates if isinstance(days, History) else index_dates(days.index))
    if isinstance(days, pd.DataFrame):
        seen = days.mask(reading.absent) if reading else days
        content = _about_a_pick(advice, seen, (reading and reading.payoff) or "payoff")
    else:
        assert advice.estimates
        content = _about_a_split(advice, advice.estimates)
    notes = sentences.all_notes(advice)
    warnings = [f"Warning: {reading.warning}"] if reading and reading.warning else []
    warnings += [note.text for note in notes if note.level == Level.WARNING]
    page = render(
        "advice_page.html.jinja",
        advice=advice,
        source=reading and Path(reading.source).name,
        summary=_summary(reading) if reading else [],
        warnings=warnings,
        remarks=[note.text for note in notes if note.level == Level.ACTION],
        details=[note.text for note in notes if note.level == Level.DETAIL],
        period=period,
        when=sentences.when(advice, period),
        recent=RECENT[period],
        proven=PROVEN[period],
        most_days=MOST_DAYS if len(days) > MOST_DAYS else 0,
        **content,
    )
    try:
        write_whole(Path(os.path.realpath(path.expanduser())), page)
    except OSError as error:
        raise _unwritable(path, error) from None


def _summary(reading: Reading) -> list[str]:
    """Return how the report was read. The page is sent on, so it shows no file's path."""
    summary = replace(reading, warning=None).summary()
    for path in sorted({reading.source, *reading.files}, key=len, reverse=True):
        summary = summary.replace(path, Path(path).name or path)
    return summary.split("\n  ")


def _unwritable(path: Path, error: OSError) -> InputError:
    """Return the error that tells the user why the page cannot be written."""
    why = "a file stands in place of its folder" if isinstance(error, FileExistsError) else None
    return InputError(f"the page cannot be written to {path} ({why or error.strerror}).")


def _about_a_pick(advice: Advice, table: pd.DataFrame, payoff: str) -> dict[str, object]:
    """Return the page's content for advice on daily totals, which names one ad."""
    columns = tables.pick_columns(advice, _MOST_ROWS)
    ads, too_close = tables.by_merit(advice), sentences.too_close_to_call(advice, advice.ads)
    section = Section("", ads, tables.as_table(columns), too_close, min(len(ads), _MOST_DRAWN))
    all_series = payoff_series(advice, table, ads[:_MOST_DRAWN])
    lettering = _lettering([section], payoff)
    with styled(lettering):
        section.images["payoffs"] = as_png(figures.over_time(all_series, payoff, lettering))
    heading = [f"Slots by {payoff}." if advice.metadata.slots else f"Show {advice.ad}"]
    return {"heading": heading, "sections": [section], "largest": None, "left_out": 0}


def _about_a_split(advice: Advice, estimates: Estimates) -> dict[str, object]:
    """Return the page's content for a split of traffic or budget, with a section a placement."""
    placements = _by_moves(advice, estimates.history)
    panels = _MOST_PANELS // (2 if advice.is_budget else 1)
    each = _MOST_DRAWN if len(placements) == 1 else 6 if 6 * len(placements) <= panels else 3
    sections = []
    for rank, (name, ads) in enumerate(placements[:_MOST_PLACEMENTS]):
        table = tables.as_table(_moves(advice, ads[:_MOST_ROWS]))
        drawn = min(each, len(ads)) if rank < panels // each else 0
        sections.append(Section(name, ads, table, sentences.too_close_to_call(advice, ads), drawn))
    _draw(advice, estimates, [section for section in sections if section.drawn])
    largest = None
    if len(placements) > 1 and not advice.metadata.slots:
        ads = _largest_first(pd.concat([ads for _, ads in placements]))[:_MOST_IN_ALL_PLACEMENTS]
        columns = _moves(advice, ads)
        columns.pop("Chance best", None)  # it is among the ads of one placement
        largest = tables.as_table({"Placement": list(ads["placement"])} | columns)
        largest = largest._replace(words=(*largest.words, 1))
    return {
        "heading": sentences.heading(advice),
        "sections": sections,
        "largest": largest,
        "left_out": len(placements) - len(sections),
    }


def _by_moves(advice: Advice, history: History) -> list[tuple[str, pd.DataFrame]]:
    """Return each placement's ads, the placement with the largest move first.

    Each ad has its `move`, in exposure a day, and its `column` in the history.
    """
    places = history.placements or [""] * len(history.ads)
    columns = {pair: n for n, pair in enumerate(zip(places, history.ads, strict=True))}
    lately = history.by_placement(history.exposures[history.recent_rows()])
    traffic = lately.sum(axis=0) / np.maximum(np.count_nonzero(lately, axis=0), 1)
    usual, placements = dict(zip(history.placement_names, traffic, strict=True)), []
    for name, ads in tables.by_placement(advice):
        if advice.is_budget:
            move = ads["amount"] - ads["recent_amount"]
        else:
            move = (ads["share"] - ads["recent_share"]) * usual[name]
        ads = ads.assign(move=move, column=[columns[name, ad] for ad in ads.index])
        placements.append((name, _largest_first(ads)))
    return sorted(placements, key=lambda placement: -placement[1]["move"].abs().max())


def _largest_first(ads: pd.DataFrame) -> pd.DataFrame:
    """Sort the ads by the size of their moves, up or down."""
    return ads.iloc[np.argsort(-ads["move"].abs().to_numpy(), kind="stable")]


def _moves(advice: Advice, ads: pd.DataFrame) -> tables.Columns:
    """Return the terminal's table, with the size of each move after the names of the ad."""
    assert advice.measure
    columns, measure = tables.split_columns(advice, "", ads, len(ads), in_full=True), advice.measure
    if advice.metadata.slots:
        return columns
    sizes = ads["move"].abs()
    if advice.is_budget:
        texts = [as_money(size, measure) for size in sizes]
    else:
        texts = [f"{size:,.0f}" if sizes.max() >= 10 else number(round(size, 2)) for size in sizes]
    moves = [
        ("+" if move > 0 else "-") + text if text.strip("0.") else text
        for move, text in zip(ads["move"], texts, strict=True)
    ]
    naming = list(columns.items())[: 2 if "id" in ads else 1]
    return dict(naming) | {"Move": moves} | columns


def _draw(advice: Advice, estimates: Estimates, sections: list[Section]) -> None:
    """Add the figures to each section: its rates and, on spend, its response curves."""
    measure = estimates.history.measure
    drawn = [section.ads[: section.drawn] for section in sections]
    with as_numpy():
        all_series = iter(rate_series(advice, estimates, pd.concat(drawn)))
    lettering = _lettering(sections, measure.rate)
    with styled(lettering):
        for section, ads in zip(sections, drawn, strict=True):
            own = [next(all_series) for _ in ads.index]
            section.images["rates"] = as_png(figures.over_time(own, measure.rate, lettering))
            if advice.is_budget:
                section.images["curves"] = as_png(figures.curves(estimates, ads, lettering))


def _lettering(sections: list[Section], unit: str) -> Lettering:
    """Return a lettering that can write the unit and the name of each ad that is drawn."""
    names = [ad for section in sections for ad in section.ads.index[: section.drawn]]
    return Lettering([unit, *names])
