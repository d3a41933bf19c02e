"""How much the reader takes. Each limit is checked before the memory it guards is spent."""

from adsel.reading.errors import TooLargeError

MAX_BYTES = 1_000_000_000
MAX_LINE_BYTES = 4_000_000
MAX_CELLS = 50_000_000
MAX_WORKBOOK_CELLS = 10_000_000  # each passes through a Python object
MAX_COLUMNS = 20_000
MAX_FILES = 10_000
MAX_UNEVEN_ROWS = 1_000_000  # these two kinds of row are handled one at a time
MAX_UNDATED_ROWS = 100_000


def check(source: str, found: int, limit: int, what: str, way_out: str = "") -> None:
    """Refuse a file in which more than `limit` of `what` were found."""
    if found > limit:
        raise TooLargeError(
            f"{source}: more than {limit:,} {what}, which is the limit. "
            f"Export fewer days, ads or columns{way_out}."
        )
