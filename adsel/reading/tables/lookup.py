"""Finds a column by its name, and refuses to guess among several."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from adsel.basics.errors import InputError, suggestion
from adsel.reading.cells import names
from adsel.reading.files.grid import Column, Grid, listed, quoted
from adsel.reading.options import passing

Rank = TypeVar("Rank", int, tuple[int, int])


def required_column(grid: Grid, wanted: str, option: str) -> Column:
    """Return the column that the user gave for `option`, or refuse a name that is not there."""
    if found := columns_matching(grid, wanted):
        return single_column(grid, found, option)
    hint = suggestion(wanted, [column.name for column in grid.columns if column.name])
    role = "exposure (--per)" if option == "per" else option
    raise grid.error(f"there is no column {quoted(wanted)} to take as the {role}. {hint}")


def columns_matching(grid: Grid, wanted: str) -> list[Column]:
    """Return the columns called `wanted`, by the strictest spelling that finds any."""
    spellings: list[Callable[[str], str]] = [str.strip, names.folded, names.plain]
    found = ([c for c in grid.columns if s(c.name) == s(wanted.strip())] for s in spellings)
    return next(filter(None, found), [])


def first_column_among(grid: Grid, entries: str) -> Column | None:
    """Return the first column whose heading is one of `entries`, if any."""
    return next((c for c in grid.columns if names.is_one_of(c.name, entries)), None)


def best_ranked(columns: Iterable[Column], rank: Callable[[str], Rank | None]) -> list[Column]:
    """Return the columns whose headings share the lowest rank. A rank of None rules one out."""
    ranks = {c: found for c in columns if (found := rank(c.name)) is not None}
    first = min(ranks.values(), default=None)
    return [column for column in ranks if ranks[column] == first]


def single_column(grid: Grid, candidates: list[Column], option: str) -> Column:
    """Return the only candidate, or ask the user to choose. Copies of a column count as one."""
    if all(column.cells.equals(candidates[0].cells) for column in candidates):
        return candidates[0]
    if len({column.name for column in candidates}) == 1:
        raise grid.error(
            f"{len(candidates)} different columns are called {quoted(candidates[0].name)}. "
            f"Rename or remove all but the {option} column."
        )
    raise ambiguity_error(grid, candidates, option)


def ambiguity_error(grid: Grid, candidates: list[Column], option: str) -> InputError:
    role = "exposure" if option == "per" else option
    return grid.error(
        f"the {role} column could be any of {listed(candidates)}. "
        f"To choose, {passing(option, 'COLUMN')}."
    )
