"""The answer in plain sentences, for the terminal and the page alike."""

import numpy as np

from adsel.basics.text import counted
from adsel.histories.datasets import Dataset
from adsel.histories.elasticity import Elasticity
from adsel.reading.tables.metrics import metric_of
from adsel.report import amounts
from adsel.report.comparison import LEAST_LEAD, Comparison, Standing
from adsel.report.gains import FAR, Gain, Gains, each_day_once, gains_over_log
from adsel.report.recommendation import (
    BASELINES,
    Recommendation,
    comparable,
    learners,
    limits_of,
    next_command,
    recommend,
    unlimited,
)
from adsel.report.statistics import FEWEST_DAYS

_FEW_DAYS, _ENOUGH_DAYS = 28, 60
_TOO_GOOD = 1.0  # a first step that would double the payoff


class Verdict:
    """What a sweep shows, in sentences. Its parts are in the order in which they are read."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison, recommendation = comparison, recommend(comparison)
        self.featured = featured = recommendation.featured if recommendation else None
        self.gains = gains_over_log(comparison, featured) if featured else []
        self.only = self.gains[0] if len(comparison.datasets) == len(self.gains) == 1 else None
        self.has_first_step = any(gain.has_first_step for gain in self.gains)
        self._has_unlikely = len(comparison.likeliest) < len(comparison.datasets)
        self.best = "split" if comparison.has_curves else "ad"
        self.question = f"What would {featured.policy if featured else 'a policy'} have earned?"
        self.answer = ["There is no score to compare, so there is nothing to recommend."]
        self.warnings: list[str] = []
        self.caveats: list[str] = []
        self.advice: list[str] = []
        self.command: str | None = None
        self.unlimited: list[str] = []
        """What to say of the policies that the ranking sets apart."""
        if apart := unlimited(comparison):
            others = f"{len(apart)} more policies" if apart[1:] else apart[0].policy
            self.unlimited = [
                f"The report also scores {others}, which ran without {comparison.default_policy}'s "
                "limits on shares and so cannot be compared with it."
            ]
        if recommendation:
            self.answer = self._answer(recommendation.featured) + _how_chosen(
                recommendation.featured
            )
            self.warnings, self.caveats = self._warnings(), self._caveats()
            self.advice = self._advice(recommendation)
            self.command = next_command(comparison, recommendation)

    @property
    def _exposure(self) -> str:
        words = {gain.dataset.history.measure.divided for gain in self.gains}
        return words.pop() if len(words) == 1 else "traffic"

    @property
    def _golden(self) -> str:
        return f"golden, a yardstick that knows each day's best {self.best} in advance"

    def _answer(self, featured: Standing) -> list[str]:
        comparison = self._comparison
        if self.only and self.has_first_step:
            return [self._first_step(self.only), *_curves(self.only), self._throughout(self.only)]
        if self.only:
            return [self._earnings(self.only.headline), f"That holds only if {self._assumption}."]
        if self.gains:
            better = sum(gain.headline.estimate.clear for gain in self.gains)
            worse = sum((-gain.headline.estimate).clear for gain in self.gains)
            terms = f"That holds only if {self._assumption}."
            if self.has_first_step:
                terms = (
                    "The first step takes each morning's advice for that one day. Following it "
                    f"throughout{self._unless_limited} gains as shown only if {self._assumption}."
                )
            return [
                f"More than your own split, beyond chance, on {better} of "
                f"{counted(len(self.gains), 'dataset')} with a logged split"
                f"{f', and less on {worse}' if worse else ''}.",
                terms,
            ]
        score, [dataset, *others] = comparison.mean(featured.held_out), comparison.datasets
        if others:
            over = counted(len(comparison.datasets), "dataset")
            return [f"A mean score of {score:z.1f} on {over}, against 100 for {self._golden}."]
        earned = each_day_once(comparison.rows(dataset), featured.daily(dataset)).sum()
        return [
            f"A payoff of {amounts.number(earned)} over {self._period(dataset)}, showing one ad a "
            f"day. Its score is {score:z.1f}, against 100 for {self._golden}."
        ]

    def _first_step(self, gains: Gains) -> str:
        gain = gains.headline
        amount = gain.dataset.history.measure.format_payoff(gain.text(gain.earned.sum()))
        warning = ""
        if gain.estimate.mean > _TOO_GOOD * gain.baseline.sum() > 0:
            warning = (
                "These ads' rates differ so much that they probably reach different audiences, and "
                f"cannot take each other's {self._exposure}. Keep only ads that compete, with a "
                "spec's ads or --placement. If these do compete: "
            )
        return (
            f"{warning}{gain.change}{_certainty(gain)}, by taking each morning's advice for that "
            f"one day. That first step earns {amount}, {self._against_the_log(gain)}."
        )

    def _throughout(self, gains: Gains) -> str:
        following = f"Following the advice throughout{self._unless_limited}"
        if gains.overreach:
            return (
                f"{following} cannot be judged: {self._overreach(gains)}. Even the first step "
                f"supposes that {self._assumption}."
            )
        return f"{following} gives {gains.throughout.change}, if {self._assumption}."

    def _earnings(self, gain: Gain) -> str:
        earned = gain.dataset.history.measure.format_payoff(gain.text(gain.earned.sum()))
        relative = f", or {gain.change}" if gain.baseline.sum() > 0 else ""
        side = "less" if gain.estimate.mean < 0 else "more"
        difference = f"{gain.text(abs(gain.rounded))} {side}{relative}{_certainty(gain)}"
        return (
            f"{earned}, {self._against_the_log(gain)}. "
            f"That is {difference if any(gain.estimate) else 'the same'}."
        )

    def _against_the_log(self, gain: Gain) -> str:
        source = "really earned"
        if (traffic := gain.dataset.traffic) != 1:
            source = f"of your own split, both at {traffic:g} times the logged {self._exposure},"
        period = self._period(gain.dataset)
        return f"against the {gain.text(gain.baseline.sum())} {source} over {period}"

    @property
    def _assumption(self) -> str:
        curve = "rates do not fall with volume"
        if self._comparison.has_curves:
            elasticities = {gain.dataset.elasticity for gain in self.gains}
            which = "each" if len(elasticities) > 1 else "an"
            value = "" if len(elasticities) > 1 else f" of {elasticities.pop():g}"
            curve = f"{which} elasticity{value} holds at any volume"
        return f"{curve}, and the ads can take each other's {self._exposure}"

    @property
    def _unless_limited(self) -> str:
        """A clause for a spec that is silent on growth, and so lacks the advice's limit."""
        is_silent = self.featured and limits_of(self.featured.advised).max_growth is None
        return ", with no limit on its steps," if is_silent else ""

    def _overreach(self, gains: Gains) -> str:
        assert gains.overreach
        name, logged, given = gains.overreach
        return (
            f"most of the replay's gain comes from over {FAR} times the {self._exposure} that an "
            f"ad logged, as where {name} goes from {amounts.share(logged)} to "
            f"{amounts.share(given)}"
        )

    def _period(self, dataset: Dataset) -> str:
        rows = np.unique(self._comparison.rows(dataset))
        span = f"from {dataset.dates[rows[0]]} to {dataset.dates[rows[-1]]}"
        if len(rows) <= rows[-1] - rows[0]:  # the chunks leave gaps
            return f"{len(rows):,} of the {dataset.history.period}s {span}"
        return f"{counted(len(rows), dataset.history.period)} {span}"

    def _warnings(self) -> list[str]:
        warnings, comparison = [], self._comparison
        for gains in [gain for gain in self.gains if gain.overreach][:1]:
            if not (self.only and self.has_first_step):
                where = "" if self.only else f" on {gains.dataset.name}"
                warnings.append(f"Do not count on the replay{where}: {self._overreach(gains)}.")
        payoffs = dict.fromkeys(gain.dataset.history.measure.payoff for gain in self.gains)
        warnings += [
            f"{name} is a cost, so more of it is a gain only if it is paid to you. If you pay it, "
            "name your results with --payoff."
            for name in payoffs
            if metric_of(name) == "cost"
        ]
        lengths = {data: len(np.unique(comparison.rows(data))) for data in comparison.datasets}
        longest = max(lengths, key=lengths.__getitem__)
        days, name = lengths[longest], longest.history.period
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
        if any(gain.dataset.history.measure.is_spend for gain in self.gains) and (
            not self._comparison.has_curves
        ):
            caveats.append(
                "Money has diminishing returns, which an elasticity of 1 leaves out. Sweep with "
                "protocol.elasticity=fitted to allow for them."
            )
        if self._has_unlikely:
            likeliest = self._comparison.likeliest
            which = f" ({likeliest[0].name})" if len(likeliest) == 1 else ""
            caveats.append(
                f"The advice goes by the elasticity nearest to the fitted one{which}, and the "
                "scores by all of them."
            )
        if any(synthetic := [dataset.origin.synthetic for dataset in self._comparison.datasets]):
            part = "This" if all(synthetic) else "Part of this"
            caveats.append(f"{part} rests on synthetic data, which says nothing about your ads.")
        return caveats

    def _advice(self, recommendation: Recommendation) -> list[str]:
        """Return the advice's sentences. The first says what to do, and the others why."""
        comparison, (policy, assignments, featured, was_run) = self._comparison, recommendation
        name = " with ".join(filter(None, [policy, ", ".join(assignments)]))
        advice = [f"Use {name}."]
        if warning := self._reservation():
            advice = [warning, f"Use {name} if you want to try a policy all the same."]
        advice.append(self._reason(recommendation))
        if not was_run:
            return advice
        featured = comparison.standing(policy) or featured
        if self.gains and not (self._has_unlikely or any(gain.overreach for gain in self.gains)):
            score = comparison.mean(featured.held_out)
            whose = "Followed throughout, its" if self.has_first_step else "Its"
            advice.append(f"{whose} score is {score:z.1f}, against 100 for {self._golden}.")
        others = [standing for standing in comparable(comparison) if standing.policy != policy]
        if not (others or unlimited(comparison)):
            return [*advice, "No other policy was run."]
        named = [*others[:1], comparison.standing(comparison.default_policy)]
        named += [] if self.gains else [comparison.standing("myopic")]
        return advice + [self._against(featured, other) for other in others if other in named]

    def _reservation(self) -> str | None:
        """Return what to say first, unless the policy beats the user's own split somewhere."""
        comparison = self._comparison
        estimates = [gain.headline.estimate for gain in self.gains]
        if not estimates or any(estimate.clear for estimate in estimates):
            return None
        step = " in its first step" if self.has_first_step else ""
        every = (
            gain
            for standing in learners(comparison)
            for gain in gains_over_log(comparison, standing)
        )
        if any(gain.headline.estimate.clear for gain in every):
            return f"This policy does not beat your own split beyond chance{step}."
        here = "within the limits" if self.unlimited else "here"
        if all((-estimate).clear for estimate in estimates):
            return f"Keep your own split: no policy {here} beats it{step}."
        return f"No policy {here} beats your own split beyond chance{step}."

    def _reason(self, recommendation: Recommendation) -> str:
        comparison, default = self._comparison, self._comparison.default_policy
        if not recommendation.was_run:
            found = "nothing here learns from the data"
            if learners(comparison):
                baseline = next(
                    standing for standing in comparison.standings if standing.policy in BASELINES
                )
                found = f"no policy here beats {baseline.policy} beyond chance"
            return f"It is the default. This sweep did not run it, but {found}."
        if comparison.default is None:
            return f"It is the best here that learns; {default} was not run with its defaults."
        if recommendation.featured.advised is comparison.default:
            leads = (
                comparison.lead(standing, recommendation.featured)
                for standing in learners(comparison)
            )
            slight = any(lead.clear and lead.mean < LEAST_LEAD for lead in leads)
            how = "by enough to matter" if slight else "beyond chance"
            which = "that learns and has its limits" if self.unlimited else "that learns"
            return f"It is the default, and no other policy {which} beats it {how}."
        return f"It beats the default, {default}, beyond chance."

    def _against(self, featured: Standing, other: Standing) -> str:
        lead = self._comparison.lead(featured, other)
        name = other.policy
        if name in BASELINES:
            name += ", which learns nothing"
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
        elif other.policy in BASELINES:
            certainty = "a clear gap"
        else:
            certainty = "with so many tried, that may be chance"
        it = "At that elasticity it" if self._has_unlikely else "It"
        return f"{it} is {size} points {side} {name}: {certainty}."


def _certainty(gain: Gain) -> str:
    interval = f" (95% interval: {gain.interval})" if gain.interval else ""
    is_sure = gain.estimate.clear or (-gain.estimate).clear or not any(gain.estimate)
    return interval if is_sure else f"{interval}, which may be chance"


def _curves(gains: Gains) -> list[str]:
    """Return what the first step supposes."""
    dataset, measure = gains.dataset, gains.dataset.history.measure
    if dataset.elasticity == 1 and not measure.is_spend:
        return []
    doubled = Elasticity(dataset.elasticity).payoff_factor(2.0)
    others = " and ".join(f"{gain} at {e:g}" for e, gain in gains.on_other_curves.items())
    caps = " It supposes that every campaign can spend more." if measure.is_spend else ""
    return [
        f"That is at {'the fitted' if dataset.elasticity_sd else 'an'} elasticity of "
        f"{dataset.elasticity:g}: twice the {measure.divided} brings {doubled:.2g} "
        f"times the {measure.payoff}.{f' It would be {others}.' if others else ''}{caps}"
    ]


def _how_chosen(featured: Standing) -> list[str]:
    if {featured.settings[index].policy for index in featured.chosen} == {featured.policy}:
        return []
    return [
        f"{featured.policy} leads over all days, which flatters it. So these figures take, for "
        "each stretch of days, the policy that led on the other days."
    ]
