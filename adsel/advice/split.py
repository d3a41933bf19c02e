"""The next day's split of each placement's traffic or spend, from a history with exposures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from adsel.advice import break_even, cautions, late, money, prospects, weights
from adsel.advice.answer import Advice
from adsel.advice.offers import Offers, offers
from adsel.advice.question import Question
from adsel.advice.rates import Rates, observed_rates
from adsel.advice.restraints import Restraints
from adsel.advice.tomorrow import agent_for_tomorrow, date_after
from adsel.basics.arrays import Bools, Floats, first_best
from adsel.basics.errors import InputError
from adsel.histories.history import History
from adsel.policies import AnyPolicy
from adsel.policies.logged import Logged
from adsel.policies.split_policy import Limits


def next_split(
    report: History,
    policy: AnyPolicy,
    question: Question,
    limits: Limits,
    restated_lag: float | None = None,
) -> Advice:
    """`restated_lag` is the delay of a sale that overlapping downloads have shown."""
    _check(report, policy, question)
    measure, metadata = report.measure, report.metadata
    question = question.about(dict.fromkeys(report.ads), metadata)
    history, offered, idle, notes = _finished_days(report, question)
    completed = late.completed(history, question.lag) if question.lag else history
    agent, train_days = agent_for_tomorrow(completed, policy, question, limits)
    rates, daily = Rates.of(history, completed, agent.policy), agent.window.daily
    recent, traffic = agent.window.recent_shares(offered), agent.window.traffic
    totals = traffic[history.placement_of]
    if measure.is_spend:
        daily = money.recent_spend(history, offered, daily)
        totals = money.budgets(history, offered, daily, question.budget)

    restraints = Restraints(history, offered, limits, agent.window)
    held = restraints.held(question.hold, daily / totals if measure.is_spend else recent)
    day, wanted, shares, _ = decision = agent.decide(offered, question.days_left, held)
    figures: dict[str, Any] = rates.figures(daily) | {
        "exploration": agent.policy.bonus(replace(day)) * rates.curve.rate_factor(daily),
        "share": shares,
        "chance_best": rates.chances(offered),
        "recent_share": recent,
        "observed": observed_rates(history),
    }
    given, spending = shares * totals, None
    if measure.is_spend:
        given = money.amounts(history, decision, totals, daily * offered, held, limits)
        spending = money.Spending.of(rates, given, daily * offered)
        figures |= {"amount": given, "recent_amount": daily}
    figures["marginal"] = rates.marginal(given)

    doubts = [*cautions.about_the_days(rates, question, restated_lag, np.maximum(shares, recent))]
    notes += doubts
    if question.lag:
        notes.append(late.lag_note(history, completed))
    if metadata.slots:
        notes.append(cautions.slots(metadata.slots))
    else:
        notes += cautions.stopped_running(history, shares * (question.offer is None))
        notes += cautions.about_the_curve(rates)
        notes += restraints.notes(wanted, shares, given, held)
        if spending:
            notes += money.notes(rates, spending, offered & (given == 0))
            rate = break_even.break_even_rate(rates, question.break_even)
            if rate and not doubts:  # what is wrong with the last days moves all returns
                notes += break_even.losses(rates, given, rate)
                notes += break_even.best_budget(rates, given, daily * offered, held, rate, limits)
        if question.offer is None:
            notes += prospects.better_elsewhere(history, rates.belief, offered, traffic)
    if question.total:
        figures["weight"], remarks = weights.weights_by_placement(history, shares, question.total)
        notes += remarks
    return Advice(
        ad=_leader(history, wanted * totals),
        ads=_table(history, figures, offered, traffic),
        train_days=train_days,
        idle=idle,
        notes=notes,
        measure=measure,
        date=date_after(history),
        elasticity=rates.curve.elasticity.value,
        metadata=metadata,
        rates=rates,
        spending=spending,
    )


def _check(report: History, policy: AnyPolicy, question: Question) -> None:
    if isinstance(policy, Logged):
        raise InputError("logged is the split that you ran, and no policy. Choose another.")
    if not report.measure.is_spend and (question.budget or question.break_even):
        raise InputError(
            f"--budget and --break-even are for money, and this report divides "
            f"{report.measure.per}. For whole weights pass --total, or name the spend with --per."
        )
    if report.metadata.slots and question.new:
        raise InputError(cautions.slots(report.metadata.slots))


def _finished_days(report: History, question: Question) -> Offers:
    """The offers, on a history in which nothing is seen of a last day that was still running."""
    if not late.is_unfinished(report):
        return offers(report, question)
    # An ad that shows in those hours runs, and one that does not may yet.
    exposures = report.exposures.copy()
    exposures[-2], exposures[-1] = exposures[-2:].max(axis=0), 0
    found = offers(report.replace(exposures=exposures), question)
    history = found.history[:]
    history.exposures[-2, : len(report.ads)] = report.exposures[-2]
    for table in history.tables.values():
        table[-1] = 0
    return found._replace(history=history, notes=[*found.notes, late.unfinished_note(report)])


def _table(
    history: History, figures: dict[str, Any], offered: Bools, traffic: Floats
) -> pd.DataFrame:
    """The ads on offer, those of the busiest placement first."""
    ads = pd.DataFrame(figures, pd.Index(history.ads, name="ad"))
    if history.placements:
        ads["placement"] = history.placements
    if history.metadata.ids:
        ads["id"] = ads.index.map(history.metadata.ids.get)
    return ads[offered].iloc[np.argsort(-traffic[history.placement_of][offered], kind="stable")]


def _leader(history: History, wanted: Floats) -> str:
    """The ad that the policy wants most of."""
    by_ad = np.bincount(history.ad_of, wanted).astype(float)
    return history.ads[int(np.argmax(history.ad_of == first_best(by_ad)))]
