"""The columns of a wide table, which has no column that names the ad."""

import re

from adsel.basics.errors import InputError
from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import Kind, sample
from adsel.reading.files.grid import Column, Grid, Mask, listed, quoted
from adsel.reading.options import passing


def ad_columns(grid: Grid, kinds: dict[Column, Kind], dated: Mask, repeats: bool) -> list[Column]:
    """The columns that are ads. `repeats` says whether a date has several rows."""
    ads: dict[str, Column] = {}
    for column, holds in kinds.items():
        if _describes_rows(grid, column, holds, dated):
            continue
        if names.is_metric(column.name):
            raise no_ad_column(
                grid, f" If each column is an ad, rename or remove {quoted(column.name)}."
            )
        if repeats and _could_be_ids(column, dated):
            raise no_ad_column(grid)
        if not column.name:
            row = (column.filled() & dated).argmax()
            raise grid.error(f"{quoted(column[row])} has no header. Name its column's ad.", row)
        if ads.setdefault(names.composed(column.name), column) is not column:
            raise grid.error(f"two columns are called {quoted(column.name)}. Rename one of them.")
    if not ads:
        raise no_ad_column(grid)
    return list(ads.values())


def no_ad_column(grid: Grid, advice: str = "") -> InputError:
    return grid.error(
        f"no column names the ads among {listed(grid.columns)}. Export the report by ad, keyword, "
        f"ad unit or campaign, or {passing('ad', 'COLUMN')}.{advice}"
    )


def _describes_rows(grid: Grid, column: Column, holds: Kind, dated: Mask) -> bool:
    if names.is_index(column.name) and (column is grid.columns[0] or holds == "empty"):
        return True
    if holds == "text":  # unless it looks like mistyped payoffs, which must be reported
        cells = sample(column, dated)
        return names.is_detail(column.name) or not any(re.match(r"\W*\d|#", cell) for cell in cells)
    if holds == "dates":
        return not sample(column, dated)[0].isdigit()
    if names.tells_time(column.name) or names.is_one_of(column.name, vocabulary.MARGINS):
        return True
    return holds == "empty" and names.is_detail(column.name)


def _could_be_ids(column: Column, dated: Mask) -> bool:
    texts = column.cells.filter(dated).unique().to_pylist()
    return len(texts) < dated.sum() * 0.75 and all(text.isdigit() for text in texts)
