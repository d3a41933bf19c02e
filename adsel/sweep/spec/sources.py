"""The datasets that a spec names."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from adsel.basics.errors import InputError, at, suggestion
from adsel.histories.chunks import Protocol
from adsel.histories.datasets import Dataset, Origin, grouped
from adsel.reading import ReadOptions, read_table
from adsel.sweep.spec.model import DatasetSpec, Spec


def load_datasets(spec: Spec, say: Callable[[str], None]) -> list[Dataset]:
    datasets = [one for entry in spec.datasets for one in _load(entry, spec.protocol, say)]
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
    if entry.synthetic is not None:
        name = entry.name or "synthetic"
        name = name if "synthetic" in name.lower() else f"synthetic-{name}"
        table, categories = entry.synthetic.table(), {}
        origin = Origin(name, synthetic=True)
        say(f"{name}: a synthetic market of {len(table):,} days × {table.shape[1]:,} ads.")
    else:
        path = Path(str(entry.path))
        reading = read_table(path, entry)
        table, categories = reading.table, dict(reading.categories)
        options = entry.model_dump(include=set(ReadOptions.model_fields), exclude_defaults=True)
        name = entry.name or Path(path.name.removesuffix(".gz")).stem
        origin = Origin(name, path=str(path), options=options)
        say(reading.summary())

    with at(entry.path or name):
        origin = replace(origin, ads=table.shape[1])
        if entry.ads is not None:
            for ad in (ad for ad in entry.ads if ad not in table):
                raise InputError(f"it has no ad {ad}. {suggestion(ad, table.columns)}")
            unlisted = table.columns.difference(entry.ads)
            origin = replace(origin, left_out=dict.fromkeys(unlisted, "not in the spec's ads"))
            table = table.drop(columns=unlisted)
        whole = Dataset(name, table, protocol.cut(len(table)), origin)
        if len(whole.chunks) < protocol.chunks:
            say(f"{name}: its {len(table)} days hold only {len(whole.chunks)} different chunks.")
        return [whole] if entry.group_size is None else grouped(whole, entry.group_size, categories)
