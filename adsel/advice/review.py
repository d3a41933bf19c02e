"""Did it pay? What ran since a date, against the earlier split on those same days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from adsel.advice import cautions, late
from adsel.advice.question import Question
from adsel.advice.split import next_split
from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError
from adsel.basics.text import counted, join_names
from adsel.beliefs.rates.curve import Elasticity, ResponseCurve
from adsel.histories.calendar import PROVEN, RECENT, recent_rows
from adsel.histories.events import payoffs_as_counts
from adsel.histories.history import History
from adsel.histories.metadata import AdMetadata
from adsel.policies.split_policy import Limits
from adsel.policies.vi_cor_split import ViCorSplit

_Z = 1.96
_DRIFT = 0.5  # the standard deviation of the change in an ad's log rate, beside the others'
_SWITCHED_OFF = 0.02  # an ad that vanishes from a smaller share was cut, and has not ended
_CUT = 0.75  # times its earlier share
_ASTRAY = 0.05  # between the share advised and the share that ran
_PRIOR_DAYS = 3.0  # of an ad's own, that the report's dispersion is worth


class Review(NamedTuple):
    ads: pd.DataFrame
    """Each ad's share `before` the date, as `advised` then, and as it `ran` since."""
    days: History
    """Since the date."""
    gain: float
    """Of the days since, over the earlier split."""
    margin: float
    """Half the width of its 95% interval."""
    elasticity: Elasticity
    notes: list[str]


def review(report: History, since: np.datetime64, policy: ViCorSplit, question: Question) -> Review:
    if report.metadata.slots:
        raise InputError(cautions.slots(report.metadata.slots))
    notes = [late.unfinished_note(report)] if late.is_unfinished(report) else []
    history = report[: len(report) - len(notes)]
    first = _first_day(history, since)
    # A status is that of the download's day, and says nothing of the days before the date.
    past = history[:first].replace(metadata=AdMetadata())
    question = question.about(history.ads, history.metadata)
    advice = next_split(past, policy, question, Limits.of(policy.settings).by_default())
    pairs = history.placements or [""] * len(history.ads), history.ads
    shares = advice.ads.assign(placement=advice.ads.get("placement", "")).reset_index()
    shares = shares.set_index(["placement", "ad"])[["recent_share", "share"]]
    before, advised = shares.reindex(pd.MultiIndex.from_arrays(pairs), fill_value=0.0).to_numpy().T

    whole = late.completed(history, question.lag) if question.lag else history
    days, curve = whole[first:], ResponseCurve.of(whole, policy.settings.elasticity)
    ran = history.shares_of(days.exposures.sum(axis=0))
    could_run = _could_run(days, before, advised)
    kept = days.shares_of(_weekday_shares(history, first, before) * could_run)
    earlier = kept * days.placement_totals(days.exposures)
    earlier += days.exposures * (days.placement_totals(kept) == 0)
    gain, variance = _gain(whole, first, earlier, curve)
    for sign in (-1, 1):  # the gain at the ends of the elasticity's own uncertainty
        value = min(curve.elasticity.value + sign * curve.elasticity.sd, 1.0)
        other = _gain(whole, first, earlier, curve._replace(elasticity=Elasticity(value)))[0]
        variance += (other - gain) ** 2 / 2

    ads = pd.DataFrame({"before": before, "advised": advised, "ran": ran}, history.ads)
    ads = ads.rename_axis("ad").assign(placement=pairs[0])[before + advised + ran > 0]
    has_ended = (before > _ASTRAY) & ~could_run[-7:].any(axis=0)
    if has_ended.any():
        names = join_names(np.compress(has_ended, history.ads))
        notes.append(f"Stopped without advice to, and so left out of both sides since: {names}.")
    else:
        notes += _astray(ads)
    if np.abs(days.shares_of(earlier.sum(axis=0)) - ran).max() < _ASTRAY:
        notes.append("The split has hardly changed, so there is little to judge.")
    if question.lag is None and (lag := late.apparent_lag(history)):
        notes.append(late.shortfall_note(lag))
    return Review(ads, days, gain, _Z * variance**0.5, curve.elasticity, notes)


def _first_day(history: History, since: np.datetime64) -> int:
    if history.dates is None:
        raise InputError("a review needs the days' dates.")
    first, period = int(history.dates.searchsorted(since)), history.period
    needed, active = RECENT[period], history.active
    for side, count in (("before", active[:first].sum()), ("from", active[first:].sum())):
        if count < needed:
            raise InputError(
                f"a review needs {counted(needed, period)} before {since} and {needed} from then "
                f"on, and the report has {count} {side} it. It runs from {history.dates[0]} to "
                f"{history.dates[-1]}."
            )
    return first


def _could_run(days: History, before: Floats, advised: Floats) -> Bools:
    """An ad that does not run could not, unless it has stopped for good after advice to cut it, or
    after it was brought down to next to nothing."""
    last_seen = pd.DataFrame(days.shares_of(days.exposures)).where(days.ran).ffill().to_numpy()
    has_stopped = ~np.logical_or.accumulate(days.ran[::-1])[::-1] & ~days.ran[-7:].any(axis=0)
    is_slight = np.fmin(last_seen, advised) < _SWITCHED_OFF
    return np.asarray(days.ran | is_slight | has_stopped & (advised < _CUT * before))


def _weekday_shares(history: History, first: int, before: Floats) -> Floats:
    """For each day since, the shares of the same weekday before. So the earlier split keeps its
    ads' days off and its uneven delivery, which on a curve costs a little."""
    assert history.dates is not None
    if history.period != "day":
        return before
    last, since = history.dates[first - 1], history.dates[first:]
    dates = last - (last - since).astype(int) % 7
    rows = history.dates.searchsorted(dates)
    is_logged = (history.dates[rows] == dates) & history.active[rows]
    return np.where(
        is_logged[:, None], history.shares_of(history.exposures[rows]) * (before > 0), before
    )


def _gain(
    history: History, first: int, earlier: Floats, curve: ResponseCurve
) -> tuple[float, float]:
    """Σ level · (effective exposure that ran − that of the earlier split), and its variance.

    An ad's level is that of the days since, so a good week for all lifts both sides alike. Where
    it hardly ran, its earlier level counts too, moved as its placement's have moved.
    """
    lately = recent_rows(history[:first].dates, history.active[:first], PROVEN)
    effective = curve.effective(history.exposures)
    paid_before, given_before = (lately @ one[:first] for one in (history.payoffs, effective))
    paid, given = history.payoffs[first:].sum(axis=0), effective[first:].sum(axis=0)
    noise = _noise(history[first - lately.sum() :], effective[first - lately.sum() :])

    total = history.placement_totals
    typical = total(np.abs(paid_before + paid)) / np.maximum(total(given_before + given), 1e-300)
    stood_in = noise / np.maximum(typical, 1e-300)  # the exposure that brings one event
    old = (paid_before + typical * stood_in) / np.maximum(given_before + stood_in, 1e-300)
    moved = (total(np.abs(paid)) + noise) / np.maximum(total(np.abs(old) * given) + noise, 1e-300)
    events = 1 / (_DRIFT**2 + noise / np.maximum(np.abs(paid_before) + noise, 1e-300))
    weight = events * noise / np.maximum(np.abs(old * moved), 1e-300)
    exposure = np.maximum(given + weight, 1e-300)
    level = (paid + old * moved * weight) / exposure

    change = given - curve.effective(earlier).sum(axis=0)
    variances = noise * np.maximum(np.abs(level), np.abs(old * moved)) / exposure
    return float(level @ change), float(variances @ change**2)


def _noise(days: History, effective: Floats) -> Floats:
    """The variance of each ad's payoff as a multiple of its mean: an event's worth, times the
    dispersion of its days around its level and its placement's day."""
    counts, paid = payoffs_as_counts(days), days.payoffs.clip(min=0).sum(axis=0)
    worth = (paid + paid.sum() / max(counts.sum(), 1.0)) / (counts.sum(axis=0) + 1)
    means = effective * counts.sum(axis=0) / np.maximum(effective.sum(axis=0), 1e-300)
    part = days.shares_of(means)
    squares = (counts - part * days.placement_totals(counts)) ** 2
    due = means * (1 - part)
    weights = 1 / (due + 1)  # a day on which little was due says little
    found, expected = (weights * squares).sum(axis=0), (weights * due).sum(axis=0)
    overall = (found.sum() + 1) / (expected.sum() + 1)
    return np.asarray(worth * (found + _PRIOR_DAYS * overall) / (expected + _PRIOR_DAYS))


def _astray(ads: pd.DataFrame) -> Iterator[str]:
    """Advice is renewed as days go by, so a share that went further the same way has followed."""
    step, went = ads["advised"] - ads["before"], ads["ran"] - ads["before"]
    shortfall = (step - went) * np.sign(step)
    is_short = (shortfall > _ASTRAY) & (shortfall > step.abs() / 3)
    is_other = (step.abs() < _ASTRAY) & ((went - step).abs() > 2 * _ASTRAY)
    if len(off := ads[is_short | is_other]):
        worst = off.iloc[int((off["ran"] - off["advised"]).abs().argmax())]
        where = f" in {worst['placement']}" if worst["placement"] else ""
        yield (
            f"Delivery did not follow the advice for {join_names(off.index)}: {worst.name} ran at "
            f"{worst['ran']:.0%}{where}, against {worst['advised']:.0%} advised. Check what was "
            "entered, and whether the ad can take that much."
        )
