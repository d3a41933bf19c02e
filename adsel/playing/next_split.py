"""The next day's split of each placement's traffic, from a history with exposures."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from adsel.basics.arrays import Bools, Floats, Ints, first_best
from adsel.basics.errors import InputError, at
from adsel.basics.validation import validated
from adsel.beliefs.rates import RateBelief, rate_belief
from adsel.histories.calendar import on_calendar
from adsel.histories.history import History
from adsel.planner.splits import chance_best
from adsel.playing import prospects
from adsel.playing.adapters import as_joint, checked_split
from adsel.playing.cautions import cautions
from adsel.playing.limits import check_limits, limited
from adsel.playing.offers import offers, recent_days
from adsel.playing.question import Advice, Question
from adsel.playing.traffic import expected_traffic
from adsel.policies import AnyPolicy, Day, Policy, SplitPolicy
from adsel.policies.logged import Logged
from adsel.policies.rating import RatePolicy
from adsel.policies.splitting import SPEND_GROWTH, Limits


def next_split(
    history: History, policy: AnyPolicy, question: Question, given: Mapping[str, float]
) -> Advice:
    """`given` holds the limits that override the policy's own."""
    if isinstance(policy, Logged):
        raise InputError("logged is the split that you ran, and no policy. Choose another.")
    question.check_offer(dict.fromkeys(history.ads))
    history, offered, idle = offers(history, question)
    if not offered.any():
        raise InputError("no ad is on offer")
    several = history.by_placement(history.ran.astype(np.int32)).max(axis=1) > 1
    train_days = question.training_days(several, picks_one=isinstance(policy, Policy))
    player = _live_through(policy, history, train_days)
    belief = player.belief if isinstance(player, RatePolicy) else rate_belief(history)
    traffic = expected_traffic(history, history[:0])[0]

    def day() -> Day:  # afresh, so that the bonus shown is the one drawn for the choice
        since = question.days_left, len(history) - train_days, question.seed
        return Day(offered.copy(), *since, float(traffic.sum()), traffic.copy())

    recent = history.exposures[recent_days(history)] * offered
    wanted, chances = checked_split(player, day(), history), _chances(belief, history, offered)
    limits, notes = _limits(policy, given, history, offered, recent)
    hedged = chances if history.measure.is_spend else None
    shares = limited(wanted, limits, history, offered, recent, belief.mean, hedged)

    given_lately = recent.sum(axis=0)
    totals = history.by_placement(given_lately)[history.placement_of]
    recent_shares = given_lately / np.where(totals, totals, 1.0)
    low, high = belief.interval(given_lately / np.count_nonzero(recent, axis=0).clip(1))
    figures = {
        "expected": belief.mean,
        "uncertainty": belief.sd,
        "exploration": player.bonus(day()),
        "share": shares,
        "chance_best": chances,
        "low": low,
        "high": high,
        "recent_share": recent_shares,
    }
    ads = pd.DataFrame(figures, pd.Index(history.ads, name="ad"))
    if history.placements:
        ads["placement"] = history.placements
    notes = cautions(history, belief, shares, recent_shares) + notes
    if question.offer is None:
        notes += prospects.better_elsewhere(history, belief, offered, traffic)

    by_ad = np.bincount(history.ad_of, wanted * traffic[history.placement_of])
    leader = history.ads[int(np.argmax(history.ad_of == first_best(by_ad.astype(float))))]
    busiest_first = np.argsort(-traffic[history.placement_of][offered], kind="stable")
    ads = ads[offered].iloc[busiest_first]
    return Advice(leader, ads, train_days, idle, notes, history.measure)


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
    doubling = limits.model_copy(update={"max_growth": SPEND_GROWTH, "min_share": 0.0})
    for name, ads in _choices(history, offered):
        with at(name or "the limits"):
            for one in [limits, doubling] if is_default else [limits]:
                check_limits(one, [history.ads[ad] for ad in ads], recent[:, ads])
    if not is_default:
        return limits, []
    unless = ", except to reach --min-share" * (limits.min_share > 0)
    note = (
        f"No share more than doubles{unless}, since more spend on an ad usually earns less per "
        "unit, and no ad that may be the best is switched off. --max-growth changes that."
    )
    return limits.model_copy(update={"max_growth": SPEND_GROWTH}), [note]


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
