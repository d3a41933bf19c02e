"""A table of text, which the terminal and the pages each lay out."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, Self


class Cell(NamedTuple):
    """A cell's text. A page also shows its `detail` in small print, and a `marked` one in bold."""

    text: str
    detail: str = ""
    marked: bool = False


class Table(NamedTuple):
    """Rows of cells under a header."""

    header: list[str]
    rows: list[list[Cell]]
    words: tuple[int, ...] = (0,)
    """The columns that hold words; the others hold numbers."""
    optional: tuple[int, ...] = ()
    """The columns that a narrow terminal leaves out, in that order."""

    @classmethod
    def of(
        cls,
        columns: Mapping[str, Sequence[str]],
        words: Collection[str] = (),
        optional: Sequence[str] = (),
    ) -> Self:
        """Make a table from each heading's texts. The first column holds words, as `words` do."""
        header = list(columns)
        return cls(
            header,
            [[*map(Cell, row)] for row in zip(*columns.values(), strict=True)],
            tuple(index for index, title in enumerate(header) if index == 0 or title in words),
            tuple(header.index(title) for title in optional if title in header),
        )
