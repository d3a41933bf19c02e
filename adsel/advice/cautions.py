"""What to know before acting on the advice, in a sentence each."""

import shlex
from collections.abc import Iterator

import numpy as np

from adsel.advice.late import apparent_lag, shortfall_note
from adsel.advice.question import Question
from adsel.advice.rates import Rates
from adsel.basics.arrays import Bools, Floats, after_last
from adsel.basics.text import counted, join_names
from adsel.histories.calendar import PROVEN, RECENT, calendar_rows
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History

_LARGE_SHARE, _MANY_EVENTS = 0.1, 10.0
_NEARLY_DAILY = 0.9
_BY_CHANCE = 0.001
_LITTLE_LEARNT = 0.25


def slots(column: str) -> str:
    return (
        f"{column} names slots, which cannot take each other's traffic, so each keeps its share. "
        "Download the report with the line items, networks or creatives that compete in each. To "
        f"split among the slots all the same, pass --ad {shlex.quote(column)}."
    )


def stopped_running(history: History, shares: Floats | Bools) -> Iterator[str]:
    """For ads with a large share that are missing from the last day, as after a flight's end."""
    ran = history.ran[history.active]
    if not (ran[-RECENT[history.period] :].sum(axis=1) > 1).any():
        return
    is_gone = np.bincount(history.ad_of, ran[-1])[history.ad_of] == 0
    if len(ran) > 15:  # and not on a weekday that it takes off
        is_gone &= ran[-8] | ran[-15] | ~ran[-21:-15].any(axis=0)
    gone = np.flatnonzero(is_gone & ran.any(axis=0) & (shares > _LARGE_SHARE))
    names = list(dict.fromkeys(history.ads[column] for column in gone))
    if len(names) == 1 and history.dates is not None:
        last = history.dates[history.ran[:, gone].any(axis=1)][-1]
        option = f"--ended {shlex.quote(names[0])}"
        yield f"{names[0]} last ran on {last}. If it has ended, pass {option}."
    elif names:
        yield f"{join_names(names)} did not run on the last day. If any has ended, pass --ended AD."


def about_the_curve(rates: Rates) -> Iterator[str]:
    if not rates.curve.has_diminishing_returns or rates.belief.is_blank:
        return
    (value, sd), measure = rates.curve.elasticity, rates.history.measure
    how = ""
    if sd:
        how = f" ± {1.645 * sd:.2f}, fitted to this report"
        if rates.curve.elasticity.learnt < _LITTLE_LEARNT:
            how = f", mostly the prior, as {measure.divided} has varied too little to tell"
    yield (
        f"Twice the {measure.divided} brings about {2**value:.1f} times the {measure.payoff} "
        f"(elasticity {value:.2f}{how})."
    )


def about_the_days(
    rates: Rates, question: Question, restated_lag: float | None, shares: Floats
) -> Iterator[str]:
    """The first thing that is wrong with the end of the report, if any is."""
    history = rates.history
    if not len(active := np.flatnonzero(history.active)):
        return
    period, days = history.period, history[: active[-1] + 1]
    if history.dates is not None:
        rows, last = calendar_rows(history.dates), history.dates[active[-1]]
        if (silent := int(rows[-1] - rows[active[-1]])) >= RECENT[period]:
            what = "spend was" if history.measure.is_spend else f"{history.measure.per} were"
            yield (
                f"Nothing has run for {counted(silent, period)}: the last {what} on {last}. "
                "This advice rests on the days until then."
            )
            return
    if rates.belief.is_blank:
        yield "Nothing has paid yet, so there is nothing to tell the ads apart."
    elif outage := _outage(days):
        yield f"Nothing has paid for {counted(outage, period)}. Check the tracking first."
    elif question.lag is None and restated_lag:
        yield (
            "A later download has more sales for the same days, so sales come in late and the last "
            f"days look too poor. Pass --lag {max(restated_lag, 0.5):.2g}."
        )
    elif not question.lag and (stopped := _stopped_paying(days, shares > _LARGE_SHARE)):
        yield stopped
    elif question.lag is None and (lag := apparent_lag(days)):
        yield shortfall_note(lag)


def _outage(history: History) -> int:
    """For how many periods nothing has paid, if that is several and no chance."""
    paid = np.count_nonzero(history.payoffs[history.active], axis=1) > 0
    end = after_last(paid)
    before, unpaid = paid[:end][-PROVEN[history.period] :], len(paid) - end
    chance = ((len(before) - before.sum() + 0.5) / (len(before) + 1)) ** unpaid
    return unpaid if unpaid > 1 and chance < _BY_CHANCE else 0


def _stopped_paying(days: History, is_large: Bools) -> str | None:
    """For ads that paid nearly daily, and then nothing though many events were due."""
    days = days[-2 * PROVEN[days.period] :]
    is_since = ~np.logical_or.accumulate(days.payoffs[::-1] != 0)[::-1]
    ran_before, unpaid = (days.ran & ~is_since).sum(axis=0), (days.ran & is_since).sum(axis=0)
    given, since = ((days.exposures * one).sum(axis=0) for one in (~is_since, is_since))
    due = payoffs_as_counts(days).sum(axis=0) * since / np.maximum(given, 1e-300)
    is_daily = np.count_nonzero(days.payoffs, axis=0) > _NEARLY_DAILY * ran_before
    if (unpaid > 0).sum() > 1 and due.sum() > _MANY_EVENTS and not days.payoffs[-1].any():
        return "No ad paid anything on the last day. If results are booked late, pass --lag 1."
    if not (stopped := (due > _MANY_EVENTS) & is_daily & is_large).any():
        return None
    count, period = int(unpaid[stopped].min()), days.period
    when = f"in the last {count} {period}s" if count > 1 else f"on the last {period}"
    names = join_names(np.compress(stopped, days.ads))
    return f"{names} paid nothing {when}, which is hardly chance. Check the tracking first."
