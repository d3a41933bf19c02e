"""How much exposure each ad has had lately: what limits and the expected traffic go by."""

from functools import cached_property

import numpy as np

from adsel.basics.arrays import TIE, Bools, Floats, after_last, spells_of
from adsel.histories.calendar import PROVEN, RECENT
from adsel.histories.history import History

_THIN_DAY = 0.25  # of the usual total
_OTHER_LINEUP = 0.1  # of the spend: campaigns that come or go with more change what the rest get
_SPELL = 3  # days in a row, on average, for which a steady ad runs


class ExposureWindow:
    """The exposures of the last weeks, counted back from the last day on which any ad ran."""

    def __init__(self, past: History, scale: float = 1.0) -> None:
        """`past` has a row for each period. Its exposures count `scale` times."""
        period, self._history = past.period, past[:0]
        self._placement, self._period, self._recent = past.placement_of, period, RECENT[period]
        totals = scale * past.by_placement(past.exposures)
        end = after_last(totals.any(axis=1))
        self._silent = len(past) - end
        self._days = _last(scale * past.exposures[:end][-PROVEN[period] :], PROVEN[period])
        self._totals = np.column_stack([_last(own[own > 0], self._recent) for own in totals.T])

    def record(self, exposures: Floats) -> None:
        """End a day on which the ads got these exposures."""
        totals = np.bincount(self._placement, exposures)
        if not (ran := totals > 0).any():
            return self.wait()
        silence = np.zeros((self._silent, len(exposures)))
        self._days = np.concatenate([self._days, silence, exposures[None]])[-len(self._days) :]
        self._totals = np.where(ran, np.concatenate([self._totals[1:], totals[None]]), self._totals)
        self._silent = 0
        vars(self).pop("daily", None)
        return None

    def wait(self) -> None:
        """End a day on which nothing ran."""
        self._silent += 1

    @property
    def traffic(self) -> Floats:
        """Each placement's mean over its last days with any. One with no past expects 1."""
        days = (self._totals > 0).sum(axis=0)
        return np.asarray((self._totals.sum(axis=0) + (days == 0)) / np.maximum(days, 1))

    @cached_property
    def daily(self) -> Floats:
        """Each ad's mean over the recent days on which it ran, since the others were a pause or its
        days off. For one that runs here and there, over those on which its placement ran."""
        ran, week, is_open = self._days > 0, self._recent, self._among(self._days) > 0
        spells = spells_of(ran)
        is_weekly = (ran[week:] != ran[:-week]).sum(axis=0) < ran.sum(axis=0) / 4
        is_steady = (ran.sum(axis=0) >= _SPELL * spells) | is_weekly | (spells == 1) & ran[-1]
        days = np.where(is_steady, ran[-week:], is_open[-week:]).sum(axis=0)
        return np.asarray(self._days[-week:].sum(axis=0) / np.maximum(days, 1))

    def present(self, offered: Bools) -> Floats:
        """Return what each ad on offer gets in a period now. The advice starts from this.

        Campaigns pass money to each other as they start and stop, so their own means can sum to
        more than the account ever spent, or to far less. If the days on which the same ones ran
        are much nearer its usual total, those count instead.
        """
        daily = self.daily * offered
        if not self._history.measure.is_spend or not (total := daily.sum()):
            return daily
        days = self._days[-self._recent :]
        busiest = days.sum(axis=1).max()
        if self._period == "day":
            alike = days[((days > 0) != offered) @ self.daily <= _OTHER_LINEUP * total]
            lately = offered * alike.sum(axis=0) / max(len(alike), 1)
            usual = days.sum() / np.count_nonzero(days.any(axis=1))
            is_off = total > busiest * (1 + TIE) or abs(total - usual) > _OTHER_LINEUP * usual
            if is_off and abs(lately.sum() - usual) < abs(total - usual) / 2:
                daily = np.where(lately > 0, lately, daily)
        else:
            daily = np.where(offered & (days[-1] > 0), days[-1], daily)
        return np.asarray(daily * min(busiest / daily.sum(), 1.0))

    def recent_shares(self, offered: Bools) -> Floats:
        """Return each ad's present share of its placement."""
        return self._history.shares_of(self.present(offered))

    def last_shares(self, offered: Bools) -> Floats:
        """Return each ad's share of its placement on the last day."""
        return self._history.shares_of(self._days[-1] * offered)

    def largest_shares(self, offered: Bools) -> Floats:
        """Return each ad's largest share of a day.

        All of a day with hardly any traffic proves nothing, so a day counts as having at least a
        part of its placement's usual total.
        """
        days = self._days * offered
        totals = np.maximum(self._among(days), _THIN_DAY * self._among(self.daily * offered))
        return np.asarray((days / np.where(totals > 0, totals, 1.0)).max(axis=0))

    def _among(self, exposures: Floats) -> Floats:
        return self._history.placement_totals(exposures)


def _last(rows: Floats, count: int) -> Floats:
    """Return the last `count` rows, after rows of 0 if there are too few."""
    return np.concatenate([np.zeros((count, *rows.shape[1:])), rows])[-count:]
