"""The advice for a history with exposures: on traffic, on a budget, or on slots."""

from adsel.advice import cautions
from adsel.advice.budgets import next_budgets
from adsel.advice.options import AdviceOptions
from adsel.advice.result import Advice
from adsel.advice.slots import next_slots
from adsel.advice.tomorrow import Tomorrow
from adsel.advice.traffic import next_traffic
from adsel.basics.errors import InputError
from adsel.histories.history import History
from adsel.policies import AnyPolicy
from adsel.policies.logged import Logged
from adsel.policies.split_policy import Limits


def next_split(
    report: History, policy: AnyPolicy, options: AdviceOptions, limits: Limits
) -> Advice:
    """Return the split of the day after `report`."""
    _check(report, policy, options)
    tomorrow = Tomorrow.after(report, policy, options, limits)
    if report.metadata.slots:
        return next_slots(tomorrow, report.metadata.slots)
    return next_budgets(tomorrow) if report.measure.is_spend else next_traffic(tomorrow)


def _check(report: History, policy: AnyPolicy, options: AdviceOptions) -> None:
    if isinstance(policy, Logged):
        raise InputError("logged is the split that you ran, and no policy. Choose another.")
    about_money = options.flags_among("budget", "break_even", "target_roas", "target_cpa")
    if about_money and not report.measure.is_spend:
        raise InputError(
            f"{about_money[0]} is for money, and this report divides {report.measure.per}. "
            "For whole weights pass --total, or name the spend with --per."
        )
    if report.metadata.slots and (about_money or options.new or options.bounds):
        raise InputError(cautions.slots(report.metadata.slots))
