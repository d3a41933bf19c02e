"""A dataset's last chunk, ad by ad, in one shape for datasets with and without exposures."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import as_numpy
from adsel.beliefs.rates import RateBelief
from adsel.histories.calendar import recent_rows
from adsel.histories.datasets import Dataset
from adsel.histories.history import History
from adsel.histories.measure import Measure
from adsel.playing.traffic import logged_shares
from adsel.policies.vi_cor_split import ViCorSplit
from adsel.report.comparison import Comparison, Standing
from adsel.report.results import Recorded

MOST_PANELS, MOST_DETAILED = 6, 3
"""The datasets that a figure shows, if it gives each a small panel, or a row."""


class DrillDown:
    """One dataset's last chunk in detail.

    Its tables are the chunk's days × columns, where a column is an ad, or an ad in one placement.
    """

    def __init__(
        self, comparison: Comparison, standing: Standing, recorded: Recorded, dataset: Dataset
    ) -> None:
        self.dataset, self.standing = dataset, standing
        self._comparison, self._recorded = comparison, recorded
        self.rows = dataset.replayed[-1]
        self.dates = dataset.table.index[self.rows]
        if dataset.has_exposures:
            whole = dataset.history
        else:  # one unit of exposure a day, shared by the ads on offer
            offered = ~np.isnan(dataset.payoffs)
            even = offered / offered.sum(axis=1, keepdims=True).clip(1)
            whole = History(dataset.payoffs * even, even)
            whole = whole.replace(ads=dataset.ads, measure=Measure(per="day"))
        self.past = whole[: self.rows[-1] + 1]
        self.history = history = self.past[self.rows[0] :]
        self.lately = slice(
            -int(recent_rows(self.past.dates, np.ones(len(self.past), bool)).sum()), None
        )
        self.logged = logged_shares(history)
        self.traffic = history.by_placement(history.exposures)[:, history.placement_of]
        self.ad_of: Ints = dataset.table.columns.get_indexer(pd.Index(history.ads))
        """Each column's position among the dataset's ads."""

    @property
    def unit(self) -> str:
        """The unit of a rate that is multiplied by `scale`."""
        return self.history.measure.rate if self.dataset.has_exposures else "payoff"

    @property
    def scale(self) -> int:
        return self.history.measure.scale

    def shares_of(self, standing: Standing) -> Floats:
        """Return a policy's shares, with its advised setting and the first seed."""
        return self._recorded.outcome(self._key(standing)).shares(self.dataset)

    def trace_of(self, standing: Standing) -> dict[str, Any] | None:
        """Return what the policy believed on each day, if it keeps estimates."""
        return self._recorded.belief(self._key(standing)).get("daily")

    @cached_property
    def shares(self) -> Floats:
        return self.shares_of(self.standing)

    @cached_property
    def belief(self) -> RateBelief:
        """The belief about each column's rate, from the whole log up to the chunk's end.

        On a curve, that is its rate at its usual exposure.
        """
        policy = ViCorSplit(ViCorSplit.Settings(elasticity=self.dataset.elasticity))
        with as_numpy():
            policy.start(self.past)
        return policy.belief

    def importance(self, days: slice = slice(None)) -> Floats:
        """Return each column's part of the payoff and exposure, by the policy and in the log."""
        given = [self.shares * self.traffic, self.history.exposures]
        parts = [exposures * np.abs(np.nan_to_num(self.history.rates)) for exposures in given]
        parts += given if self.dataset.has_exposures else []
        totals = [part[days].sum(axis=0) for part in parts]
        return np.asarray(sum(total / (total.sum() or 1.0) for total in totals))

    @cached_property
    def ranked_ads(self) -> Ints:
        """The positions of the dataset's ads, the one that matters most first.

        The last days count extra, so that an ad which has only just taken the lead is among them.
        """
        importance = self.importance() + self.importance(self.lately) / 4
        return np.argsort(-self.by_ad(importance), kind="stable")

    def moves(self, days: slice = slice(None)) -> tuple[Floats, Floats]:
        """Return each column's share of its placement on those days: logged, and the policy's."""
        traffic = self.traffic[days]
        total = np.maximum(traffic.sum(axis=0), np.finfo(float).tiny)
        before, after = (
            (split[days] * traffic).sum(0) / total for split in (self.logged, self.shares)
        )
        return before, after

    def by_ad(self, values: Floats) -> Floats:
        """Sum the last axis of `values` from columns into ads."""
        totals = np.zeros((len(self.dataset.ads), *values.shape[:-1]))
        np.add.at(totals, self.ad_of, values.T)
        return totals.T

    def _key(self, standing: Standing) -> str:
        return self._comparison.results[self.dataset, standing.advised].run.key


def drill_downs(comparison: Comparison, standing: Standing, recorded: Recorded) -> list[DrillDown]:
    datasets = comparison.datasets[:MOST_PANELS]
    return [DrillDown(comparison, standing, recorded, dataset) for dataset in datasets]


def distinct(views: list[DrillDown]) -> list[DrillDown]:
    """Return the views without a dataset's copies at other traffics or elasticities."""
    first: dict[object, DrillDown] = {}
    for view in views:
        first.setdefault((view.dataset.origin, *view.dataset.ads), view)
    return list(first.values())
