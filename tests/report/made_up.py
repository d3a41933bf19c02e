"""Results with picks chosen by the test, so that the right answer is known."""

import numpy as np
import pandas as pd

from adsel.histories.chunks import Protocol
from adsel.histories.datasets import Dataset, Origin
from adsel.report.results import Results
from adsel.sweep.runs import Outcome, Setting, Sweep


class Recorded:
    def __init__(self, outcomes):
        self.finished, self.outcome = outcomes, outcomes.__getitem__

    def belief(self, key):
        return {}


def dataset(payoffs, name="shop", **protocol):
    payoffs = np.asarray(payoffs, float)
    days, ads = payoffs.shape
    table = pd.DataFrame(payoffs, pd.date_range("2025-01-01", periods=days)).rename(columns=str)
    origin = Origin(name, path=f"{name}.csv", ads=ads)
    return Dataset(name, table, Protocol(**protocol).cut(days), origin)


def setting(policy, **params):
    return Setting(policy, params, list(params), repr([policy, params]))


def results(datasets, ad_by_setting, seeds=1):
    """Each setting always shows one ad, or one for each seed. None makes it fail."""
    sweep = Sweep("made-up", datasets, list(ad_by_setting), list(range(seeds)))
    outcomes = {}
    for run in sweep.runs:
        if (ad := ad_by_setting[run.setting]) is not None:
            chunks, days = run.dataset.replayed.shape
            picks = np.broadcast_to(np.reshape(ad, (-1, 1)), (chunks, seeds, days))
            outcomes[run.key] = Outcome(picks, 0, 0.1)
    return Results.gather(sweep, Recorded(outcomes))
