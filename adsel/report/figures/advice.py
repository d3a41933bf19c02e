"""The figures on the page of the advice: a panel for each of some ads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from adsel.advice.estimates import Estimates
from adsel.basics.arrays import Dates, Floats
from adsel.histories.calendar import PROVEN
from adsel.report.figures.layout import SMALL, WIDTH, inches, panels, short_number
from adsel.report.figures.lettering import Lettering
from adsel.report.figures.style import COLOURS, DARK_GREY, GREY, date_axis
from adsel.report.time_series import MOST_DAYS, TimeSeries

_BLUE, _ORANGE = COLOURS[:2]
_COLUMNS, _HEIGHT, _LEFT, _TITLE_SIZE = 3, 1.35, 0.6, 9
_KEY = 0.4  # inches, above the panels
_ALIKE = 6.0  # the largest ratio between panels that one scale can show
_OFF_THE_SCALE = "off the scale"


def over_time(all_series: Sequence[TimeSeries], unit: str, lettering: Lettering) -> Figure:
    """Draw each ad's logged figures by day, with what was expected and what is expected next."""
    figure, axes = _named_panels([series.ad for series in all_series], lettering)
    is_seen = np.isfinite([series.logged for series in all_series]).any(axis=0)
    first = int(is_seen.argmax()) if is_seen.any() else 0
    scales = _scales([[*_bulk(series.logged), *_next_day(series)] for series in all_series])
    for panel, series, bottom, top in zip(axes, all_series, *scales, strict=True):
        days, expected = series.days[first:], series.expected[:, first:]
        _time_axis(panel, days)
        panel.set_ylim(bottom, top)
        _dots(panel, days[:-1], series.logged[first:], DARK_GREY, "logged")
        if np.isfinite(expected[0, :-1]).any():
            _line(panel, days, expected)
        if np.isfinite(expected[0, -1]):
            ends = expected[1:, -1].clip(bottom, top)
            panel.plot(days[[-1, -1]], ends, color=_ORANGE, clip_on=False)
            _point(panel, days[-1], expected[0, -1], _ORANGE, "expected next")
        if np.isnan(series.logged).all():
            panel.text(0.5, 0.5, "not run", ha="center", transform=panel.transAxes)
    _key(figure, lettering(unit, 50))
    return figure


def curves(estimates: Estimates, ads: pd.DataFrame, lettering: Lettering) -> Figure:
    """Draw each campaign's response curve, with its logged days and its present and advised spend.

    `ads` has each one's `column` in the history. Where a budget is kept, as when the campaign
    cannot spend more, the curve ends at the present spend, since it would promise too much beyond.
    """
    history, columns = estimates.history, ads["column"].to_numpy()
    log, period = history.select(columns)[-MOST_DAYS:], history.period
    is_recent = history.recent_rows(PROVEN)[-MOST_DAYS:]
    spend, paid = np.where(log.ran, [log.exposures, log.payoffs], np.nan)
    curve = estimates.curve._replace(usual=estimates.curve.usual[columns])
    true = np.array([estimates.belief.mean, *estimates.belief.true_interval()])
    true = (true * estimates.support)[:, None, columns]

    amounts = ads[["recent_amount", "amount"]].to_numpy().T
    payoffs = true[0] * curve.effective(amounts)
    _, rights = _scales(list(np.vstack([amounts, log.exposures[is_recent]]).T))
    bottoms, tops = _scales(
        [[*point, *_bulk(days)] for point, days in zip(payoffs.T, paid[is_recent].T, strict=True)]
    )
    is_kept = ads["budget"].isna().to_numpy()
    across = np.linspace(0, 1, 40)[:, None] ** 2 * np.where(is_kept, amounts[0], rights)
    lines = true * curve.effective(across)

    figure, axes = _named_panels(list(ads.index), lettering)
    for ad, panel in enumerate(axes):
        panel.set(xlim=(0, rights[ad]), ylim=(bottoms[ad], tops[ad]))
        lately = f"last {PROVEN[period]} {period}s"
        for days, colour, label in ((~is_recent, GREY, "earlier"), (is_recent, DARK_GREY, lately)):
            shown = days & (spend[:, ad] <= rights[ad])
            _dots(panel, spend[shown, ad], paid[shown, ad], colour, label)
        _line(panel, across[:, ad], lines[..., ad])
        _point(panel, amounts[0, ad], payoffs[0, ad], "white", "now", size=9)
        _point(panel, amounts[1, ad], payoffs[1, ad], _ORANGE, "advised")
        panel.locator_params(axis="x", integer=False)
        panel.xaxis.set_major_formatter(short_number)
    _key(figure, f"{lettering(history.measure.payoff, 22)} (up) for spend (across)")
    return figure


def _named_panels(names: list[str], lettering: Lettering) -> tuple[Figure, list[Axes]]:
    """Return a figure with a panel for each name, which is shortened to fit above it."""
    columns = 2 if len(names) in (2, 4) else _COLUMNS
    figure, axes = panels(len(names), columns, _HEIGHT, _LEFT, below=0.3, right=0.2, above=_KEY)
    for panel, name in zip(axes, names, strict=True):
        room, letters = panel.get_position().width * WIDTH + 0.2, 100
        while (width := inches([lettering(name, letters)]) * _TITLE_SIZE / SMALL) > room:
            letters = min(int(len(lettering(name, letters)) * room / width), letters - 1)
        panel.set_title(lettering(name, letters), size=_TITLE_SIZE, pad=8)
    return figure, axes


def _key(figure: Figure, title: str) -> None:
    """Write one line above the panels: what they measure, and what each mark means."""
    marks = {
        label: mark
        for panel in figure.axes
        for mark, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if _OFF_THE_SCALE in marks:  # it goes last, whichever panel had it first
        marks[_OFF_THE_SCALE] = marks.pop(_OFF_THE_SCALE)
    middle = 1 - _KEY / 2 / figure.get_size_inches()[1]
    figure.text(0.01, middle, title, va="center", weight="bold")
    if len({(panel.get_xlim(), panel.get_ylim()) for panel in figure.axes}) > 1:
        below = 1 - 0.95 * _KEY / figure.get_size_inches()[1]
        figure.text(0.01, below, "Each ad has its own scale.", va="center", size=SMALL)
    options = {"ncols": len(marks), "columnspacing": 1.0, "handletextpad": 0.4}
    figure.legend(marks.values(), marks, loc="center right", bbox_to_anchor=(1, middle), **options)


def _bulk(values: Floats) -> Floats:
    """Return the range of most values, so that a few outliers do not flatten the rest."""
    seen = values[np.isfinite(values)]
    return np.quantile(seen, [0.02, 0.95]) if len(seen) else seen


def _next_day(series: TimeSeries) -> list[float]:
    """Return what the scale must hold of the day advised: its mean, and a moderate upper end."""
    mean, _, high = series.expected[:, -1]
    return [mean, min(high, 2 * abs(mean))]


def _scales(values: Sequence[ArrayLike]) -> tuple[Floats, Floats]:
    """Return the ends of axes that hold 0 and each panel's values. Similar panels share them."""
    ends = np.array(
        [[np.nanmin(panel, initial=0), np.nanmax(panel, initial=0)] for panel in values]
    )
    spans = ends[:, 1] - ends[:, 0]
    if spans.max() <= _ALIKE * spans[spans > 0].min(initial=np.inf):
        ends[:], spans[:] = (ends.min(), ends.max()), np.ptp(ends)
    return ends[:, 0], ends[:, 1] + np.where(spans > 0, 0.2 * spans, 1.0)


def _dots(panel: Axes, x: Floats | Dates, y: Floats, colour: str, label: str) -> None:
    """Draw logged days as dots. Those above or below the panel are crosses at its edge."""
    within = y.clip(*panel.get_ylim())
    marks = [(within == y, "o", 2, label), (within != y, "x", 4, _OFF_THE_SCALE)]
    for which, marker, size, name in marks:
        if (days := which & np.isfinite(y)).any():
            style: dict[str, Any] = {"color": colour, "ms": size, "mew": 0.7, "clip_on": False}
            panel.plot(x[days], within[days], marker, label=name, **style)


def _line(panel: Axes, x: Floats | Dates, expected: Floats) -> None:
    """Draw the expected figure as a line, within the band of its 90% range."""
    mean, low, high = expected
    panel.plot(x, mean, color=_BLUE, linewidth=1.3, label="expected")
    panel.fill_between(x, low, high, color=_BLUE, alpha=0.2, linewidth=0, label="90% range")


def _point(panel: Axes, x: Any, y: float, colour: Any, label: str, size: float = 6) -> None:
    """Mark one point with a ringed dot."""
    panel.plot(x, y, "o", mfc=colour, mec="black", mew=0.8, ms=size, label=label, clip_on=False)


def _time_axis(panel: Axes, days: Floats | Dates) -> None:
    """Fit the horizontal axis to the days, and keep its outer labels within the panel."""
    if days.dtype.kind == "M":
        date_axis(panel, days.astype("datetime64[D]"), ticks=3)
    if len(days) > 1:
        panel.set_xlim(days[0], days[-1])
        first, *_, last = panel.get_xticklabels()
        first.set_horizontalalignment("left")
        last.set_horizontalalignment("right")
