"""Figures of score along one axis of the grid, with the other settings held fixed."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from adsel.policies.logged import LOGGED
from adsel.report.comparison import Comparison
from adsel.report.drill_down import MOST_PANELS
from adsel.report.figures.layout import legend_beside, panels
from adsel.report.figures.style import COLOURS, DARK_GREY, Canvas
from adsel.report.gains import gain_over_log
from adsel.report.tables import seconds
from adsel.sweep.runs import Setting

_NOISE_AXES = {"noise_var": "σ₀²", "noise_scale": "σ₀² ÷ mean training variance"}
_PLAN_AXES = {"horizon": "H", "samples": "M₀"}
_MOST_LINES = _MOST_TICKS = 8


def noise(canvas: Canvas) -> Figure | None:
    """Draw the paper's Figure 4c."""
    comparison = canvas.comparison
    lines = {axis: found for axis in _NOISE_AXES if (found := _slices(comparison, axis))}
    if not lines:
        return None
    figure, axes = panels(len(lines), 2, 2.4)
    for panel, (axis, slices) in zip(axes, lines.items(), strict=True):
        for policy, settings in slices.items():
            scores = [comparison.mean(comparison.scores[setting]) for setting in settings]
            values, label = [setting.params[axis] for setting in settings], canvas.lettering(policy)
            panel.plot(values, scores, "o-", ms=4, color=canvas.colour[policy], label=label)
        _ticks(
            panel, (setting.params[axis] for line in slices.values() for setting in line), log=True
        )
        panel.set_xlabel(_NOISE_AXES[axis])
        _score_axis(panel)
        panel.legend()
    return figure


def horizon(canvas: Canvas) -> Figure | None:
    """Draw score and time against H and M₀, for the policy with the most combinations of them."""
    comparison = canvas.comparison
    slices = _slices(comparison, "horizon", "samples", "sampler")
    if not slices:
        return None
    policy, settings = max(slices.items(), key=lambda item: len(item[1]))
    views = [(axis, lines) for axis in _PLAN_AXES if (lines := _plan_lines(settings, axis))]
    figure, axes = panels(2 * len(views), len(views), 1.7)
    for column, (axis, lines) in enumerate(views):
        above, below = axes[column], axes[column + len(views)]
        for (label, line), colour in zip(list(lines.items())[:_MOST_LINES], COLOURS, strict=False):
            values = [setting.params[axis] for setting in line]
            scores = [comparison.mean(comparison.scores[setting]) for setting in line]
            above.plot(values, scores, "o-", ms=4, color=colour, label=label)
            below.plot(
                values, [seconds(comparison, setting) for setting in line], "o-", ms=4, color=colour
            )
        for panel in (above, below):
            values = [setting.params[axis] for line in lines.values() for setting in line]
            _ticks(panel, values, log=axis == "samples")
        above.set_title(canvas.lettering(policy))
        _score_axis(above)
        above.legend()
        below.set(xlabel=f"{axis} ({_PLAN_AXES[axis]})", ylabel="seconds a run", yscale="log")
        low, high = below.get_ylim()
        below.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        below.yaxis.set_major_formatter("{x:g}")
        below.yaxis.set_minor_locator(NullLocator())
    return figure


def elasticity(canvas: Canvas) -> Figure | None:
    """Draw the gain against the elasticity, by setting if they are few, or else by policy."""
    comparison, tables = canvas.comparison, canvas.comparison.along_elasticity[:MOST_PANELS]
    settings = [setting for setting in comparison.scores if setting.policy != LOGGED]
    if not (tables and settings):
        return None
    if len(settings) <= _MOST_LINES:
        labels = [setting.label.replace(" max_growth=auto", "") for setting in settings]
        labels = (
            labels if len(set(labels)) == len(labels) else [setting.label for setting in settings]
        )
        lines = dict(zip(labels, map(comparison.alone, settings), strict=True))
    else:
        lines = {
            standing.policy: standing
            for standing in comparison.standings
            if standing.policy != LOGGED
        }
    names = [canvas.lettering(label, 48) for label in lines]
    figure, axes = panels(len(tables), 2, 2.8, legend=names)
    for panel, datasets in zip(axes, tables, strict=True):
        values = [dataset.elasticity for dataset in datasets]
        panel.axhline(0, color=DARK_GREY, lw=0.8)
        for name, standing, colour in zip(names, lines.values(), COLOURS, strict=False):
            gains = [gain_over_log(comparison, standing, dataset) for dataset in datasets]
            parts = [gain.estimate.mean / (abs(gain.baseline.sum()) or 1.0) for gain in gains]
            panel.plot(values, parts, "o-", ms=4, color=colour, label=name)
        _ticks(panel, values, log=False)
        panel.yaxis.set_major_formatter(PercentFormatter(1))
        title = canvas.lettering(datasets[0].name.rpartition("elasticity")[0].removesuffix(" at "))
        panel.set(xlabel="elasticity", ylabel="gain over your split", title=title.rstrip(", "))
    legend_beside(axes[:2][-1])
    return figure


def _slices(comparison: Comparison, axis: str, *free: str) -> dict[str, list[Setting]]:
    """Return each policy's longest (then best) run of settings that differ only along the axes."""
    groups: dict[tuple[str, str], list[Setting]] = {}
    for setting in comparison.scores:
        if type(setting.params.get(axis)) in (int, float) and setting.params[axis] > 0:
            fixed = [
                item
                for item in setting.params.items()
                if item[0] not in (axis, *free) and item != ("tail", False)  # H = 1 has no tail
            ]
            groups.setdefault((setting.policy, repr(fixed)), []).append(setting)

    def merit(group: list[Setting]) -> tuple[int, float]:
        return len(group), max(comparison.mean(comparison.scores[setting]) for setting in group)

    return {
        group[0].policy: sorted(group, key=lambda setting: setting.params[axis])
        for group in sorted(groups.values(), key=merit)
        if len(group) > 1
    }


def _plan_lines(settings: list[Setting], axis: str) -> dict[str, list[Setting]]:
    """Return lines along `axis`. Settings without samples start each line along the horizon."""
    exact = [setting for setting in settings if "samples" not in setting.params]
    other = "samples" if axis == "horizon" else "horizon"
    lines: dict[str, list[Setting]] = {}
    sampled = [setting for setting in settings if "samples" in setting.params]
    sampled.sort(key=lambda setting: (setting.params[other], setting.params[axis]))
    for setting in sampled:
        label = f"{_PLAN_AXES[other]} = {setting.params[other]}, {setting.params.get('sampler')}"
        lines.setdefault(label, list(exact) if axis == "horizon" else []).append(setting)
    return lines or ({"exact": exact} if axis == "horizon" else {})


def _score_axis(panel: Axes) -> None:
    """Make the axis at least a point high, so that no difference does not look like a slope."""
    low, high = panel.get_ylim()
    room = max(1 - (high - low), 0) / 2
    panel.set(ylabel="score", ylim=(low - room, high + room))


def _ticks(panel: Axes, values: Iterable[Any], log: bool) -> None:
    ticks = sorted(set(values))
    ticks = ticks[:: -(-len(ticks) // _MOST_TICKS)]
    panel.set_xscale("log" if log else "linear")
    panel.set_xticks(ticks, [f"{tick:.3g}" if tick < 100 else f"{tick:.0f}" for tick in ticks])
    panel.xaxis.set_minor_locator(NullLocator())
