"""What to know about the report before acting on the advice, in a sentence each."""

import shlex
from collections.abc import Iterator

import numpy as np

from adsel.advice.conversion_lag import apparent_lag, shortfall_note
from adsel.advice.estimates import Estimates
from adsel.advice.notes import Level, Note
from adsel.basics.arrays import Bools, Floats
from adsel.basics.text import counted, join_names
from adsel.histories import activity
from adsel.histories.calendar import PROVEN, RECENT, calendar_rows
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History

_LARGE_SHARE, _MANY_EVENTS = 0.1, 10.0
_NEARLY_DAILY = 0.9  # the part of its days on which an ad paid
_LITTLE_LEARNT = 0.25  # the report's weight in a fitted elasticity
_SILENT_DAYS = 2  # without any spend, at the end: one may be only unfinished


def slots(column: str) -> str:
    """Explain why the values of `column` are not divided among."""
    return (
        f"{column} names slots, which cannot take each other's traffic, so each keeps its share. "
        "Download the report with the line items, networks or creatives that compete in each. To "
        f"split among the slots all the same, pass --ad {shlex.quote(column)}."
    )


def slots_note(column: str) -> Note:
    """Return that explanation as a note."""
    return Note("slots", Level.WARNING, slots(column))


def stopped_running(history: History, shares: Floats | Bools) -> Iterator[Note]:
    """Name the ads with a large share that missed the last day, as after a flight's end."""
    gone = np.flatnonzero(activity.missed_last_day(history) & (shares > _LARGE_SHARE))
    if not (names := list(dict.fromkeys(history.ads[column] for column in gone))):
        return
    text = f"{join_names(names)} did not run on the last day. If any has ended, pass --ended AD."
    if len(names) == 1 and history.dates is not None:
        last = history.dates[history.ran[:, gone].any(axis=1)][-1]
        option = f"--ended {shlex.quote(names[0])}"
        text = f"{names[0]} last ran on {last}. If it has ended, pass {option}."
    yield Note("missed_last_day", Level.ACTION, text)


def about_the_curve(estimates: Estimates) -> Iterator[Note]:
    """Say what response curve the advice supposes, if it has diminishing returns."""
    curve, measure = estimates.curve, estimates.history.measure
    if not curve.has_diminishing_returns or estimates.belief.is_blank:
        return
    (value, sd), source = curve.elasticity, ""
    if sd and curve.elasticity.learnt < _LITTLE_LEARNT:
        source = f", mostly the prior, as {measure.divided} has varied too little to tell"
    elif sd:
        source = f" ± {1.645 * sd:.2f}, fitted to this report"
    factor = curve.elasticity.payoff_factor(2.0)
    yield Note(
        "curve",
        Level.DETAIL,
        f"Twice the {measure.divided} brings about {factor:.1f} times the "
        f"{measure.payoff} (elasticity {value:.2f}{source}).",
    )


def about_the_days(estimates: Estimates, lag: float | None, shares: Floats) -> Iterator[Note]:
    """Give the first thing that is wrong with the end of the report, if any is."""
    history = estimates.history
    if not len(active := np.flatnonzero(history.active)):
        return
    period, days, restated = (
        history.period,
        history[: active[-1] + 1],
        history.findings.restated_lag,
    )
    if silence := _silence(history, active[-1]):
        yield Note("silence", Level.WARNING, silence)
    elif estimates.belief.is_blank:
        text = "Nothing has paid yet, so there is nothing to tell the ads apart."
        yield Note("nothing_paid", Level.WARNING, text)
    elif outage := activity.outage(days):
        text = f"Nothing has paid for {counted(outage, period)}. Check the tracking first."
        yield Note("nothing_paid", Level.WARNING, text)
    elif lag is None and restated:
        yield Note(
            "conversion_lag",
            Level.WARNING,
            "A later download has more sales for the same days, so sales come in late and the last "
            f"days look too poor. Pass --lag {max(restated, 0.5):.2g}.",
        )
    elif not lag and (stopped := _stopped_paying(days, shares > _LARGE_SHARE)):
        yield Note("stopped_paying", Level.WARNING, stopped)
    elif lag is None and (apparent := apparent_lag(days)):
        yield shortfall_note(apparent)


def _silence(history: History, last_active: int) -> str | None:
    """Say so if the report goes on for some time after anything last ran."""
    if history.dates is None:
        return None
    rows, period, measure = calendar_rows(history.dates), history.period, history.measure
    silent, last = int(rows[-1] - rows[last_active]), history.dates[last_active]
    if silent < (_SILENT_DAYS if measure.is_spend else RECENT[period]):
        return None
    what = "spend was" if measure.is_spend else f"{measure.per} were"
    return (
        f"Nothing has run for {counted(silent, period)}: the last {what} on {last}, and delivery "
        "stopped after that. This advice rests on the days until then."
    )


def _stopped_paying(days: History, is_large: Bools) -> str | None:
    """Name the ads that paid nearly daily, and then nothing though many events were due."""
    days = days[-2 * PROVEN[days.period] :]
    is_since = ~np.logical_or.accumulate(days.payoffs[::-1] != 0)[::-1]
    ran_before, unpaid = (days.ran & ~is_since).sum(axis=0), (days.ran & is_since).sum(axis=0)
    given, since = ((days.exposures * marks).sum(axis=0) for marks in (~is_since, is_since))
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
