"""Each ad's latest status and objective."""

import numpy as np
import pandas as pd

from adsel.reading.cells import names, vocabulary
from adsel.reading.cells.content import kind
from adsel.reading.cells.numerals import is_missing
from adsel.reading.files.grid import Floats, Indices
from adsel.reading.tables.lookup import first_column_among
from adsel.reading.tables.rows import Rows


def last_rows(rows: Rows, kept: Indices) -> Indices:
    """Return those of the kept rows that are on their ad's last day."""
    ads, days = rows.ad_codes[kept], rows.days[kept].astype(np.intp)
    last = np.full(len(rows.ads), days.min())
    np.maximum.at(last, ads, days)
    return np.asarray(kept[days == last[ads]])


def paused_ads(rows: Rows, latest: Indices) -> dict[str, str]:
    """Return the ads whose every row in `latest` says that they do not run, with that status."""
    columns = [column for column in rows.grid.columns if names.tells_status(column.name)]
    if not columns:
        return {}
    statuses = np.full(len(latest), "", object)
    for column in reversed(columns):
        texts, codes = column.take(latest).distinct()
        stopped = np.array([names.says_stopped(text) for text in texts])[codes]
        statuses[stopped] = np.array(texts, object)[codes[stopped]]
    ads = rows.ad_codes[latest]
    stopped = ~np.isin(ads, ads[statuses == ""])
    return {
        rows.ads[ad]: status for ad, status in zip(ads[stopped], statuses[stopped], strict=True)
    }


def objectives(rows: Rows, kept: Indices, exposures: Floats) -> dict[str, str]:
    """Return the last objective that the report gives for each ad, in lower case.

    Meta leaves the result type blank on a day without results, so earlier days count too. Where
    an ad has several on one day, the row with most exposure decides.
    """
    for entries in (vocabulary.OBJECTIVE, vocabulary.RESULT_TYPE):
        column = first_column_among(rows.grid, entries)
        if column is None or kind(column, rows.dated) != "text":
            continue
        texts, codes = column.take(kept).distinct()
        given = np.flatnonzero(np.array([not is_missing(text) for text in texts])[codes])
        given = given[np.lexsort([np.nan_to_num(exposures[given]), rows.days[kept[given]]])]
        last = pd.Series(codes[given]).groupby(rows.ad_codes[kept[given]]).last()
        return {rows.ads[ad]: texts[last[ad]].lower() for ad in last.index}
    return {}
