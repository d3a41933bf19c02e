"""The paper's claims, measured by the specs in sweeps/ on the synthetic market and the real tables.

    python -m benchmarks.revenue.claims [OUT]

The sweeps and their reports stay in OUT, and a second call only reads them.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import adsel
from adsel.basics.arrays import Floats
from adsel.basics.progress import say
from adsel.driver import execute_sweep
from adsel.report import tables
from adsel.report.comparison import Comparison
from adsel.sweep.engine import connected
from adsel.sweep.spec.preparing import prepare
from adsel.tracking.location import DEFAULT_OUT, Location
from benchmarks.support.cases import DATA
from benchmarks.support.measuring import show

SWEEPS = Path(__file__).parents[2] / "sweeps"
TABLES = ("adwords_keyword_clicks", "google_ads_cpc", "google_ads_spend", "online_retail")
EARLY = 10
RELATIVE_NOISE = "noise_scale=[0.001, 0.01, 0.1, 1, 10, 100]"

Findings = Iterator[tuple[str, str]]


def swept(spec: str, table: str | None, location: Location) -> Comparison:
    data = [DATA / f"{table}.csv"] if table else []
    assignments = [f"name={spec}-{table or 'synthetic'}"]
    if table and spec == "noise":
        assignments.append(RELATIVE_NOISE)
    prepared = prepare(SWEEPS / f"{spec}.yaml", say, data, {}, assignments)
    return execute_sweep(prepared, location, None, None)[0].comparison


def table2(comparison: Comparison) -> Findings:
    scores = {standing.policy: standing.held_out for standing in comparison.standings}
    for policy in sorted(scores):
        yield f"`{policy}`", f"{comparison.mean(scores[policy]):.1f}"
    yield "Best fixed ad, in hindsight", f"{comparison.mean(comparison.best_fixed_ad()):.1f}"

    count, column = len(comparison.datasets), 1 + list(scores).index("vi-cor")
    cells = [row[column] for row in tables.by_dataset(comparison).rows[-count:]]
    yield "`vi-cor` is best", f"{sum(cell.marked for cell in cells)} of {count}"
    yield "and significantly", f"{sum('*' in cell.text for cell in cells)}"
    for first, second in [("vi-cor", "myopic"), ("ucb1-normal-cor", "ucb1-normal")]:
        yield from _lead(comparison, f"`{first}` over `{second}`", scores[first], scores[second])
    early, late = _shares(comparison, "vi-cor") - _shares(comparison, "myopic")
    yield f"`vi-cor` over `myopic`: first {EARLY} days, and after", f"{early:+z.1f}, {late:+z.1f}"
    forced = [result.forced_share for result in comparison.results.values() if result.forced_share]
    yield "Forced days of that pair", f"{np.mean(forced):.0%}"


def correlation(comparison: Comparison) -> Findings:
    header, rows, _ = tables.correlation_gains(comparison)
    synthetic = comparison.datasets[0].origin.synthetic
    for number, (name, *cells) in enumerate(rows if synthetic else rows[:1]):
        for policy, cell in zip(header[1:], cells, strict=True):
            where = f" on {name.text}" if number else ""
            yield f"`{policy}`{where}", f"{cell.text}*" if cell.marked else cell.text


def each_setting(comparison: Comparison) -> Findings:
    for setting, scores in comparison.scores.items():
        yield setting.label, f"{comparison.mean(scores):.1f}"


def _lead(comparison: Comparison, name: str, first: Floats, second: Floats) -> Findings:
    gaps = [
        comparison.difference(first, second, dataset).points.mean for dataset in comparison.datasets
    ]
    overall = comparison.difference(first, second)
    yield name, f"{overall.points:+}{'*' if overall.significant else ''}"
    yield f"{name}: ahead in", f"{sum(gap > 0 for gap in gaps)} of {len(gaps)}"


def _shares(comparison: Comparison, policy: str) -> Floats:
    """Return a policy's score over all chunks' first days, and over their other days."""
    best, shares = comparison.standing(policy).best, []
    for dataset in comparison.datasets:
        agent, days = adsel.make_policy(policy, **best.params), dataset.payoffs
        paid = [adsel.replay(agent, days[a:b], days[b:c]).payoffs for a, b, c in dataset.chunks]
        daily = np.array([np.sum(paid, axis=0), dataset.golden.sum(axis=0)])
        shares.append([np.divide(*part.sum(axis=1)) for part in np.hsplit(daily, [EARLY])])
    return 100 * np.mean(shares, axis=0)


def main() -> None:
    location = Location.of(sys.argv[1] if sys.argv[1:] else DEFAULT_OUT, None)
    studies = {
        "table2": table2,
        "correlation": correlation,
        "noise": each_setting,
        "horizon": each_setting,
    }
    with connected(None, None):
        for spec, findings in studies.items():
            columns = [dict(findings(swept(spec, name, location))) for name in (None, *TABLES)]
            names = dict.fromkeys(name for column in columns for name in column)
            rows = ([name, *(column.get(name, "") for column in columns)] for name in names)
            show(f"sweeps/{spec}.yaml", ["", "Synthetic", *TABLES], rows)


if __name__ == "__main__":
    main()
