"""The table that `History.to_frame` writes, whose columns have their roles by position."""

from adsel.reading.cells import names
from adsel.reading.cells.content import kind
from adsel.reading.files.grid import Grid
from adsel.reading.options import ReadOptions
from adsel.reading.tables.metrics import EXPOSURES


def with_own_columns(grid: Grid, options: ReadOptions, is_frame: bool) -> ReadOptions:
    """Return the options with the columns of `date, ad, [placement], EXPOSURE, payoff, [events]`.

    Options that the user gave stay, and so do all options for any other table. In a file, an
    exposure with an unusual name needs the events beside it: `date,ad,clicks,payoff` may well be
    a table of daily totals.
    """
    headings = [column.name for column in grid.columns]
    optional = {role: role for role in ("placement", "events") if role in headings}
    required = [heading for heading in headings if heading not in optional]
    if len(required) != 4 or required != ["date", "ad", required[2], "payoff"]:
        return options
    per = required[2]
    exposure = grid.columns[headings.index(per)]
    if kind(exposure) != "numbers" or not exposure.has_figures:
        return options
    if per not in EXPOSURES:
        is_other = names.role(per) or names.is_rate(per) or names.is_aside(per)
        if is_other or names.is_detail(per) or not (is_frame or "events" in optional):
            return options
    given = options.model_dump(exclude_none=True)
    if given.keys() & {"ad", "payoff"}:  # the user has given the columns other roles
        return options
    return options.model_copy(update={"per": per, "events": "none"} | optional | given)
