"""The answer in plain sentences, for the terminal and the page alike."""

import numpy as np

from adsel.basics.text import counted
from adsel.histories.calendar import period_of
from adsel.histories.datasets import Dataset
from adsel.policies.logged import LOGGED
from adsel.reading.tables.metrics import metric_of
from adsel.report import amounts
from adsel.report.comparison import LEAST_LEAD, Comparison, Standing
from adsel.report.gains import Gain, each_day_once, gains_over_log
from adsel.report.recommendation import (
    YARDSTICKS,
    Recommendation,
    learners,
    next_command,
    recommend,
    rivals,
)
from adsel.report.statistics import FEWEST_DAYS

_GOLDEN = "golden, a yardstick that knows each day's best ad in advance"
_CAUTION = (
    "no ad is credited beyond twice its logged {}, and the rest earns the day's logged average"
)
_UNLIMITED = (
    "The table also has policies that ran without these limits: they may move all the traffic at "
    "once, so their scores are not comparable."
)
_FEW_DAYS, _ENOUGH_DAYS = 28, 60
_MOSTLY, _TEMPTING = 0.5, 0.1


class Verdict:
    """Its parts are in the order in which they are read."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison, recommendation = comparison, recommend(comparison)
        self.featured = featured = recommendation.featured if recommendation else None
        self.gains = gains_over_log(comparison, featured) if featured else []
        self.only_gain = self.gains[0] if len(comparison.datasets) == len(self.gains) == 1 else None
        self.untested = [one for one in self.gains if one.untested > _MOSTLY and _is_tempting(one)]
        self.question = f"What would {featured.policy if featured else 'a policy'} have earned?"
        self.answer = ["There is no score to compare, so there is nothing to recommend."]
        self.warnings: list[str] = []
        self.caveats: list[str] = []
        self.advice: list[str] = []
        self.command: str | None = None
        if recommendation:
            self.answer = self._answer(recommendation.featured)
            self.warnings, self.caveats = self._warnings(), self._caveats()
            self.advice = self._advice(recommendation)
            self.command = next_command(comparison, recommendation)

    @property
    def _exposure(self) -> str:
        words = {gain.dataset.history.measure.divided for gain in self.gains}
        return words.pop() if len(words) == 1 else "traffic"

    def _answer(self, featured: Standing) -> list[str]:
        comparison, caution = self._comparison, _CAUTION.format(self._exposure)
        if gain := self.only_gain:
            cautious = f"{gain.text(gain.cautious.sum())} ({gain.relative(gain.cautious_gain)})"
            return [self._earnings(gain), f"A cautious figure is {cautious}: in it, {caution}."]
        if self.gains:
            better = sum(gain.estimate.clear for gain in self.gains)
            worse = sum((-gain.estimate).clear for gain in self.gains)
            return [
                f"More than your own split, beyond chance, on {better} of "
                f"{counted(len(self.gains), 'dataset')} with a logged split"
                f"{f', and less on {worse}' if worse else ''}.",
                f"In the cautious gain, {caution}.",
            ]
        score, [dataset, *others] = comparison.mean(featured.held_out), comparison.datasets
        if others:
            over = counted(len(comparison.datasets), "dataset")
            return [f"A mean score of {score:z.1f} on {over}, against 100 for {_GOLDEN}."]
        earned = each_day_once(comparison.rows(dataset), featured.earned[dataset].daily).sum()
        return [
            f"A payoff of {amounts.number(earned)} over {self._period(dataset)}, showing one ad a "
            f"day. Its score is {score:z.1f}, against 100 for {_GOLDEN}."
        ]

    def _earnings(self, gain: Gain) -> str:
        dataset, change = gain.dataset, gain.estimate.mean
        earned = amounts.with_unit(gain.text(gain.earned.sum()), dataset.history)
        source = "really earned"
        if dataset.traffic != 1:
            source = f"of your own split, both at {dataset.traffic:g} times the logged traffic,"
        relative = f", or {gain.relative(change)}" if gain.baseline.sum() > 0 else ""
        interval = f" (95% interval: {gain.interval})" if gain.interval else ""
        side = "less" if change < 0 else "more"
        difference = f"{gain.text(abs(gain.rounded))} {side}{relative}{interval}"
        if not (gain.estimate.clear or (-gain.estimate).clear):
            difference += ", which may be chance"
        return (
            f"{earned}, against the {gain.text(gain.baseline.sum())} {source} over "
            f"{self._period(dataset)}. That is {difference if any(gain.estimate) else 'the same'}."
        )

    def _period(self, dataset: Dataset) -> str:
        rows = np.unique(self._comparison.rows(dataset))
        span = f"from {dataset.dates[rows[0]]} to {dataset.dates[rows[-1]]}"
        if len(rows) <= rows[-1] - rows[0]:  # the chunks leave gaps
            return f"{len(rows):,} of the {_row_name(dataset)}s {span}"
        return f"{counted(len(rows), _row_name(dataset))} {span}"

    def _warnings(self) -> list[str]:
        warnings, comparison = [], self._comparison
        if untested := self.untested:
            part = f"{untested[0].untested:.0%} of this gain"
            if not self.only_gain:
                part = f"On {counted(len(untested), 'dataset')}, most of the gain"
            warnings.append(
                f"{part} comes from giving ads more than twice the {self._exposure} that they "
                "logged, where their rates are untested. Go by the cautious figure, and raise "
                "shares in steps (adsel next --max-growth 2)."
            )
        payoffs = dict.fromkeys(gain.dataset.history.measure.payoff for gain in self.gains)
        warnings += [
            f"{name} is a cost, so more of it is a gain only if it is paid to you. If you pay it, "
            "name your results with --payoff."
            for name in payoffs
            if metric_of(name) == "cost"
        ]
        longest = max(comparison.datasets, key=lambda one: len(np.unique(comparison.rows(one))))
        days, name = len(np.unique(comparison.rows(longest))), _row_name(longest)
        if days < _FEW_DAYS:
            effect = "only a large difference can show"
            if days < FEWEST_DAYS:
                effect = f"chance cannot be judged: that needs {FEWEST_DAYS}"
            warnings.append(
                f"With {counted(days, name)} to replay, {effect}. A report of {_ENOUGH_DAYS} "
                f"{name}s or more tells policies apart better."
            )
        return warnings

    def _caveats(self) -> list[str]:
        caveats = []
        if self.gains:
            caveats.append(
                "The replay assumes that rates do not fall with volume, and that the ads can take "
                f"each other's {self._exposure}."
            )
        if any(gain.dataset.history.measure.is_spend for gain in self.gains):
            caveats.append(
                "Money has diminishing returns, so by default `adsel next` lets no share more than "
                "double in a day."
            )
        if any(synthetic := [one.origin.synthetic for one in self._comparison.datasets]):
            part = "This" if all(synthetic) else "Part of this"
            caveats.append(f"{part} rests on synthetic data, which says nothing about your ads.")
        return caveats

    def _advice(self, recommendation: Recommendation) -> list[str]:
        """The first sentence says what to do, and the others why."""
        comparison, (policy, assignments, featured, was_run) = self._comparison, recommendation
        name = " with ".join(filter(None, [policy, ", ".join(assignments)]))
        advice = [f"Use {name}."]
        if doubt := self._doubt():
            advice = [doubt, f"Use {name} if you want to try a policy all the same."]
        advice.append(self._reason(recommendation))
        if not was_run:
            return advice
        if self.gains:
            score = comparison.mean(featured.held_out)
            advice.append(f"Its score is {score:z.1f}, against 100 for {_GOLDEN}.")
        others = [one for one in rivals(comparison) if one.policy != policy]
        if len(others) + 1 < sum(one.policy != LOGGED for one in comparison.standings):
            advice.append(_UNLIMITED)
        elif not others:
            return [*advice, "No other policy was run."]
        named = [*others[:1], comparison.standing(comparison.default_policy)]
        named += [] if self.gains else [comparison.standing("myopic")]
        return advice + [self._against(featured, other) for other in others if other in named]

    def _doubt(self) -> str | None:
        """What to say first, unless the policy beats the user's own split somewhere."""
        comparison = self._comparison
        if not self.gains or any(gain.estimate.clear for gain in self.gains):
            return None
        every = (gain for one in learners(comparison) for gain in gains_over_log(comparison, one))
        if any(gain.estimate.clear for gain in every):
            return "This policy does not beat your own split beyond chance."
        if all((-gain.estimate).clear for gain in self.gains):
            return "Keep your own split: no policy here beats it."
        return "No policy here beats your own split beyond chance."

    def _reason(self, recommendation: Recommendation) -> str:
        comparison, default = self._comparison, self._comparison.default_policy
        if not recommendation.was_run:
            found = "nothing here learns from the data"
            if learners(comparison):
                yardstick = next(one for one in comparison.standings if one.policy in YARDSTICKS)
                found = f"no policy here beats {yardstick.policy} beyond chance"
            return f"It is the default. This sweep did not run it, but {found}."
        if comparison.default is None:
            return f"It is the best here that learns; {default} was not run with its defaults."
        if recommendation.featured.advised is comparison.default:
            leads = (comparison.lead(one, recommendation.featured) for one in learners(comparison))
            slight = any(lead.clear and lead.mean < LEAST_LEAD for lead in leads)
            how = "by enough to matter" if slight else "beyond chance"
            return f"It is the default, and no other policy that learns beats it {how}."
        return f"It beats the default, {default}, beyond chance."

    def _against(self, featured: Standing, other: Standing) -> str:
        lead = self._comparison.lead(featured, other)
        name = other.policy + ", which learns nothing" * (other.policy in YARDSTICKS)
        if lead.mean == 0 and not lead.margin:
            return f"It is tied with {name}."
        side, size = ("ahead of", lead) if lead.mean > 0 else ("behind", -lead)
        if size.margin is None:
            certainty = "too few days to test"
        elif not size.clear:
            certainty = "that may be chance"
        elif size.mean < LEAST_LEAD:
            certainty = "too little to matter"
        elif lead.mean > 0:
            certainty = "a clear lead"
        elif other.policy in YARDSTICKS:
            certainty = "a clear gap"
        else:
            certainty = "with so many tried, that may be chance"
        return f"It is {size} points {side} {name}: {certainty}."


def _is_tempting(gain: Gain) -> bool:
    return gain.estimate.clear or gain.estimate.mean > _TEMPTING * abs(gain.baseline.sum())


def _row_name(dataset: Dataset) -> str:
    return period_of(dataset.table.index.to_numpy("datetime64[D]"))
