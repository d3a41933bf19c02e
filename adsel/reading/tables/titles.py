"""A report on one ad, which only its title names. Revive Adserver writes those."""

import re

import pyarrow as pa

from adsel.reading.cells import names
from adsel.reading.cells.content import kind
from adsel.reading.files.grid import Column, Grid

_NUMBERED = re.compile(r"\[id(\d+)\] (.+)")


def title_columns(whole: Grid, header: int) -> list[Column]:
    """Return a column for each title such as `Banner: Amber`, if the table itself names no ad."""
    headings = whole.row(header)
    if any(map(names.is_level, headings)) or not any(map(names.is_metric, headings)):
        return []
    titles: dict[str, str] = {}
    for row in range(header):
        cells = [cell for cell in whole.row(row) if cell]
        cells = re.split("[:：]", cells[0], maxsplit=1) if len(cells) == 1 else cells
        if len(cells) == 2 and names.is_level(cells[0]):
            label, text = cells[0].rstrip(":： "), cells[1].strip()
            numbered = _NUMBERED.fullmatch(text)
            titles |= (
                {label: numbered[2], f"{label} ID": numbered[1]} if numbered else {label: text}
            )
    others = (c for c in whole.under(header).columns if not names.is_detail(c.name))
    if not titles or any(kind(column) == "text" for column in others):
        return []
    height = len(whole) - header - 1
    return [
        Column.of_text(pa.repeat(text, height)).with_name(label) for label, text in titles.items()
    ]
