"""A `Reading`, written out for people and as tidy CSV."""

import csv
from collections.abc import Iterator
from typing import TextIO

import numpy as np
import pandas as pd

from adsel.basics.text import counted, for_csv, printable
from adsel.histories.history import History
from adsel.reading.result import Reading

_STEPS = {"day": 1, "week": 7, "month": 31}
_LISTED = 10
_TEXT_SHOWN = 80


def describe(reading: Reading) -> Iterator[str]:
    """Yield the lines of `adsel data`, which say what was understood. They are safe to print."""
    table, history = reading.table, reading.history
    days, absent = pd.DatetimeIndex(table.index), int(reading.absent.to_numpy().sum())
    filled = ", taken as 0" if absent and not table.isna().any(axis=None) else ""
    facts = [
        ("File", reading.source),
        ("Format", reading.form),
        ("Columns", reading.columns()),
        ("Maximise", reading.goal()),
        *([("Warning", reading.warning)] if reading.warning else []),
        ("Currency", reading.currency or "not stated"),
        ("Dates", f"{days[0]:%F} to {days[-1]:%F}, {counted(len(days), reading.period)}"),
        ("Gaps", _gaps(days, _STEPS[reading.period])),
        *(
            [("Absent", f"{absent:,} of {counted(table.size, 'cell')}{filled}")]
            if history is None
            else []
        ),
        ("Summed", counted(reading.summed, "repeated row")),
        *_metadata_facts(reading),
        *(("Note", note) for note in reading.notes),
    ]
    yield from (f"{label:<9} {printable(fact)}" for label, fact in facts)
    if history is None:
        yield f"\n{counted(table.shape[1], 'ad')}"
        yield from _ads(reading)
    else:
        yield from _traffic(history, "ad", history.ads, reading.categories)
        if history.placements:
            yield from _traffic(history, "placement", history.placements, {})
    yield f"\n{counted(len(reading.skipped), 'row')} skipped"
    for index, line, reason, text in reading.skipped.itertuples():
        file = f"{printable(index[0])}, " if reading.skipped.index.nlevels > 1 else ""
        shown = printable(text if len(text) <= _TEXT_SHOWN else f"{text[:_TEXT_SHOWN]}…")
        place = f"  {file}{reading.unit} {line}: {reason}"
        yield f"{place}: {shown}" if shown else place


def _metadata_facts(reading: Reading) -> Iterator[tuple[str, str]]:
    """Yield a label and a fact for slots, paused ads and a conversion lag, where there are any."""
    if slots := reading.metadata.slots:
        yield "Slots", f'"{slots}" names slots, which cannot take each other\'s traffic'
    if paused := [f"{ad} ({status})" for ad, status in reading.metadata.paused.items()]:
        more = f", and {len(paused) - _LISTED:,} more" if len(paused) > _LISTED else ""
        yield "Paused", ", ".join(paused[:_LISTED]) + more
    if reading.findings.restated_lag:
        yield (
            "Restated",
            f"upward, as if a sale took {reading.findings.restated_lag:g} days on average",
        )


def write_csv(table: pd.DataFrame, out: TextIO) -> None:
    """Write `date,ad,payoff` by date and name, without the absent cells."""
    table = table.sort_index(axis="columns")
    day, ad = np.nonzero(table.notna().to_numpy())
    days = np.asarray(pd.DatetimeIndex(table.index).strftime("%Y-%m-%d"), object)
    ads = np.array([for_csv(name) for name in table.columns], object)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["date", "ad", "payoff"])
    writer.writerows(zip(days[day], ads[ad], table.to_numpy()[day, ad].tolist(), strict=True))


def _gaps(days: pd.DatetimeIndex, step: int) -> str:
    """Describe where neighbouring dates are more than `step` days apart."""
    before = np.flatnonzero((days[1:] - days[:-1]).days > step)
    spans = [f"between {days[i]:%F} and {days[i + 1]:%F}" for i in before[:_LISTED]]
    if len(before) > _LISTED:
        spans.append(f"and {len(before) - _LISTED:,} more")
    return f"no rows {', '.join(spans)}" if spans else "none"


def _ads(reading: Reading) -> Iterator[str]:
    """Yield a line for each ad of a table of daily totals."""
    present = ~reading.absent.to_numpy()
    days = pd.DatetimeIndex(reading.table.index).strftime("%Y-%m-%d")
    yield f"  {'first':<10}  {'last':<10}  {'absent':>6}  {'mean':>12}  ad"
    for (ad, payoffs), has in zip(reading.table.items(), present.T, strict=True):
        first, last = days[has][[0, -1]] if has.any() else ("-", "-")
        mean = f"{payoffs.mean():,.6g}" if has.any() else "-"
        category = f" ({reading.categories[ad]})" if ad in reading.categories else ""
        name = printable(f"{ad}{category}")
        yield f"  {first:<10}  {last:<10}  {np.sum(~has):>6,}  {mean:>12}  {name}"


def _traffic(
    history: History, what: str, labels: list[str], categories: dict[str, str]
) -> Iterator[str]:
    """Yield a line for each ad or placement, most exposure first. `labels` names each column's."""
    ran, measure = history.ran, history.measure
    days = np.datetime_as_string(np.asarray(history.dates))
    columns = {
        "first": ran.argmax(axis=0),
        "last": len(history) - 1 - ran[::-1].argmax(axis=0),
        "exposure": history.exposures.sum(axis=0),
        "payoff": history.payoffs.sum(axis=0),
        "pairs": 1,
    }
    how = {"first": "min", "last": "max", "exposure": "sum", "payoff": "sum", "pairs": "sum"}
    totals = pd.DataFrame(columns).groupby(np.array(labels, object)).agg(how)
    totals = totals.sort_values("exposure", ascending=False, kind="stable")
    whole = totals["exposure"].sum()
    other = "" if not history.placements else "ads" if what == "placement" else "placements"
    per = printable(measure.per)
    width = max(len(per), 14)
    yield f"\n{counted(len(totals), what)}; the rate is {printable(measure.rate)}"
    figures = f"{per:>{width}}  {'share':>6}  {'payoff':>14}  {'rate':>10}"
    last_headings = f"{other}  {what}" if other else what
    yield f"  {'first':<10}  {'last':<10}  {figures}  {last_headings}"
    for name, first, last, exposure, payoff, pairs in totals.itertuples():
        figures = (
            f"{_amount(exposure):>{width}}  {exposure / whole:>6.1%}  {_amount(payoff):>14}  "
            f"{_amount(payoff / exposure * measure.scale):>10}"
        )
        count = f"{pairs:>{len(other)},}  " if other else ""
        category = f" ({categories[name]})" if name in categories else ""
        yield f"  {days[first]}  {days[last]}  {figures}  {count}{printable(name + category)}"


def _amount(value: float) -> str:
    if value == round(value) or abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"
