"""What the advice on traffic, budgets and slots shares: a policy about to decide the next day."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from adsel.advice import cautions, conversion_lag, placement_suggestions, weights
from adsel.advice.estimates import Estimates
from adsel.advice.forecast import Forecast
from adsel.advice.notes import Note
from adsel.advice.offers import Offers, offers_after_finished_days, with_shown_names
from adsel.advice.options import AdviceOptions
from adsel.advice.result import Advice
from adsel.basics.arrays import Bools, Floats, after_last, first_best
from adsel.basics.errors import InputError
from adsel.histories.calendar import next_date
from adsel.histories.history import History
from adsel.playing.replay import seed_words
from adsel.playing.step import Agent, Decision
from adsel.policies import AnyPolicy, Policy
from adsel.policies.split_policy import Limits


@dataclass(frozen=True, eq=False)
class Tomorrow:
    """A policy that has lived through a report with exposures, and its next proposal."""

    offers: Offers
    options: AdviceOptions
    agent: Agent
    train_days: int
    estimates: Estimates
    proposal: Decision

    @classmethod
    def after(
        cls, report: History, policy: AnyPolicy, options: AdviceOptions, limits: Limits
    ) -> Self:
        """Let the policy live through the report."""
        options = with_shown_names(options, dict.fromkeys(report.ads), report.metadata)
        offers = offers_after_finished_days(report, options)
        history, offered = offers.history, offers.offered
        completed = conversion_lag.completed(history, options.lag) if options.lag else history
        agent, train_days = trained_agent(completed, policy, options, limits)
        present = np.where(offered, agent.window.present(offered), agent.window.daily)
        estimates = Estimates.of(history, completed, agent.policy, present)
        proposal = agent.propose(offered, options.days_left)
        return cls(offers, options, agent, train_days, estimates, proposal)

    @property
    def history(self) -> History:
        """The finished days, with a column for each ad that might be offered."""
        return self.offers.history

    @property
    def offered(self) -> Bools:
        """Which columns are on offer."""
        return self.offers.offered

    @property
    def recent_shares(self) -> Floats:
        """Each ad's present share of its placement."""
        return self.history.shares_of(self.estimates.present * self.offered)

    def columns_of(self, ads: Iterable[str]) -> Bools:
        """Return which of the columns on offer belong to those ads."""
        return np.isin(self.history.ads, list(ads)) & self.offered

    def warnings(self, shares: Floats) -> list[Note]:
        """Return what is wrong with the end of the report, for the ads that matter to the split."""
        matter = np.maximum(shares, self.recent_shares)
        return list(cautions.about_the_days(self.estimates, self.options.lag, matter))

    def notes_on_the_split(self, shares: Floats) -> list[Note]:
        """Return the notes that hold for any split of rival ads, whether of traffic or of money."""
        notes = list(cautions.about_the_curve(self.estimates))
        if self.options.offer is None:
            notes += cautions.stopped_running(self.history, shares)
            notes += placement_suggestions.better_elsewhere(
                self.history, self.estimates.belief, self.offered, self.agent.window.traffic
            )
        return notes

    def advice(
        self,
        shares: Floats,
        given: Floats,
        reasons: list[str],
        notes: list[Note],
        money: dict[str, Floats] | None = None,
        forecast: Forecast | None = None,
    ) -> Advice:
        """Put the advice together. `given` is the exposure that the shares come to."""
        history, estimates, money = self.history, self.estimates, money or {}
        bonus = self.agent.policy.bonus(replace(self.proposal.day))
        # Programs may go by the order of these columns, so a new one goes last.
        figures: dict[str, Any] = estimates.figures() | {
            "exploration": bonus * estimates.curve.rate_factor(estimates.present),
            "share": shares,
            "chance_best": estimates.chances_best(self.offered),
            "recent_share": self.recent_shares,
            "observed": estimates.logged,
            "amount": money.get("amount"),
            "recent_amount": money.get("recent_amount"),
            "marginal": estimates.marginal(given),
            "weight": None,
            "placement": history.placements,
            "id": [*map(history.metadata.ids.get, history.ads)] if history.metadata.ids else None,
            "budget": money.get("budget"),
            "current_budget": money.get("current_budget"),
            "reason": reasons,
        }
        notes = [*self.offers.notes, *notes]
        if self.options.lag:
            notes.append(conversion_lag.lag_note(history, estimates.completed))
        if total := self.options.total:
            figures["weight"], weight_notes = weights.weights_by_placement(history, shares, total)
            notes += weight_notes
        return Advice(
            ad=self._leader(history.placement_totals(given)),
            ads=self._table({name: cells for name, cells in figures.items() if cells is not None}),
            train_days=self.train_days,
            idle=self.offers.idle,
            notes=[note.text for note in notes],
            measure=history.measure,
            date=date_after(history),
            elasticity=estimates.curve.elasticity.value,
            forecast=forecast,
            coded_notes=notes,
            metadata=history.metadata,
            estimates=estimates,
        )

    def _table(self, figures: dict[str, Any]) -> pd.DataFrame:
        """Return the ads on offer, those of the busiest placement first."""
        ads = pd.DataFrame(figures, pd.Index(self.history.ads, name="ad"))[self.offered]
        traffic = self.agent.window.traffic[self.history.placement_of][self.offered]
        return ads.iloc[np.argsort(-traffic, kind="stable")]

    def _leader(self, totals: Floats) -> str:
        """Return the ad that the policy wants most of."""
        ad_of = self.history.ad_of
        by_ad = np.bincount(ad_of, self.proposal.wanted * totals).astype(float)
        return self.history.ads[int(np.argmax(ad_of == first_best(by_ad)))]


def trained_agent(
    history: History, policy: AnyPolicy, options: AdviceOptions, limits: Limits | None
) -> tuple[Agent, int]:
    """Return an agent at the end of `history`, and on how many days it trained.

    Daily totals have no `limits`.
    """
    train_days = _training_days(history, policy, options.train_days)
    later = history[train_days:]
    ahead = later.replace(
        **{name: np.pad(table, ((0, 1), (0, 0))) for name, table in later.tables.items()}
    )
    if history.dates is not None and len(history):
        ahead = ahead.replace(dates=np.append(history.dates[train_days:], next_date(history.dates)))
    traffic = 0.0 if limits is None else 1.0
    seed = seed_words(options.seed)
    agent = Agent(policy, history[:train_days], ahead, seed, limits, traffic, options.caps)
    for number in range(len(later)):
        agent.update(later, number)
    return agent, train_days


def date_after(history: History) -> str | None:
    """Return the date that the advice is for, if the history has dates."""
    return None if history.dates is None or not len(history) else str(next_date(history.dates))


def _training_days(history: History, policy: AnyPolicy, asked: int | None) -> int:
    """Return how many days train: by default, up to the last on which ads ran side by side."""
    side_by_side = history.by_placement(history.ran.astype(np.int32)).max(axis=1) > 1
    days, last = len(history), after_last(side_by_side)
    if asked is None:
        return last or days
    least, why = 0, ""
    if isinstance(policy, Policy):
        least, why = last, ", and a day after training can hold only the ad that was shown"
    if not least <= asked <= days:
        raise InputError(
            f"train_days must be from {least} to {days}, not {asked}: "
            f"the history has {days} days{why}"
        )
    return asked
