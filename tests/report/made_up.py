"""Results made without Ray: with picks chosen by the test, or played in this process."""

from dataclasses import replace

import numpy as np
import pandas as pd

from adsel.histories.chunks import Protocol
from adsel.histories.datasets import Dataset, Origin
from adsel.histories.history import History
from adsel.policies import policy_class
from adsel.report.results import Results
from adsel.sweep.pieces import Piece, outcome_of, play_piece
from adsel.sweep.runs import PickOutcome, Setting, Sweep


class Recorded:
    def __init__(self, outcomes, beliefs=None):
        self.finished, self.outcome, self.beliefs = outcomes, outcomes.__getitem__, beliefs or {}

    def belief(self, key):
        return self.beliefs.get(key, {})


def dataset(payoffs, name="shop", **protocol):
    payoffs = np.asarray(payoffs, float)
    days, ads = payoffs.shape
    table = pd.DataFrame(payoffs, pd.date_range("2025-01-01", periods=days)).rename(columns=str)
    origin = Origin(name, path=f"{name}.csv", ads=ads)
    return Dataset.of(name, table, Protocol(**protocol).cut(days), origin)


def traffic(history, name="site", traffic=1.0, elasticity=(1.0, 0.0), **protocol):
    """Of a History, or of a pair of payoffs and exposures. `elasticity` is a value and its sd."""
    history = history if isinstance(history, History) else History(*history)
    if history.dates is None:
        history = history.replace(dates=np.datetime64("2025-01-01") + np.arange(len(history)))
    origin = Origin(name, path=f"{name}.csv")
    data = Dataset.of(name, history, Protocol(**protocol).cut(len(history)), origin)
    return replace(data, traffic=traffic, elasticity=elasticity[0], elasticity_sd=elasticity[1])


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
            outcomes[run.key] = PickOutcome(picks, 0, 0.1)
    return Results.gather(sweep, Recorded(outcomes))


def played(datasets, settings, kinds=None):
    """The replay itself, with one seed. `kinds` gives the classes of policies that are made up."""
    sweep, outcomes, beliefs = Sweep("played", datasets, settings, [0]), {}, {}
    for dataset, one, key in sweep.runs:
        piece = Piece(one.params, dict(enumerate(dataset.chunks)), [0], len(dataset.chunks) - 1)
        kind = (kinds or {}).get(one.policy) or policy_class(one.policy)
        episodes = play_piece(kind, dataset.played, piece)
        outcomes[key] = outcome_of([[episode] for episode in episodes], 0.1)
        beliefs[key] = episodes[-1].belief
    return Results.gather(sweep, Recorded(outcomes, beliefs))


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]
