"""Did it pay? What ran since a date, against the earlier split on those same days."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from adsel.advice import cautions, conversion_lag, last_days
from adsel.advice.budget_column import BudgetColumn
from adsel.advice.notes import Level, Note
from adsel.advice.offers import with_shown_names
from adsel.advice.options import AdviceOptions
from adsel.advice.review_gain import gain_and_margin
from adsel.advice.split import next_split
from adsel.basics.arrays import Bools, Floats
from adsel.basics.errors import InputError
from adsel.basics.text import counted, join_names
from adsel.beliefs.rates.curve import ResponseCurve
from adsel.histories import activity
from adsel.histories.calendar import RECENT
from adsel.histories.history import History
from adsel.histories.metadata import AdMetadata
from adsel.policies.split_policy import Limits
from adsel.policies.vi_cor_split import ViCorSplit

_SWITCHED_OFF = 0.02  # an ad that vanishes from a smaller share was cut, and has not ended
_CUT = 0.75  # times its earlier share
_ASTRAY = 0.05  # between the share advised and the share that ran
_LEAST_COMPARED = 0.5  # of the exposure since, that ads from before the date must have had


@dataclass(frozen=True, eq=False)
class Review:
    """Whether the advice of a date was followed, and what the days since have earned by it."""

    ads: pd.DataFrame
    """Each ad's share `before` the date, as `advised` then, and as it `ran` since."""
    followed: bool
    earned: float
    """The payoff of the days since."""
    gain: float | None
    """How much of that the earlier split would not have earned; None with nothing to compare."""
    low: float | None
    """The lower end of the gain's 95% interval."""
    high: float | None
    """The upper end of that interval."""
    elasticity: float
    notes: list[str]

    # The rest is for printing the review, and is not public.
    days: History = field(repr=False)
    coded_notes: list[Note] = field(repr=False)


def review_since(
    report: History,
    since: np.datetime64,
    policy: ViCorSplit,
    options: AdviceOptions,
    limits: Limits,
) -> Review:
    """Compare the days from `since` with the split before them, and with the advice of that day."""
    if report.metadata.slots:
        raise InputError(cautions.slots(report.metadata.slots))
    report = last_days.without_trickles(report)
    notes = [last_days.unfinished_note(report)] if last_days.is_unfinished(report) else []
    history = report[: len(report) - len(notes)]
    first = _first_day(history, since)
    before, advised = _advice_then(history, first, policy, options, limits)

    whole = conversion_lag.completed(history, options.lag) if options.lag else history
    days, curve = whole[first:], ResponseCurve.of(whole, policy.settings.elasticity)
    ran = history.shares_of(days.exposures.sum(axis=0))
    could_run = _could_run(whole, first, before, advised)
    kept = days.shares_of(_weekday_shares(history, first, before) * could_run)
    earlier = kept * days.placement_totals(days.exposures)
    earlier += days.exposures * (days.placement_totals(kept) == 0)
    has_ended = (before > _ASTRAY) & ~could_run[-1] & ~activity.still_running(history)

    ads = pd.DataFrame({"before": before, "advised": advised, "ran": ran}, history.ads)
    ads = ads.rename_axis("ad")
    if history.placements:
        ads["placement"] = history.placements
    gain = low = high = astray = None
    if days.exposures.sum(axis=0) @ (before > 0) < _LEAST_COMPARED * days.exposures.sum():
        text = (
            f"There is nothing to compare: most of the {days.measure.divided} since {since} went "
            "to ads that did not run before it."
        )
        notes.append(Note("nothing_to_compare", Level.WARNING, text))
    else:
        gain, margin = gain_and_margin(whole, first, earlier, curve)
        low, high = gain - margin, gain + margin
        if astray := _not_followed(ads, history, ~has_ended):
            notes.append(astray)
        if has_ended.any():
            names = join_names(np.compress(has_ended, history.ads))
            text = f"Stopped without advice to, and so left out of both sides since: {names}."
            notes.append(Note("ended", Level.ACTION, text))
        if np.abs(days.shares_of(earlier.sum(axis=0)) - ran).max() < _ASTRAY:
            text = "The split has hardly changed, so there is no gain to measure."
            notes.append(Note("hardly_changed", Level.WARNING, text))
    if options.lag is None and (lag := conversion_lag.apparent_lag(history)):
        notes.append(conversion_lag.shortfall_note(lag))
    return Review(
        ads=ads[before + advised + ran > 0],
        followed=gain is not None and not astray,
        earned=float(days.payoffs.sum()),
        gain=gain,
        low=low,
        high=high,
        elasticity=curve.elasticity.value,
        notes=[note.text for note in notes],
        days=days,
        coded_notes=notes,
    )


def _advice_then(
    history: History, first: int, policy: ViCorSplit, options: AdviceOptions, limits: Limits
) -> tuple[Floats, Floats]:
    """Return each column's share before the `first` day, and as advised for it."""
    options, metadata = with_shown_names(options, history.ads, history.metadata), history.metadata
    # A status or a budget is that of the download's day. Only a budget that went unspent both then
    # and now can be taken to have stood all along.
    past, everyone = history[:first], np.ones(len(history.ads), bool)
    was_capped = BudgetColumn.of(past, everyone).capped & BudgetColumn.of(history, everyone).capped
    budgets = {ad: metadata.budgets[ad] for ad in np.compress(was_capped, history.ads)}
    past = past.replace(metadata=AdMetadata(objectives=metadata.objectives, budgets=budgets))
    # Options that say who runs are about today, too.
    ran_then = set(np.compress(activity.ran_lately(past), past.ads))
    bounds = {ad: sides for ad, sides in options.bounds.items() if ad in ran_then}
    then: dict[str, object] = {
        "offer": None,
        "new": [],
        "ended": [],
        "total": None,
        "bounds": bounds,
    }
    advice = next_split(past, policy, options.model_copy(update=then), limits)
    pairs = history.placements or [""] * len(history.ads), history.ads
    shares = advice.ads.assign(placement=advice.ads.get("placement", "")).reset_index()
    shares = shares.set_index(["placement", "ad"])[["recent_share", "share"]]
    before, advised = shares.reindex(pd.MultiIndex.from_arrays(pairs), fill_value=0.0).to_numpy().T
    return before, advised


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


def _could_run(history: History, first: int, before: Floats, advised: Floats) -> Bools:
    """Return, for each day from the `first`, which ads the earlier split could have run.

    An ad that did not run could not, unless it has stopped for good after advice to cut it, or
    after it was brought down to next to nothing.
    """
    days = history[first:]
    last_seen = pd.DataFrame(days.shares_of(days.exposures)).where(days.ran).ffill().to_numpy()
    has_stopped = ~np.logical_or.accumulate(days.ran[::-1])[::-1] & ~activity.ran_lately(history)
    is_slight = np.fmin(last_seen, advised) < _SWITCHED_OFF
    return np.asarray(days.ran | is_slight | has_stopped & (advised < _CUT * before))


def _weekday_shares(history: History, first: int, before: Floats) -> Floats:
    """Return, for each day since, the shares of the same weekday before.

    So the earlier split keeps its ads' days off and its uneven delivery, which on a curve costs a
    little.
    """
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


def _not_followed(ads: pd.DataFrame, history: History, still_run: Bools) -> Note | None:
    """Say so if the ads that `still_run` did not move as advised, among themselves.

    Advice is renewed as days go by, so a share that went further the same way has followed.
    """
    before, advised, ran = (
        history.shares_of(ads[key].to_numpy() * still_run) for key in ("before", "advised", "ran")
    )
    step, went = advised - before, ran - before
    shortfall = (step - went) * np.sign(step)
    is_short = (shortfall > _ASTRAY) & (shortfall > np.abs(step) / 3)
    is_short |= (np.abs(step) > _ASTRAY / 2) & (np.abs(went).max() < _ASTRAY / 5)
    is_other = (np.abs(step) < _ASTRAY) & (np.abs(went - step) > 2 * _ASTRAY)
    if not len(off := ads[is_short | is_other]):
        return None
    worst = off.iloc[int((off["ran"] - off["advised"]).abs().argmax())]
    where = f" in {worst['placement']}" if "placement" in ads else ""
    return Note(
        "not_followed",
        Level.WARNING,
        f"The advice was not followed for {join_names(off.index)}: {worst.name} ran at "
        f"{worst['ran']:.0%}{where}, against {worst['advised']:.0%} advised. Check what was "
        "entered, and whether it can take that much.",
    )
