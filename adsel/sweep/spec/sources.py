"""The datasets that a spec names."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import pandas as pd

from adsel.basics.arrays import is_whole
from adsel.basics.errors import at
from adsel.basics.text import counted
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.calendar import period_of
from adsel.histories.chunks import Protocol
from adsel.histories.datasets import Dataset, Origin, grouped
from adsel.histories.history import History
from adsel.histories.market import Market
from adsel.histories.metadata import AdMetadata
from adsel.reading import Reading, ReadOptions, read_table
from adsel.sweep.spec.model import DatasetSpec, Spec

_Source = tuple[pd.DataFrame | History, Origin, dict[str, str], AdMetadata]
"""A dataset's days, where they came from, each ad's category, and what else is known of the ads."""
_ESTIMATED_EVENTS = (
    "with no column of events, the replay estimates their number from how the rates' noise falls "
    "with exposure. To name one, pass --events COLUMN."
)


def load_datasets(spec: Spec, say: Callable[[str], None]) -> list[Dataset]:
    """Read or generate the spec's datasets, each under a name of its own."""
    datasets = [dataset for entry in spec.datasets for dataset in _load(entry, spec.protocol, say)]
    uses: Counter[str] = Counter()
    for index, dataset in enumerate(datasets):
        name = dataset.name
        while uses[name]:  # as for a/daily.csv and b/daily.csv
            uses[dataset.name] += 1
            name = f"{dataset.name} ({uses[dataset.name]})"
        uses[name] += 1
        datasets[index] = replace(dataset, name=name)
    return datasets


def _load(entry: DatasetSpec, protocol: Protocol, say: Callable[[str], None]) -> list[Dataset]:
    """Return an entry's datasets: one for each group of ads, traffic and elasticity."""
    days, origin, categories, metadata = (_synthetic if entry.synthetic else _read)(entry, say)
    name = origin.name
    with at(entry.path or name):
        chunks = protocol.cut(len(days))
        whole = Dataset.of(name, days, chunks, origin)
        if isinstance(days, History) and days.events is None and not is_whole(days.payoffs):
            say(f"{name}: {_ESTIMATED_EVENTS}")
        whole = _listed_ads(whole, entry.ads, metadata)
        if len(chunks) < protocol.chunks:
            rows = counted(len(days), period_of(whole.table.index.to_numpy()))
            say(f"{name}: its {rows} hold only {counted(len(chunks), 'different chunk')}.")
        parts = (
            [whole] if entry.group_size is None else grouped(whole, entry.group_size, categories)
        )
    return [copy for part in parts for copy in _in_each_environment(part, protocol)]


def _synthetic(entry: DatasetSpec, say: Callable[[str], None]) -> _Source:
    market, name = entry.synthetic or Market(), entry.name or "synthetic"
    name = name if "synthetic" in name.lower() else f"synthetic-{name}"
    if market.impressions is None and market.spend is None:
        say(f"{name}: a synthetic market of {market.days:,} days × {market.ads:,} ads.")
        return market.table(), Origin(name, synthetic=True), {}, AdMetadata()
    history = market.history()
    say(f"{name}: a synthetic market of {history.size}. Maximising {history.measure.rate}.")
    return history, Origin(name, synthetic=True), {}, AdMetadata()


def _read(entry: DatasetSpec, say: Callable[[str], None]) -> _Source:
    path = Path(str(entry.path))
    reading = read_table(path, entry)
    reading.findings.check_payoff()
    say(reading.summary())
    options = _options_for_next(entry, reading)
    name = entry.name or Path(path.name.removesuffix(".gz")).stem
    days = reading.table if reading.history is None else reading.history
    origin = Origin(name, path=str(path), options=options, slots=reading.metadata.slots)
    return days, origin, dict(reading.categories), reading.metadata


def _options_for_next(entry: DatasetSpec, reading: Reading) -> dict[str, str]:
    """Return the options with which `adsel next` reads the same ads as the sweep.

    That command chooses the level by default, whereas a spec takes the finest.
    """
    options = entry.model_dump(include=set(ReadOptions.model_fields), exclude_defaults=True)
    if entry.is_level_auto:
        del options["level"]
    elif entry.ad is None and reading.budget_level not in (None, reading.ad):
        options.setdefault("level", reading.ad)
    return options


def _listed_ads(whole: Dataset, listed: list[str] | None, metadata: AdMetadata) -> Dataset:
    """Return the dataset with only the ads that the spec lists, if it lists any."""
    origin = replace(whole.origin, ads=len(whole.ads))
    if listed is None:
        return replace(whole, origin=origin)
    ads = dict.fromkeys(whole.ads)
    listed = [metadata.find(ad, ads) for ad in listed]
    unlisted = dict.fromkeys(whole.table.columns.difference(listed), "not in the spec's ads")
    kept = [ad for ad in whole.ads if ad not in unlisted]
    return whole.only(whole.name, kept, replace(origin, left_out=unlisted))


def _in_each_environment(dataset: Dataset, protocol: Protocol) -> list[Dataset]:
    """Return a copy for each traffic and elasticity, named by those of which there are several."""
    if not dataset.has_exposures:
        return [dataset]
    traffics = dict.fromkeys(protocol.traffic)
    elasticities = dict.fromkeys(protocol.elasticity) if protocol.elasticity else {None: None}
    copies: list[Dataset] = []
    for traffic, given in product(traffics, elasticities):
        value, sd = ResponseCurve.of(dataset.history, given).elasticity
        axes = []
        if len(traffics) > 1:
            axes.append(f"traffic {traffic:g}")
        if len(elasticities) > 1:
            axes.append(f"elasticity {value:g} (fitted)" if sd > 0 else f"elasticity {value:g}")
        name = " at ".join(filter(None, [dataset.name, ", ".join(axes)]))
        copies += [replace(dataset, name=name, traffic=traffic, elasticity=value, elasticity_sd=sd)]
    return copies
