"""The next day's ad, from a table of daily totals in which NaN means not seen."""

import numpy as np
import pandas as pd

from adsel.basics.arrays import Bools, Dates, Floats
from adsel.basics.errors import InputError
from adsel.beliefs.drift import DriftBelief
from adsel.beliefs.intervals import normal_interval
from adsel.histories.calendar import calendar_rows, recent_rows, with_gaps
from adsel.playing.adapters import checked_choice
from adsel.playing.cautions import stopped_running
from adsel.playing.question import Advice, Question
from adsel.policies import Day, Policy
from adsel.policies.vi_cor_drift import has_drift

_DRAWS = 2000


def next_pick(table: pd.DataFrame, seen: Bools, policy: Policy, question: Question) -> Advice:
    question.check_offer(table.columns)
    dates = table.index.to_numpy("datetime64[D]") if table.index.dtype.kind == "M" else None
    recent = seen[recent_rows(dates, len(table))]
    away = table.columns[np.flatnonzero(~recent.any(axis=0) & seen.any(axis=0))]
    idle = (away if _side_by_side(recent) else away[:0]).union(question.ended)
    running = table.columns.difference(idle) if question.offer is None else question.offer
    if not (on_offer := [*running, *question.new]):
        raise InputError("no ad is on offer")
    names = list(table.columns)

    table = _with_new_ads(table, question.new)
    payoffs, offered = table.to_numpy(float), table.columns.isin(on_offer)
    train_days = question.training_days((~np.isnan(payoffs)).sum(axis=1) > 1, picks_one=True)
    # To a policy with no drift or weekdays, a skipped date is no day at all.
    _live_through(policy, payoffs, train_days, dates if has_drift(policy.settings) else None)

    def day() -> Day:  # afresh, so that the bonus shown is the one drawn for the choice
        return Day(offered.copy(), question.days_left, len(table) - train_days, question.seed)

    pick = checked_choice(policy, day())
    mean, sd = policy.estimate() or np.full((2, table.shape[1]), np.nan)
    low, high = _interval(policy, mean, sd, has_losses=bool((payoffs < 0).any()))
    figures = {"expected": mean, "uncertainty": sd, "exploration": policy.bonus(day())}
    figures |= {"share": np.eye(1, len(offered), pick)[0], "chance_best": np.nan}
    ads = pd.DataFrame(figures | {"low": low, "high": high}, table.columns.rename("ad"))[offered]
    ads["chance_best"] = _chance_best(ads["expected"].to_numpy(), ads["uncertainty"].to_numpy())
    ad = table.columns[pick]
    notes: list[str] = []
    if question.offer is None and _side_by_side(seen if ad in away else recent):
        notes += stopped_running(names, seen, dates, np.isin(names, [ad]))
    return Advice(ad, ads, train_days, list(idle.difference(on_offer)), notes)


def _side_by_side(ran: Bools) -> bool:
    """Whether most of these days ran several ads. With one ad a day, absence is not idleness."""
    counts = ran.sum(axis=1)
    return bool(2 * np.sum(counts > 1) > np.sum(counts > 0))


def _with_new_ads(table: pd.DataFrame, new: list[str]) -> pd.DataFrame:
    """A long file's ads are in order of name, so a new ad goes where it will be once it is seen."""
    ads = [*table.columns, *(ad for ad in new if ad not in table)]
    return table.reindex(columns=sorted(ads) if table.columns.is_monotonic_increasing else ads)


def _live_through(policy: Policy, payoffs: Floats, train_days: int, dates: Dates | None) -> None:
    if dates is not None and len(dates):
        rows = calendar_rows(dates)
        payoffs = with_gaps(payoffs, rows, rows[-1] + 1, np.nan)
        train_days = train_days and rows[train_days - 1] + 1
    policy.start(payoffs[:train_days].copy())
    for row in payoffs[train_days:]:
        if len(seen := np.flatnonzero(~np.isnan(row))):
            policy.observe(int(seen[0]), float(row[seen[0]]))
        else:
            policy.wait()


def _interval(policy: Policy, mean: Floats, sd: Floats, has_losses: bool) -> tuple[Floats, Floats]:
    belief = getattr(policy, "belief", None)
    if isinstance(belief, DriftBelief):
        return belief.interval()
    low, high = normal_interval(mean, np.sqrt(np.square(sd) + getattr(belief, "noise_var", np.nan)))
    return low.clip(None if has_losses else 0, np.inf), high


def _chance_best(mean: Floats, sd: Floats) -> Floats:
    """As if the ads were independent and Gaussian."""
    if not np.isfinite(mean + sd).all():
        return np.full(len(mean), np.nan)
    close = np.flatnonzero(mean + 4 * sd >= (mean - 4 * sd).max())
    normal = np.random.default_rng(0).standard_normal((_DRAWS, len(close)), np.float32)
    draws = mean[close] + sd[close] * normal
    best = draws == draws.max(axis=1, keepdims=True)
    chances = np.zeros(len(mean))
    chances[close] = (best / best.sum(axis=1, keepdims=True)).mean(axis=0)
    return chances
