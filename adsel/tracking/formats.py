"""What a sweep and its runs look like in MLflow. Users keep these, so they only ever grow."""

import csv
import io
import json
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from adsel.basics.text import for_csv
from adsel.histories.chunks import Chunk
from adsel.histories.datasets import Dataset, Origin
from adsel.histories.history import History
from adsel.histories.measure import Measure
from adsel.playing.delivery import Delivery
from adsel.playing.replay import NO_AD
from adsel.sweep.runs import (
    Finished,
    Outcome,
    PickOutcome,
    Run,
    Setting,
    SplitOutcome,
    Sweep,
    as_text,
    chunk_scores,
)

MANIFEST, OUTCOME, BELIEF = "sweep.json", "outcome.json", "belief.json"
_MOST_COLUMNS = 16
_MEASURE = ("payoff", "per", "currency", "is_count", "spend_currency")
_ENVIRONMENT = "traffic", "elasticity", "elasticity_sd"


def run_params(run: Run) -> dict[str, str]:
    settings = {name: as_text(value) for name, value in run.setting.shown.items()}
    if run.dataset.has_exposures:
        settings.setdefault("traffic", as_text(run.dataset.traffic))
        if "elasticity" in settings:  # what the policy supposes, and not what the replay does
            settings["setting.elasticity"] = settings["elasticity"]
        settings["elasticity"] = as_text(run.dataset.elasticity)
    return {"dataset": run.dataset.name, "policy": run.setting.policy, **settings}


def run_metrics(run: Run, outcome: Outcome) -> list[tuple[str, float, int]]:
    """Return each metric's name, value and step.

    Seeds are averaged, and so are chunks, except in `chunk_score`.
    """
    daily = outcome.payoffs(run.dataset).mean(axis=1)
    payoff, golden = daily.sum(axis=1), run.dataset.golden.sum(axis=1)
    scores = chunk_scores(payoff, golden)
    scored = np.flatnonzero(~np.isnan(scores))
    single = {"payoff": payoff.mean(), "regret": (golden - payoff).mean()}
    single |= {"seconds": outcome.seconds, "forced_share": outcome.forced_share}
    single |= {"score": scores[scored].mean()} if len(scored) else {}
    if isinstance(outcome, SplitOutcome):
        single["cautious_payoff"] = outcome.cautious.mean(axis=1).sum(axis=1).mean()
    single |= _first_step_gain(run.dataset, outcome)
    # MLflow's parameters are text, in which 10 sorts before 8 and no range can be asked for.
    for name, value in run.setting.shown.items():
        if type(value) in (int, float):
            single[f"setting.{name}"] = value
    curve = daily.mean(axis=0).cumsum()
    return [
        *((name, float(value), 0) for name, value in single.items()),
        *(("chunk_score", float(scores[chunk]), int(chunk)) for chunk in scored),
        *(("cumulative_payoff", total, day) for day, total in enumerate(curve.tolist(), 1)),
    ]


def _first_step_gain(dataset: Dataset, outcome: Outcome) -> dict[str, float]:
    """Return the one-day-ahead backtest's gain in per cent of the log, if the run has one."""
    if (shares := outcome.first_steps(dataset)) is None:
        return {}
    rows = np.unique(dataset.replayed)
    if (logged := dataset.history.payoffs[rows].sum()) <= 0 or dataset.origin.slots:
        return {}
    earned = Delivery(dataset.played, shares).earnings(1.0, dataset.elasticity)
    return {"first_step_gain": 100 * (earned[rows - dataset.span.start].sum() / logged - 1)}


def run_files(finished: Finished, seeds: list[int]) -> dict[str, bytes]:
    run, outcome, belief = finished
    fields = {name: np.asarray(value).tolist() for name, value in vars(outcome).items()}
    dataset, files = run.dataset, {OUTCOME: _json(fields)}
    if isinstance(outcome, PickOutcome):
        files[BELIEF] = _json({"ads": dataset.ads, **belief})
        files["picks.csv"] = _picks_csv(dataset, outcome, seeds)
    else:
        columns = {"ads": dataset.history.ads, "placements": dataset.history.placements}
        files[BELIEF] = _json({**columns, **belief})
        files["shares.csv"] = _shares_csv(dataset, outcome)
    return files


def outcome_from(content: bytes) -> Outcome:
    fields: dict[str, Any] = {
        name: np.array(value) if isinstance(value, list) else value
        for name, value in json.loads(content).items()
    }
    return PickOutcome(**fields) if "picks" in fields else SplitOutcome(**fields)


def sweep_files(sweep: Sweep) -> dict[str, bytes]:
    """Return all that a report needs, with the manifest last so that it names no missing table."""
    origins = list(dict.fromkeys(dataset.origin for dataset in sweep.datasets))
    manifest = {
        "name": sweep.name,
        "algorithm": sweep.algorithm,
        "on_calendar": sweep.on_calendar,
        "seeds": sweep.seeds,
        "origins": [asdict(origin) for origin in origins],
        "datasets": [
            {
                "name": dataset.name,
                "table": _table_file(dataset),
                "chunks": dataset.chunks,
                "origin": origins.index(dataset.origin),
                **_traffic_fields(dataset),
            }
            for dataset in sweep.datasets
        ],
        "settings": [asdict(setting) for setting in sweep.settings],
    }
    tables = {
        _table_file(dataset): _stored_table(dataset).to_parquet() for dataset in sweep.datasets
    }
    return {**tables, MANIFEST: _json(manifest)}


def view(sweep: Sweep) -> str:
    """Return the UI's saved view: the best runs first, beside the settings that the spec names."""
    named = dict.fromkeys(name for setting in sweep.settings for name in setting.named)
    columns = [f"metrics.`{name}`" for name in ("score", "seconds")]
    columns += [f"params.`{name}`" for name in ("dataset", "policy", *named)]
    order = {"orderByKey": "metrics.`score`", "orderByAsc": False}
    return json.dumps({**order, "selectedColumns": columns[:_MOST_COLUMNS]})


def sweep_from(read: Callable[[str], bytes]) -> Sweep:
    manifest = json.loads(read(MANIFEST))
    origins = [Origin(**fields) for fields in manifest["origins"]]
    datasets = [_dataset_from(entry, origins, read) for entry in manifest["datasets"]]
    settings = [Setting(**fields) for fields in manifest["settings"]]
    rules = manifest["algorithm"], manifest.get("on_calendar", False)
    return Sweep(manifest["name"], datasets, settings, manifest["seeds"], *rules)


def _traffic_fields(dataset: Dataset) -> dict[str, Any]:
    if not dataset.has_exposures:
        return {}
    history = dataset.history
    labels = {"dates": dataset.dates, "ads": history.ads, "placements": history.placements}
    environment = {name: getattr(dataset, name) for name in _ENVIRONMENT}
    measure = {name: getattr(history.measure, name) for name in _MEASURE}
    return {**environment, "measure": measure, **labels}


def _stored_table(dataset: Dataset) -> pd.DataFrame:
    """Return daily totals as they are, or a row for each cell of a history in which an ad ran."""
    if not dataset.has_exposures:
        return dataset.table
    day, column = dataset.history.ran.nonzero()
    cells = {name: table[day, column] for name, table in dataset.history.tables.items()}
    return pd.DataFrame({"day": day, "column": column, **cells})


def _dataset_from(
    entry: dict[str, Any], origins: list[Origin], read: Callable[[str], bytes]
) -> Dataset:
    stored = pd.read_parquet(io.BytesIO(read(entry["table"])))
    chunks, origin = tuple(Chunk(*chunk) for chunk in entry["chunks"]), origins[entry["origin"]]
    if "traffic" not in entry:
        return Dataset.of(entry["name"], stored, chunks, origin)
    day, column, tables = stored.pop("day"), stored.pop("column"), {}
    for name, values in stored.items():
        tables[str(name)] = np.zeros((len(entry["dates"]), len(entry["ads"])))
        tables[str(name)][day, column] = values
    history = History.of(
        **{"events": None, **tables},
        ads=entry["ads"],
        placements=entry["placements"],
        dates=np.array(entry["dates"], "datetime64[D]"),
        measure=Measure(**entry["measure"]).judged_by(tables["payoffs"], tables.get("events")),
    )
    dataset = Dataset.of(entry["name"], history, chunks, origin)
    return replace(dataset, **{name: entry[name] for name in _ENVIRONMENT if name in entry})


def _table_file(dataset: Dataset) -> str:
    return f"tables/{dataset.digest[:16]}.parquet"


def _picks_csv(dataset: Dataset, outcome: PickOutcome, seeds: list[int]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["chunk", "seed", "date", "ad", "payoff"])
    names = dict(enumerate(map(for_csv, dataset.ads))) | {NO_AD: ""}
    payoffs = outcome.payoffs(dataset)
    for number, chunk in enumerate(dataset.chunks):
        dates = dataset.dates[chunk.split : chunk.stop]
        for seed, picks, paid in zip(seeds, outcome.picks[number], payoffs[number], strict=True):
            days = zip(dates, picks.tolist(), paid.tolist(), strict=True)
            writer.writerows((number, seed, date, names[ad], payoff) for date, ad, payoff in days)
    return text.getvalue().encode()


def _shares_csv(dataset: Dataset, outcome: Outcome) -> bytes:
    text, history, first = io.StringIO(), dataset.history, dataset.chunks[-1].split
    writer = csv.writer(text)
    writer.writerow(["date", "placement", "ad", "share"])
    placements = history.placements or [""] * len(history.ads)
    names = [tuple(map(for_csv, pair)) for pair in zip(placements, history.ads, strict=True)]
    shares = outcome.shares(dataset)
    cells = zip(np.argwhere(shares).tolist(), shares[shares > 0].tolist(), strict=True)
    writer.writerows((dataset.dates[first + day], *names[ad], share) for (day, ad), share in cells)
    return text.getvalue().encode()


def _json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
