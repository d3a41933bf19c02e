"""The next day's division of a budget: the spend to expect, and the budgets to enter."""

from collections.abc import Iterator

import numpy as np

from adsel.advice import break_even, campaign_kinds, reasons
from adsel.advice.account import Account, Plan
from adsel.advice.amounts import enterable, in_whole_coins, least_budget
from adsel.advice.forecast import forecast
from adsel.advice.money import as_money, decimals
from adsel.advice.notes import Level, Note
from adsel.advice.result import Advice
from adsel.advice.step_notes import step_notes
from adsel.advice.targets import target_note, total_for_target
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError
from adsel.basics.text import counted, join_names
from adsel.histories.calendar import PERIOD_DAYS, PROVEN
from adsel.playing.limits import DEFAULT_GROWTH
from adsel.playing.step import FEWEST_DAYS
from adsel.policies.split_policy import AUTO

_FAR = 1.01 * DEFAULT_GROWTH  # times the present spend
_CLEAR_RISE = 1.1  # times the present spend


def next_budgets(tomorrow: Tomorrow) -> Advice:
    """Divide the total among the campaigns that can spend it."""
    account, no_evidence = Account(tomorrow), _lack_of_evidence(tomorrow)
    if no_evidence and tomorrow.options.has_target:
        raise InputError(f"no total can be chosen for a target. {no_evidence.text}")
    total, notes = _total(tomorrow, account)
    plan = account.plan(total)
    amounts = plan.amounts if no_evidence else enterable(tomorrow, account, plan)
    amounts = in_whole_coins(tomorrow, account, amounts)
    budgets = _budgets_to_enter(tomorrow, account, amounts, bool(no_evidence))
    shares = plan.decision.shares

    warnings = tomorrow.warnings(shares)
    notes += [*warnings, *account.column.notes, *_about_entering(tomorrow, account, amounts)]
    expected = None
    if no_evidence:
        notes = [no_evidence, *(note for note in notes if note.code != "nothing_paid")]
    else:
        expected = forecast(tomorrow.estimates, amounts, account.unmoved(amounts))
        if tomorrow.options.has_target:
            notes += target_note(tomorrow, account, amounts)
        rate = break_even.break_even_rate(tomorrow)
        if rate and not warnings:  # what is wrong with the last days moves every return
            notes += break_even.notes(tomorrow, account, amounts, rate)
        notes += _about_rises(tomorrow, account, amounts)
        notes += tomorrow.notes_on_the_split(shares)
        notes += step_notes(tomorrow, plan.constraints, shares, amounts)

    money = {"amount": amounts, "recent_amount": account.spend}
    money |= {"budget": budgets, "current_budget": account.column.budgets}
    why = _reasons(tomorrow, account, plan, amounts, no_evidence)
    return tomorrow.advice(shares, amounts, why, notes, money, expected)


def _lack_of_evidence(tomorrow: Tomorrow) -> Note | None:
    """Say why the report gives nothing to go by, if that is so."""
    history, agent = tomorrow.history, tomorrow.agent
    outcome = ", so no money moves" if agent.limits.max_growth == AUTO else ""
    if agent.is_too_soon:
        days = counted(int(history.active.sum()), history.period)
        text = (
            f"The report has {days} of spend{outcome}. It takes {FEWEST_DAYS} days to tell "
            "campaigns apart, and four weeks are better."
        )
        return Note("too_soon", Level.WARNING, text)
    if agent.is_unpaid[tomorrow.offered].all():
        text = f"Nothing on offer has paid yet{outcome}, and there is nothing to forecast."
        if (history.payoffs[:, tomorrow.offered] > 0).any():
            days = counted(PROVEN[history.period], history.period)
            text = f"Nothing on offer has paid in {days}{outcome}. Check the tracking first."
        return Note("no_payoff", Level.WARNING, text)
    return None


def _total(tomorrow: Tomorrow, account: Account) -> tuple[float, list[Note]]:
    """Return the total to divide, and why it is not the one that the user may expect."""
    options, measure, notes = tomorrow.options, tomorrow.history.measure, []
    if options.has_target:
        coins = 10 ** decimals(measure)
        total = np.floor(total_for_target(tomorrow, account) * coins + 1e-6) / coins
    else:
        total = round(options.budget or account.usual_total, decimals(measure))
    if total == 0:
        raise InputError("the budget is less than the smallest coin.")
    if total >= (most := round(account.most_spendable, decimals(measure))):
        text = "No campaign that is free to rise uses its budget, so more money would not be spent."
        if total > most:
            text += f" {as_money(total - most, measure)} of the total is left over."
        total, notes = most, [Note("all_capped", Level.WARNING, text)]
    elif account.unspent and not (options.budget or options.has_target):
        text = (
            f"The total gives back {as_money(account.unspent, measure)} that earlier advice moved "
            "and that went unspent. --budget sets another."
        )
        notes = [Note("total_restored", Level.ACTION, text)]
    return float(total), notes


def _budgets_to_enter(
    tomorrow: Tomorrow, account: Account, amounts: Floats, lacks_evidence: bool
) -> Floats:
    """Return the daily budget that brings about each amount, and NaN to leave one as it is.

    A budget that limits its campaign changes by the same percentage as the spend is to. Elsewhere
    the budget is the amount.
    """
    history, column = tomorrow.history, account.column
    days = PERIOD_DAYS[history.period]
    is_limiting = (column.usage > 0) & ~account.capped
    budgets = amounts / days / np.where(is_limiting, column.usage, 1.0)
    least, most = (side / days for side in account.bounds)
    budgets = np.fmin(np.fmax(budgets, least), most)

    has_no_choice = lacks_evidence or tomorrow.offered.sum() == 1
    stays = (amounts == account.spend) & (
        has_no_choice | (amounts < least_budget(tomorrow, account))
    )
    stays |= account.capped & (amounts >= account.spend)
    stays &= ~((column.budgets < least) | (column.budgets > most))
    return np.where(stays | account.held, np.nan, budgets.round(decimals(history.measure)))


def _reasons(
    tomorrow: Tomorrow, account: Account, plan: Plan, amounts: Floats, no_evidence: Note | None
) -> list[str]:
    history, usage = tomorrow.history, account.column.usage
    objectives = [f"its objective is {history.metadata.objectives.get(ad)}" for ad in history.ads]
    stays_capped = account.capped & (amounts == account.spend)
    rules: list[reasons.Rule] = [
        (account.other_objective, objectives),
        (account.held, "held"),
        *reasons.at_bounds(tomorrow, plan.decision.shares, plan.constraints),
        (stays_capped & (usage > 0), [f"spends only {part:.0%} of its budget" for part in usage]),
        (stays_capped, "did not spend its last rise"),
    ]
    if no_evidence:
        why = "too few days to judge" if no_evidence.code == "too_soon" else "nothing to go by"
        return reasons.by_rule(*rules, otherwise=why)
    is_tiny = (amounts == account.spend) & (amounts < least_budget(tomorrow, account))
    movable = ~plan.constraints.is_fixed & ~stays_capped
    return reasons.by_rule(
        *rules,
        (is_tiny, "too small for a budget"),
        otherwise=reasons.by_rates(tomorrow, amounts, account.spend, movable),
    )


def _about_entering(tomorrow: Tomorrow, account: Account, amounts: Floats) -> Iterator[Note]:
    history, is_free = tomorrow.history, account.is_free
    metadata, now = history.metadata, account.spend @ is_free
    if now and not 1 / _FAR <= (ratio := amounts @ is_free / now) <= _FAR:
        whose = "" if is_free[tomorrow.offered].all() else " of the campaigns that can move"
        yield Note(
            "far_budget",
            Level.WARNING,
            f"Warning: this budget is {ratio:.2g} times the recent spend{whose}. It is spread "
            "along curves that the report has not tested that far, so get there in steps.",
        )
    if (is_pushed := account.capped & (amounts > account.spend)).any():
        ads = join_names(np.compress(is_pushed, history.ads))
        text = f"The limits give {ads} more than it has been able to spend, so expect less."
        yield Note("above_cap", Level.WARNING, text)
    if not metadata.holds_budgets:
        yield Note(
            "level",
            Level.ACTION,
            f"Platforms set no budget by {(metadata.level or 'ad').lower()}, so use these amounts "
            "as a guide for bids. A report by campaign gives budgets to enter.",
        )
    if (period := history.period) != "day":
        text = f"Spend is for a whole {period}. The budget to enter is for one day."
        yield Note("period", Level.ACTION, text)
    if (is_paused := (account.spend > 0) & (amounts == 0) & (account.bounds.most != 0)).any():
        ads = join_names(np.compress(is_paused, history.labels))
        yield Note("pause", Level.ACTION, f"Pause {ads}: the amount would be too small to enter.")


def _about_rises(tomorrow: Tomorrow, account: Account, amounts: Floats) -> Iterator[Note]:
    history, rises = tomorrow.history, amounts > _CLEAR_RISE * account.spend
    yield from campaign_kinds.brand_note(history, rises)
    if rises.any() and history.metadata.holds_budgets and not history.metadata.budgets:
        yield Note(
            "no_budgets",
            Level.ACTION,
            "Raise only a campaign that uses up its budget. Download the report with its Budget "
            "column, and adsel checks that.",
        )
