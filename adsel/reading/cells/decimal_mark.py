"""Whether a column's decimal mark is the point or the comma."""

import re

import numpy as np
import pyarrow.compute as pc

from adsel.reading.cells import currencies, names
from adsel.reading.cells.numerals import MARKS, OTHER_MARK
from adsel.reading.cells.shapes import Cells
from adsel.reading.files.grid import Mask, quoted
from adsel.reading.options import passing

_ENGLISH_DATE = re.compile(r"\b(?:date|day|week|month|time|timestamp|reporting)\b")


def decimal_mark(cells: Cells, dated: Mask, notes: list[str]) -> str:
    """Return `point` or `comma`, or refuse cells that leave it ambiguous.

    The cells themselves decide if they can, then the report's other columns, and then the custom of
    its language or currency.
    """
    proofs = _proofs(cells, dated)
    if len(proofs) == 2:
        (first, earlier), (second, later) = sorted(proofs.items(), key=lambda proof: proof[1])
        raise cells.error(
            f"{quoted(cells[later])} has a decimal {second}, but {quoted(cells[earlier])} in "
            f"{cells.place(earlier)} has a decimal {first}. Write all numbers one way.",
            later,
        )
    ambiguous = [cell for cell, form in cells.written(dated) if form.is_marked]
    if proofs or not ambiguous:
        return next(iter(proofs or _proofs(cells, ~dated)), "point")  # a total may have cents alone
    example = cells[ambiguous[0]]
    mark = _mark_of_other_columns(cells, dated)
    if mark and names.is_whole_count(cells.columns[0].name) and MARKS[mark] not in example:
        return mark  # "1,234" impressions beside a cost of "5.60" need no remark
    mark = mark or _customary_mark(cells, dated, ambiguous) or _mark_of_counts(cells, dated)
    if mark is None:
        raise cells.error(
            f"{quoted(example)} is ambiguous: the mark may set off thousands or decimals, and no "
            f"other number settles it. To name the decimal mark, {passing('decimal', *MARKS)}.",
            ambiguous[0],
        )
    notes.append(f"decimal mark taken as a {mark} in {quoted(example)}; see --decimal")
    return mark


def _proofs(cells: Cells, dated: Mask) -> dict[str, int]:
    """Return, for each decimal mark, a cell that is a number with that mark only."""
    written = cells.written(dated)
    proofs = {min(f.decimals): cell for cell, f in reversed(written) if len(f.decimals) == 1}
    if any(form.is_marked and len(form.decimals) == 2 for _, form in written):
        counts = np.tile(dated, len(cells.columns)) & ~cells.stored
        for name, mark in MARKS.items():  # shapes hide that no thousands start with 0
            if name not in proofs and any(f"9{mark}999" in shape for shape in cells.shapes):
                pattern = rf"^\D*0[{mark}]\d"
                found = counts & np.asarray(pc.match_substring_regex(cells.text, pattern))
                proofs |= {name: int(found.argmax())} if found.any() else {}
    return proofs


def _mark_of_other_columns(cells: Cells, dated: Mask) -> str | None:
    """Return the decimal mark that the report's other metrics agree on, if any."""
    marks: set[str] = set()
    for column in cells.grid.columns:
        is_measure = names.is_metric(column.name) or names.is_rate(column.name)
        if is_measure and column not in cells.columns:
            marks.update(_proofs(Cells(cells.grid, [column]), dated))
    return marks.pop() if len(marks) == 1 else None


def _mark_of_counts(cells: Cells, dated: Mask) -> str | None:
    """Return the decimal mark that counts imply: impressions are whole, so `1,234` has none."""
    counts = [column for column in cells.grid.columns if names.is_whole_count(column.name)]
    if not counts:
        return None
    counted = Cells(cells.grid, counts)
    ambiguous = [cell for cell, form in counted.written(dated) if form.is_marked]
    return _customary_mark(counted, dated, ambiguous)


def _customary_mark(cells: Cells, dated: Mask, ambiguous: list[int]) -> str | None:
    """Return the mark that the language or the currency suggests for numbers all like `1,234`."""
    marks = {
        name
        for cell in ambiguous
        for name, mark in MARKS.items()
        if f"9{mark}9" in cells.shape(cell)
    }
    if len(marks) != 1:
        return None
    mark, name = marks.pop(), cells.columns[0].name
    written = cells.written(dated)
    signs = [form.currency for _, form in written] + [currencies.in_name(name) or ""]
    signs += re.findall("[円원]", name)
    if names.is_whole_count(name) or any(map(currencies.has_no_cents, signs)):
        return OTHER_MARK[mark]
    has_hundreds = any(
        not form.is_marked and re.search("999", cells.shape(cell)) for cell, form in written
    )
    header = [names.plain(column.name) for column in cells.grid.columns]
    is_english = not header[0] or any(_ENGLISH_DATE.search(name) for name in header)
    if not is_english or cells.grid.delimiter == ";":
        return None
    # Beside 987, 1,234 is a thousand and more. Without such a number, 1.234 is a little over 1.
    return "point" if has_hundreds == (mark == "comma") else None
