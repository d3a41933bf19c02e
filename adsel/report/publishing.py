"""The output folder of one sweep."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from adsel.basics.errors import InputError
from adsel.basics.files import write_whole
from adsel.basics.text import for_path
from adsel.report.results import Results, as_csv

if TYPE_CHECKING:  # a sweep checks its folder and starts Ray before it loads these
    import pandas as pd

    from adsel.report.comparison import Comparison
    from adsel.tracking.record import Record

RESULTS = "results.csv"


class Published(NamedTuple):
    folder: Path
    frame: pd.DataFrame
    comparison: Comparison
    experiment_id: str


def writable_folder(out: Path, name: str) -> Path:
    folder = out / for_path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Pass another --out."
        ) from None
    return folder


def publish(results: Results, record: Record, folder: Path) -> Published:
    """Write results.csv and the report to `folder`, and to the summary run."""
    from adsel.report.comparison import Comparison
    from adsel.report.page import FIGURES, report_files

    frame = results.frame()
    table = as_csv(frame)
    _write(folder / RESULTS, table)
    comparison = Comparison(results)
    files = report_files(results, comparison)
    for name, content in files.items():
        _write(folder / name, content)
    stale = [name for name in FIGURES if name not in files]
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    with record.store.briefly():  # the ranking must not wait for a copy
        record.attach({RESULTS: table, **files}, stale)
    return Published(folder, frame, comparison, record.experiment_id)


def _write(path: Path, content: bytes) -> None:
    try:
        write_whole(path, content)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. The runs are recorded; mend that and run "
            "`adsel report`."
        ) from None
