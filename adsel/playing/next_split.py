"""The next day's split of each placement's traffic, from a history with exposures."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from adsel.basics.arrays import Bools, Floats, Ints, first_best
from adsel.basics.errors import InputError, at
from adsel.basics.validation import validated
from adsel.beliefs.rates import RateBelief, rate_belief
from adsel.histories.calendar import on_calendar, recent_rows
from adsel.histories.history import History
from adsel.planner.splits import chance_best
from adsel.playing import prospects
from adsel.playing.adapters import as_joint, checked_split
from adsel.playing.limits import check_limits, limited
from adsel.playing.question import Advice, Question
from adsel.playing.traffic import expected_traffic
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy
from adsel.policies.logged import Logged
from adsel.policies.rating import RatePolicy
from adsel.policies.splitting import Limits

_SPEND_GROWTH = 2.0
_STEEP_GROWTH, _LARGE_SHARE, _MANY_EVENTS = 10.0, 0.1, 10.0


def next_split(
    history: History, policy: AnyPolicy, question: Question, given: Mapping[str, float]
) -> Advice:
    """`given` holds the limits that override the policy's own."""
    if isinstance(policy, Logged):
        raise InputError("logged is the split that you ran, and no policy. Choose another.")
    question.check_offer(dict.fromkeys(history.ads))
    history, offered, idle = _offers(history, question)
    several = history.by_placement(history.ran.astype(np.int32)).max(axis=1) > 1
    train_days = question.training_days(several, picks_one=isinstance(policy, Policy))
    player = _live_through(policy, history, train_days)
    belief = player.belief if isinstance(player, RatePolicy) else rate_belief(history)
    traffic = expected_traffic(history, history[:0])[0]

    def day() -> Day:  # afresh, so that the bonus shown is the one drawn for the choice
        since = question.days_left, len(history) - train_days, question.seed
        return Day(offered.copy(), *since, float(traffic.sum()), traffic.copy())

    rows = _recent_rows(history)
    recent = history.exposures[rows].sum(axis=0) * offered
    wanted = checked_split(player, day(), history)
    limits, notes = _limits(policy, given, history, offered, recent)
    shares = limited(wanted, limits, history, offered, recent, belief.mean)

    low, high = belief.interval(recent / history.ran[rows].sum(axis=0).clip(1))
    figures = {
        "expected": belief.mean,
        "uncertainty": belief.sd,
        "exploration": player.bonus(day()),
    }
    figures |= {"share": shares, "chance_best": _chances(belief, history, offered)}
    totals = history.by_placement(recent)[history.placement_of]
    figures |= {"low": low, "high": high, "recent_share": recent / np.where(totals, totals, 1.0)}
    ads = pd.DataFrame(figures, pd.Index(history.ads, name="ad"))
    if history.placements:
        ads["placement"] = history.placements
    notes += _steep_growth(ads[offered]) + _stopped_paying(history, belief, shares)
    if question.offer is None:
        notes += prospects.better_elsewhere(history, belief, offered, traffic)

    by_ad = np.bincount(history.ad_of, wanted * traffic[history.placement_of])
    leader = history.ads[int(np.argmax(history.ad_of == first_best(by_ad.astype(float))))]
    busiest_first = np.argsort(-traffic[history.placement_of][offered], kind="stable")
    ads = ads[offered].iloc[busiest_first]
    return Advice(leader, ads, train_days, idle, notes, history.measure)


def _offers(history: History, question: Question) -> tuple[History, Bools, list[str]]:
    """The history with a column for each ad that is or might be offered in each placement that
    runs, the columns on offer, and the ads that no longer run anywhere."""
    ran = history.ran
    ever, lately = ran.sum(axis=0) > 0, ran[_recent_rows(history)].sum(axis=0) > 0
    for columns in history.columns_by_placement:
        if _take_turns(ran[:, columns]) and lately[columns].any():
            lately[columns] = ever[columns]
    is_new = ~history.by_placement(ever, np.logical_or)
    in_use = history.by_placement(lately, np.logical_or) | is_new
    placements = [name for name, used in zip(history.placement_names, in_use, strict=True) if used]
    running = lately | is_new[history.placement_of]
    stopped = set(np.compress(ever, history.ads)) - set(np.compress(running, history.ads))

    named = [*(question.offer or ()), *question.new]
    hopeful = prospects.promising_ads(history, lately) if question.offer is None else []
    wider = history.with_columns([(name, ad) for name in placements for ad in named + hopeful])
    offered = np.isin(wider.ads, named) & in_use[wider.placement_of]
    if question.offer is None:
        offered[: len(running)] |= running
    return wider, offered, sorted(map(str, stopped - set(named)))


def _recent_rows(history: History) -> Bools:
    """Up to the last day on which any ad ran."""
    days = int(np.flatnonzero(history.exposures.sum(axis=1)).max(initial=-1)) + 1
    recent = recent_rows(None if history.dates is None else history.dates[:days], days)
    return np.append(recent, np.zeros(len(history) - days, bool))


def _take_turns(ran: Bools) -> bool:
    """Whether one ad runs at a time and they alternate, so that absence is not idleness."""
    several = np.flatnonzero(ran.sum(axis=1) > 1)
    later = ran[several[-1] + 1 :] if len(several) else ran
    return bool(later.any(axis=0).sum() > 1)


def _live_through(policy: AnyPolicy, history: History, train_days: int) -> SplitPolicy:
    player, later = as_joint(policy, history), history[train_days:]
    train, skipped = on_calendar(history[:train_days], later)
    player.start(train)
    for day, ran in enumerate(later.exposures.sum(axis=1) > 0):
        for _ in range(skipped[day] + (not ran)):
            player.wait()
        if ran:
            events = None if later.events is None else later.events[day]
            player.observe(later.payoffs[day], later.exposures[day], events)
    return player


def _limits(
    policy: AnyPolicy, given: Mapping[str, float], history: History, offered: Bools, recent: Floats
) -> tuple[Limits, list[str]]:
    """The limits, checked, and a note on one that the user did not ask for."""
    own = policy.settings if isinstance(policy.settings, Limits) else Limits()
    values = {name: getattr(own, name) for name in Limits.model_fields} | dict(given)
    is_default = history.measure.is_spend and values["max_growth"] is None
    limits = validated(Limits, values)
    doubling = limits.model_copy(update={"max_growth": _SPEND_GROWTH, "min_share": 0.0})
    for name, ads in _choices(history, offered):
        with at(name or "the limits"):
            for one in [limits, doubling] if is_default else [limits]:
                check_limits(one, [history.ads[ad] for ad in ads], recent[ads])
    if not is_default:
        return limits, []
    unless = ", except to reach --min-share" * (limits.min_share > 0)
    note = (
        f"No share more than doubles{unless}, since more spend on an ad usually earns less per "
        "unit. --max-growth changes that."
    )
    return limits.model_copy(update={"max_growth": _SPEND_GROWTH}), [note]


def _choices(history: History, offered: Bools) -> Iterator[tuple[str, Ints]]:
    """The ads on offer in each placement, but for those of several that leave no choice."""
    for name, columns in zip(history.placement_names, history.columns_by_placement, strict=True):
        ads = columns[offered[columns]]
        if len(ads) > 1 or len(history.placement_names) == 1:
            yield name, ads


def _chances(belief: RateBelief, history: History, offered: Bools) -> Floats:
    chances = offered.astype(float)
    for _, ads in _choices(history, offered):
        chances[ads] = 1 / len(ads) if belief.is_blank else chance_best(*belief.among(ads))
    return chances


def _steep_growth(ads: pd.DataFrame) -> list[str]:
    large = ads[(ads["share"] > _LARGE_SHARE) & (ads["recent_share"] > 0)]
    growth = large["share"] / large["recent_share"]
    if not (growth > _STEEP_GROWTH).any():
        return []
    return [
        f"{growth.idxmax()} gets {growth.max():,.0f} times its recent share. That supposes that "
        "its rate holds at such volume; --max-growth 2 moves in smaller steps."
    ]


def _stopped_paying(history: History, belief: RateBelief, shares: Floats) -> list[str]:
    due = history.exposures[-1:] > _MANY_EVENTS * belief.forecast.event_exposure
    stopped = (due & (history.payoffs[-1:] == 0)).any(axis=0) & (shares > _LARGE_SHARE)
    names = ", ".join(dict.fromkeys(np.compress(stopped, history.ads)))
    if belief.is_blank or not names:
        return []
    return [
        f"{names} paid nothing on the last day, which is unlikely to be chance. Check it first."
    ]
