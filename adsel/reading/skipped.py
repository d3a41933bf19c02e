"""The rows that were not kept, listed for the user."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from adsel.reading.downloads import Download
from adsel.reading.files.grid import TEXT, Grid
from adsel.reading.tables.rows import RowKind

_REASONS = pa.array([kind.name.lower().replace("_", " ") for kind in RowKind])
_BAR = pa.scalar(" | ", TEXT)


def skipped_rows(downloads: list[Download], grid: Grid, kinds: NDArray[np.int8]) -> pd.DataFrame:
    """Return the line, the reason and the text of each row that is not kept.

    `kinds` has a `RowKind` for each row of `grid`. With several files, the index names the file.
    """
    lines, reasons, texts = [], [], []
    for download, span in zip(downloads, grid.spans, strict=True):
        whole = download.whole
        own = np.concatenate([np.full(download.header, RowKind.TITLE), [RowKind.KEPT], kinds[span]])
        rows = np.flatnonzero(own)
        lines.append(whole.lines[rows])
        reasons.append(own[rows])
        if len(rows):
            cells = [column.cells.take(rows) for column in whole.columns]
            texts.append(pc.binary_join_element_wise(*cells, _BAR))
    text = pd.Series(pc.utf8_trim(pa.chunked_array(texts, TEXT), " |").to_pandas())
    reason = _REASONS.take(np.where(text == "", RowKind.BLANK, np.concatenate(reasons)))
    table = pd.DataFrame(
        {"line": np.concatenate(lines), "reason": reason.to_pandas(), "text": text}
    )
    if not grid.files:
        return table
    counts = [len(found) for found in lines]
    files = np.repeat([file.source for file in grid.files], counts)
    numbers = np.concatenate([np.arange(count) for count in counts])
    return table.set_index(pd.MultiIndex.from_arrays([files, numbers], names=["file", None]))
