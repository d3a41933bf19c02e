"""Policies side by side, each with settings chosen on other days than those it is scored on."""

from dataclasses import dataclass

import numpy as np

from adsel.basics.arrays import Bools, Floats, Ints, first_best
from adsel.basics.text import counted
from adsel.histories.datasets import Dataset, TrafficDataset
from adsel.playing.traffic import earnings
from adsel.report import statistics
from adsel.report.results import Result, Results, windows_of
from adsel.report.statistics import Difference, Estimate
from adsel.sweep.runs import Setting, chunk_scores


@dataclass(frozen=True, eq=False)
class Standing:
    """One policy. Its arrays have one entry for each case."""

    policy: str
    settings: list[Setting]
    chosen: Ints
    """Which of `settings` scored best outside the case's days."""
    held_out: Floats
    best: Setting
    """The best setting over all days, which the same days then flatter."""


class Comparison:
    """A case is one chunk of one dataset on which golden earns something.

    Only settings that finished on every dataset take part, and each dataset weighs the same.
    """

    def __init__(self, results: Results) -> None:
        self.notes: list[str] = []
        self.results = {(one.run.dataset, one.run.setting): one for one in results.finished}
        self.cases = self._find_cases(results)
        self.datasets = list(dict.fromkeys(dataset for dataset, _ in self.cases))
        self._scored = {one: one.golden.sum(axis=1) > 0 for one in self.datasets}
        counts = [int(scored.sum()) for scored in self._scored.values()]
        self._dataset_of = np.arange(len(counts)).repeat(counts)
        self._weights = 1 / np.array(counts, float)[self._dataset_of]
        self.scores = {
            setting: self._by_case([result.scores for result in self.of_setting(setting)])
            for setting in self._complete_settings(results)
        }
        window = {one: index for index, one in enumerate(results.windows)}
        windows = {one: windows_of(one) for one in self.datasets}
        self._window_of = np.array([window[windows[one][chunk]] for one, chunk in self.cases], int)
        policies = dict.fromkeys(setting.policy for setting in self.scores)
        standings = [self._standing(policy) for policy in policies]
        self.standings = sorted(standings, key=lambda one: -round(self.mean(one.held_out), 9))

    def of_setting(self, setting: Setting) -> list[Result]:
        return [self.results[dataset, setting] for dataset in self.datasets]

    def standing(self, policy: str) -> Standing | None:
        return next((one for one in self.standings if one.policy == policy), None)

    def within(self, dataset: Dataset | None) -> Bools:
        """The cases of one dataset, or all of them."""
        if dataset is None:
            return np.ones(len(self.cases), bool)
        return np.asarray(self._dataset_of == self.datasets.index(dataset))

    def mean(self, scores: Floats) -> float:
        return float(scores @ self._weights / self._weights.sum())

    def estimate(self, scores: Floats, dataset: Dataset | None = None) -> Estimate:
        cases = self.within(dataset)
        return statistics.estimate(scores[cases], self._weights[cases])

    def difference(self, a: Floats, b: Floats, dataset: Dataset | None = None) -> Difference:
        cases = self.within(dataset)
        return statistics.difference(a[cases], b[cases], self._weights[cases])

    def best_fixed_ad(self) -> Floats:
        """The score of showing, all through a chunk, the ad that proves best in it."""
        totals = [_best_fixed_ad(one) for one in self.datasets]
        golden = [one.golden.sum(axis=1) for one in self.datasets]
        return chunk_scores(self._by_case(totals), self._by_case(golden))

    def _by_case(self, by_dataset: list[Floats]) -> Floats:
        pairs = zip(by_dataset, self._scored.values(), strict=True)
        return np.concatenate([values[scored] for values, scored in pairs])

    def _find_cases(self, results: Results) -> list[tuple[Dataset, int]]:
        cases, unscored = [], 0
        for dataset in dict.fromkeys(result.run.dataset for result in results.finished):
            scored = np.flatnonzero(dataset.golden.sum(axis=1) > 0)
            cases += [(dataset, int(chunk)) for chunk in scored]
            unscored += len(dataset.chunks) - len(scored)
        if unscored:
            self.notes.append(
                f"Left out: {counted(unscored, 'chunk')} in which even golden earns nothing, so "
                "that there is no score."
            )
        return cases

    def _complete_settings(self, results: Results) -> list[Setting]:
        if missing := len(results.sweep.runs) - len(results.finished):
            self.notes.append(
                f"{counted(missing, 'run')} of {len(results.sweep.runs):,} failed or did not "
                "finish. A setting is compared only if it finished on every dataset."
            )
        return [
            setting
            for setting in results.sweep.settings
            if self.cases and all((dataset, setting) in self.results for dataset in self.datasets)
        ]

    def _standing(self, policy: str) -> Standing:
        settings = [setting for setting in self.scores if setting.policy == policy]
        scores = np.array([self.scores[setting] for setting in settings])
        elsewhere = np.array(
            [[result.score_elsewhere for result in self.of_setting(one)] for one in settings]
        )  # settings × datasets × windows
        if len(settings) > 1 and np.isnan(elsewhere[0]).all(axis=0)[self._window_of].any():
            self.notes.append(
                f"Some chunk leaves no other days on which to choose a setting of {policy}, so its "
                "first setting is scored there. More chunks, or shorter ones, would mend that."
            )
        by_window = np.array([first_best(totals) for totals in np.nansum(elsewhere, axis=1).T])
        chosen = by_window[self._window_of]
        best = settings[first_best(scores @ self._weights)]
        return Standing(policy, settings, chosen, scores[chosen, np.arange(len(chosen))], best)


def _best_fixed_ad(dataset: Dataset) -> Floats:
    """For each chunk, what its best ad earns with all the traffic, in each placement."""
    if not isinstance(dataset, TrafficDataset):
        return np.array([np.nansum(dataset.payoffs[rows], 0).max() for rows in dataset.replayed])
    history = dataset.history
    alone = earnings(history, history.ran.astype(float), dataset.traffic)
    totals = np.array([alone[rows].sum(axis=0) for rows in dataset.replayed])
    return np.asarray(history.by_placement(totals, np.maximum).sum(axis=1))
