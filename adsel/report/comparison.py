"""Policies side by side, each with settings chosen on other days than those it is scored on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adsel.advice.cautions import slots
from adsel.basics.arrays import Bools, Floats, Ints, first_best
from adsel.basics.text import counted
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories.datasets import Dataset
from adsel.histories.elasticity import Elasticity
from adsel.playing.traffic import earnings
from adsel.policies import default_policy, policy_class
from adsel.policies.split_policy import AUTO, Limits
from adsel.report import statistics
from adsel.report.results import Result, Results, windows_of
from adsel.report.statistics import LEVEL, Difference, Estimate
from adsel.sweep.runs import Outcome, Setting, chunk_scores

DEFAULT_FOR_SPLITS = default_policy(has_exposures=True)
NORMAL_PAIR = ("ucb1-normal", "ucb1-normal-cor")
LEAST_LEAD = 1.0
"""The lead that matters, in points. The default may spend this much on exploring in vain."""
_ROUNDING = 1e-9  # points


@dataclass(frozen=True, eq=False)
class Standing:
    """How one policy did in a comparison. Its arrays have one entry for each case."""

    policy: str
    settings: list[Setting]
    chosen: Ints
    """Which of `settings` is scored: the one that did best outside the case's days."""
    held_out: Floats
    earned: dict[Dataset, Floats]
    """Each dataset's earnings as cases × days × placements, with the seeds averaged."""
    best: Setting
    """The best setting over all days, which the same days then flatter."""
    advised: Setting
    """`best`, but the default policy keeps its defaults unless tuning wins beyond chance."""

    def daily(self, dataset: Dataset) -> Floats:
        return np.asarray(self.earned[dataset].sum(axis=2))


class Comparison:
    """A sweep's policies, compared on held-out days.

    A case is one chunk of one dataset on which golden earns something.

    Only settings that finished on every dataset take part, and each dataset weighs the same.
    """

    def __init__(self, results: Results) -> None:
        self.notes: list[str] = []
        self._recorded = results.recorded
        self.results = {
            (result.run.dataset, result.run.setting): result for result in results.finished
        }
        self.cases = self._find_cases(results)
        self.datasets = list(dict.fromkeys(dataset for dataset, _ in self.cases))
        self.has_curves = any(dataset.elasticity < 1 for dataset in self.datasets)
        self._scored = {dataset: dataset.golden.sum(axis=1) > 0 for dataset in self.datasets}
        counts = [int(scored.sum()) for scored in self._scored.values()]
        self._dataset_of = np.arange(len(counts)).repeat(counts)
        self._weights = 1 / np.array(counts, float)[self._dataset_of]
        self.scores = {
            setting: self._by_case([result.scores for result in self.of_setting(setting)])
            for setting in self._complete_settings(results)
        }
        self.default_policy = default_policy(
            all(dataset.has_exposures for dataset in self.datasets)
        )
        defaults = filter(self._is_default, self.scores)
        self.default = min(defaults, key=_unlike_the_command, default=None)
        """The default policy with its default settings, but for any limits on its shares."""
        window = {window: index for index, window in enumerate(results.windows)}
        windows = {dataset: windows_of(dataset) for dataset in self.datasets}
        self._window_of = np.array(
            [window[windows[dataset][chunk]] for dataset, chunk in self.cases], int
        )
        policies = dict.fromkeys(setting.policy for setting in self.scores)
        standings = [self._standing(policy) for policy in policies]
        self.standings = sorted(standings, key=self._rank)

    def _rank(self, standing: Standing) -> float:
        return -round(self.mean(standing.held_out), 9)

    def of_setting(self, setting: Setting) -> list[Result]:
        return [self.results[dataset, setting] for dataset in self.datasets]

    def standing(self, policy: str) -> Standing | None:
        return next((standing for standing in self.standings if standing.policy == policy), None)

    def within(self, dataset: Dataset | None) -> Bools:
        """Return the cases of one dataset, or all of them."""
        if dataset is None:
            return np.ones(len(self.cases), bool)
        return np.asarray(self._dataset_of == self.datasets.index(dataset))

    def rows(self, dataset: Dataset) -> Ints:
        """Return the dataset's row for each of its cases' days."""
        return np.asarray(dataset.replayed[self._scored[dataset]])

    def mean(self, scores: Floats) -> float:
        return float(scores @ self._weights / self._weights.sum())

    def estimate(self, scores: Floats, dataset: Dataset | None = None) -> Estimate:
        cases = self.within(dataset)
        return statistics.estimate(scores[cases], self._weights[cases])

    def difference(self, a: Floats, b: Floats, dataset: Dataset | None = None) -> Difference:
        cases = self.within(dataset)
        return statistics.difference(a[cases], b[cases], self._weights[cases])

    @cached_property
    def along_elasticity(self) -> list[list[Dataset]]:
        """The copies of each table that differ in their elasticity alone, the lowest first."""
        copies: dict[object, list[Dataset]] = {}
        for dataset in self.datasets:
            if dataset.has_exposures:
                copies.setdefault((dataset.origin, dataset.traffic, *dataset.ads), []).append(
                    dataset
                )
        return [
            sorted(group, key=lambda copy: copy.elasticity)
            for group in copies.values()
            if group[1:]
        ]

    @cached_property
    def likeliest(self) -> list[Dataset]:
        """The datasets, but of spend's copies only that nearest to its fitted elasticity."""
        others: set[Dataset] = set()
        for copies in self.along_elasticity:
            if (history := copies[0].history).measure.is_spend:
                fitted = ResponseCurve.of(history).elasticity.value
                nearest = np.argmin([abs(copy.elasticity - fitted) for copy in copies])
                others |= set(copies) - {copies[nearest]}
        return [dataset for dataset in self.datasets if dataset not in others]

    def lead(
        self, first: Standing, second: Standing, level: float = LEVEL, likeliest: bool = True
    ) -> Estimate:
        """Return the points by which `first` is ahead, with an interval over calendar days.

        All that happened on one date, in any chunk or dataset, is one observation.
        """
        dates, points, sizes = [], [], []
        for dataset in (datasets := self.likeliest if likeliest else self.datasets):
            rows, golden = self.rows(dataset), dataset.golden[self._scored[dataset]]
            gaps = first.daily(dataset) - second.daily(dataset)
            gaps = chunk_scores(gaps, golden.sum(axis=1, keepdims=True)).ravel()
            dates.append(dataset.days[rows.ravel()])
            points.append(gaps * (np.abs(gaps) > _ROUNDING) / len(rows) / len(datasets))
            sizes.append(np.full(rows.size, 1 / rows.size))
        day = np.unique(np.concatenate(dates), return_inverse=True)[1]
        daily, size = (np.bincount(day, np.concatenate(parts)) for parts in (points, sizes))
        return statistics.total(daily.astype(float), size.astype(float), level)

    def beats(self, first: Standing, second: Standing, level: float = LEVEL) -> bool:
        """Return whether `first` leads beyond chance, and by enough to matter."""
        lead = self.lead(first, second, level)
        return lead.clear and lead.mean >= LEAST_LEAD

    def outcome(self, setting: Setting, dataset: Dataset) -> Outcome:
        """Read a run's outcome from the store again."""
        return self._recorded.outcome(self.results[dataset, setting].run.key)

    def earned(self, setting: Setting, dataset: Dataset) -> Floats:
        """Return a setting's earnings as cases × days × placements, with the seeds averaged."""
        earned = self.outcome(setting, dataset).by_placement(dataset)
        return np.asarray(earned[self._scored[dataset]].mean(axis=1))

    def alone(self, setting: Setting) -> Standing:
        return self._playing([setting], np.zeros(len(self.cases), int), setting, setting)

    def best_of(self, standings: list[Standing]) -> Standing:
        """Return the first policy, scored in each case as the one that led on other days."""
        first, policies = standings[0], {standing.policy for standing in standings}
        if len(policies) == 1:
            return first
        settings = [setting for setting in self.scores if setting.policy in policies]
        chosen = self._chosen_elsewhere(settings, "a policy")
        return self._playing(settings, chosen, first.best, first.advised)

    @cached_property
    def uncorrelated(self) -> dict[Setting, Setting]:
        """The uncorrelated twin of each setting that uses correlation, if that twin was run."""

        def described(policy: str, setting: Setting, *ignored: str) -> str:
            return repr(
                [policy, [item for item in setting.params.items() if item[0] not in ignored]]
            )

        without = {
            described(setting.policy, setting, "correlated"): setting
            for setting in self.scores
            if setting.params.get("correlated") is False or setting.policy == NORMAL_PAIR[0]
        }
        twins = {}
        for setting in self.scores:
            if setting.policy == NORMAL_PAIR[1]:
                twins[setting] = described(NORMAL_PAIR[0], setting, "noise_var", "noise_scale")
            elif setting.params.get("correlated") is True:
                twins[setting] = described(setting.policy, setting, "correlated")
        return {setting: without[twin] for setting, twin in twins.items() if twin in without}

    def best_fixed_ad(self) -> Floats:
        """Return each case's score with the one ad or split that proves best in its chunk."""
        totals = [_best_fixed_ad(dataset) for dataset in self.datasets]
        golden = [dataset.golden.sum(axis=1) for dataset in self.datasets]
        return chunk_scores(self._by_case(totals), self._by_case(golden))

    def _by_case(self, by_dataset: list[Floats]) -> Floats:
        pairs = zip(by_dataset, self._scored.values(), strict=True)
        return np.concatenate([values[scored] for values, scored in pairs])

    def _find_cases(self, results: Results) -> list[tuple[Dataset, int]]:
        cases, unscored = [], 0
        for dataset in dict.fromkeys(result.run.dataset for result in results.finished):
            if column := dataset.origin.slots:
                self._note(f"Left out: {dataset.origin.name}. {slots(column)}")
                continue
            scored = np.flatnonzero(dataset.golden.sum(axis=1) > 0)
            cases += [(dataset, int(chunk)) for chunk in scored]
            unscored += len(dataset.chunks) - len(scored)
        if unscored:
            self.notes.append(
                f"Left out: {counted(unscored, 'chunk')} (stretches of days) in which even golden "
                "earns nothing. Golden is the best that a day allows, and a score is a share of it."
            )
        return cases

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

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

    def _is_default(self, setting: Setting) -> bool:
        if setting.policy != self.default_policy:
            return False
        fields = policy_class(setting.policy).Settings.model_fields if setting.named else {}
        return all(
            name in fields and setting.params[name] == fields[name].default
            for name in setting.named
            if name not in Limits.model_fields
        )

    def _standing(self, policy: str) -> Standing:
        settings = [setting for setting in self.scores if setting.policy == policy]
        scores = np.array([self.scores[setting] for setting in settings])
        best = settings[first_best(scores @ self._weights)]
        chosen = self._chosen_elsewhere(settings, f"a setting of {policy}")
        tuned = self._playing(settings, chosen, best, best)
        if self.default not in settings or len(settings) == 1:
            return tuned
        chosen = np.full(len(self.cases), settings.index(self.default))
        plain = self._playing(settings, chosen, best, self.default)
        return tuned if self.beats(tuned, plain) else plain

    def _playing(
        self, settings: list[Setting], chosen: Ints, best: Setting, advised: Setting
    ) -> Standing:
        held_out = np.array(
            [self.scores[settings[index]][case] for case, index in enumerate(chosen)]
        )
        earned = {dataset: self._mixed(settings, chosen, dataset) for dataset in self.datasets}
        return Standing(advised.policy, settings, chosen, held_out, earned, best, advised)

    def _chosen_elsewhere(self, settings: list[Setting], what: str) -> Ints:
        elsewhere = np.array(
            [
                [result.score_elsewhere for result in self.of_setting(setting)]
                for setting in settings
            ]
        )  # settings × datasets × windows
        if len(settings) > 1 and np.isnan(elsewhere[0]).all(axis=0)[self._window_of].any():
            self._note(
                f"Some chunk leaves no other days on which to choose {what}, so the first is "
                "scored there. More chunks, or shorter ones, would mend that."
            )
        by_window = np.array([first_best(totals) for totals in np.nansum(elsewhere, axis=1).T])
        return np.asarray(by_window[self._window_of])

    def _mixed(self, settings: list[Setting], chosen: Ints, dataset: Dataset) -> Floats:
        """Return each case's earnings under the setting that was chosen for it."""
        own = chosen[self.within(dataset)].tolist()
        played = {index: self.earned(settings[index], dataset) for index in set(own)}
        return np.array([played[index][case] for case, index in enumerate(own)])


def limit_assignments(setting: Setting) -> list[str]:
    """Return the spec's limits on shares that `adsel next` does not have by default."""
    usual = dict(Limits().by_default())
    return [
        assignment
        for name, assignment in zip(setting.named, setting.assignments, strict=True)
        if name in usual and setting.params[name] not in (usual[name], None)
    ]


def _unlike_the_command(setting: Setting) -> tuple[int, bool]:
    return len(limit_assignments(setting)), setting.params.get("max_growth") != AUTO


def _best_fixed_ad(dataset: Dataset) -> Floats:
    """Return what the best fixed choice in each placement earns in each chunk."""
    if not dataset.has_exposures:
        return np.array([np.nansum(dataset.payoffs[rows], 0).max() for rows in dataset.replayed])
    history = dataset.history
    alone = earnings(history, history.ran.astype(float), *dataset.environment)
    totals = np.array([alone[rows].sum(axis=0) for rows in dataset.replayed])
    return np.asarray(Elasticity(dataset.elasticity).best_mix(history, totals).sum(axis=1))
