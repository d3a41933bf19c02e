"""The split that a day's advice would have come to, had it been entered that morning.

Spend is never delivered exactly. On a curve, the same money earns more if it is spread evenly over
the days (Jensen's inequality), so exact shares would beat the log even where they change nothing.
"""

import numpy as np

from adsel.basics.arrays import Floats
from adsel.histories.chunks import Played
from adsel.histories.history import History
from adsel.playing.exposure_window import ExposureWindow
from adsel.playing.limits import Bounds, scaled
from adsel.playing.traffic import logged_shares

MOST_STRETCH = 30.0
"""Times its logged exposure. What an ad paid on so little says nothing of so much more."""
_MOST_OVERSHOOT = 2.0  # times the advised share, for an ad that the log itself raised that day


def delivered(played: Played, advised: Floats) -> Floats:
    """For the days of the span. On spend or a curve, advice to raise an ad by a fifth raises what
    it logged that day by a fifth, and an ad with no recent exposure stays as it was logged."""
    history, environment, span = played
    logged = logged_shares(days := history[span])
    if history.measure.is_spend or (environment and environment.elasticity < 1):
        recent = _recent_shares(history[: span.start], days)
        known = days.placement_totals(advised * (recent > 0))
        changes = np.divide(
            advised, recent * known, np.ones(logged.shape), where=recent * known > 0
        )
        advised = np.minimum(logged * changes, np.maximum(logged, _MOST_OVERSHOOT * advised))
    return scaled(advised, Bounds(0 * logged, MOST_STRETCH * logged), days.placement_totals)


def _recent_shares(before: History, days: History) -> Floats:
    """What each morning's advice starts from."""
    past, skipped = before.on_calendar(days), before.periods_skipped(days)
    window, shares = ExposureWindow(past), []
    for gap, exposures in zip(skipped, days.exposures, strict=True):
        for _ in range(gap):
            window.wait()
        shares.append(window.recent_shares(exposures > 0))
        window.record(exposures)
    return np.array(shares)
