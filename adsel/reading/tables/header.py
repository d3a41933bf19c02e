"""Finds the header among title rows, one of which may look like it."""

from collections import Counter
from statistics import median_low

from adsel.reading.cells import names
from adsel.reading.cells.dates import is_date
from adsel.reading.cells.numerals import is_missing, is_number
from adsel.reading.files.grid import Grid
from adsel.reading.options import ReadOptions

_HEAD_ROWS = 200
_HEAD_CELLS = 50_000


def find_header(grid: Grid, options: ReadOptions) -> int:
    """The row above the data that names most of the data's columns."""
    rows = _head(grid)
    dated, data = _dated_rows(rows)
    used = {i for row in data for i, cell in enumerate(rows[row]) if cell}
    # A title can hold a date and a number too, but it is shorter than most rows of data.
    usual = median_low(_filled(rows[row]) for row in data) if data else 0
    end = next((row for row in data if _filled(rows[row]) >= usual), len(rows))
    asked = {names.plain(name) for name in (options.date, options.ad, options.payoff) if name}

    def merit(row: int) -> tuple[float, int]:
        cells = [
            cell
            for i, cell in enumerate(rows[row])
            if not is_missing(cell) and (i in used or not data)
        ]
        roles = {names.role(cell) for cell in cells} - {None}
        named = len(roles) + len(asked.intersection(map(names.plain, cells)))
        numbers = sum(map(is_number, cells))
        return len(cells) + (named - numbers) / 2, -row if numbers else row

    candidates = [row for row in range(end) if any(rows[row]) and not (data and row in dated)]
    if not candidates:
        raise grid.error(
            "there is no header above the data. Add a first row such as date,ad,payoff."
            if data
            else "the file is empty. Export the report again."
        )
    return max(candidates, key=merit)


def has_data(grid: Grid) -> bool:
    """Whether the grid has rows with a date and a number, as a cover sheet has not."""
    rows = _head(grid)
    return len(_dated_rows(rows)[1]) > 1 or any(
        {"date", "payoff"} <= set(map(names.role, r)) for r in rows
    )


def _head(grid: Grid) -> list[list[str]]:
    height = min(_HEAD_ROWS, max(20, _HEAD_CELLS // len(grid.columns)))
    columns = [column.cells[:height].to_pylist() for column in grid.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def _dated_rows(rows: list[list[str]]) -> tuple[list[int], list[int]]:
    """The rows with a date in the column that has most dates, and those with a number too."""
    dates = [{i for i, cell in enumerate(row) if is_date(cell)} for row in rows]
    counts = Counter(i for found in dates for i in sorted(found))
    column = max(counts, key=lambda i: counts[i], default=None)
    dated = [row for row, found in enumerate(dates) if column in found]
    return dated, [
        row
        for row in dated
        if any(is_number(cell) for i, cell in enumerate(rows[row]) if i != column)
    ]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))
