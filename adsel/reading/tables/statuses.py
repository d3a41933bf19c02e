"""Which ads the report says do not run."""

import numpy as np

from adsel.reading.cells import names
from adsel.reading.files.grid import Indices
from adsel.reading.tables.rows import Rows


def paused_ads(rows: Rows, kept: Indices) -> dict[str, str]:
    """The ads for which every row of their last day has such a status, each with that status."""
    columns = [column for column in rows.grid.columns if names.tells_status(column.name)]
    if not columns:
        return {}
    ads, days = rows.ad_codes[kept], rows.days[kept].astype(np.intp)
    last = np.full(len(rows.ads), days.min())
    np.maximum.at(last, ads, days)
    latest = kept[days == last[ads]]
    statuses = np.full(len(latest), "", object)
    for column in reversed(columns):
        texts, codes = column.take(latest).distinct()
        stopped = np.array([names.says_stopped(text) for text in texts])[codes]
        statuses[stopped] = np.array(texts, object)[codes[stopped]]
    ads = rows.ad_codes[latest]
    stopped = ~np.isin(ads, ads[statuses == ""])
    return {rows.ads[ad]: one for ad, one in zip(ads[stopped], statuses[stopped], strict=True)}
