"""The daily question: given the history so far, which ad next?"""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from adsel.basics.arrays import Floats
from adsel.basics.errors import InputError, check_whole, suggestion
from adsel.playing.adapters import checked_choice
from adsel.playing.replay import seed_words
from adsel.policies import Day, Policy, make_policy
from adsel.reading import read_payoffs


@dataclass(frozen=True, eq=False)
class Advice:
    ad: str
    """The ad to show."""
    ads: pd.DataFrame
    """For each ad on offer: `expected` payoff, its `uncertainty` (a standard deviation) and the
    value of `exploration`. NaN where the policy keeps no such figure."""
    train_days: int


def next_ad(
    history: str | os.PathLike[str] | pd.DataFrame,
    policy: str | Policy = "vi-cor-drift",
    *,
    days_left: int = 365,
    offer: Sequence[str] | None = None,
    new: Sequence[str] = (),
    train_days: int | None = None,
    seed: int | Sequence[int] = 0,
) -> Advice:
    """The pick that `replay` would make on the day after `history`, in which NaN means not seen.

    The days up to the last one that holds several ads train the policy, unless `train_days` says
    otherwise; each later day holds the ad that was shown. `days_left` counts the coming day.
    `offer` limits the choice, and `new` adds ads with no history, which are always on offer.
    """
    check_whole("days_left", days_left, 1)
    policy = make_policy(policy) if isinstance(policy, str) else policy
    table = _with_new_ads(_as_table(history), _names(new))
    payoffs = table.to_numpy(float)
    train_days = _training_days(table, train_days)

    policy.start(payoffs[:train_days].copy())
    for row in payoffs[train_days:]:
        _live_through(policy, row)
    on_offer = list(table.columns) if offer is None else [*_names(offer), *_names(new)]
    for ad in (ad for ad in on_offer if ad not in table):
        hint = suggestion(ad, table.columns)
        raise InputError(
            f"{ad} is not in the history. {hint} If it is new, pass it as new (--new)."
        )
    if not on_offer:
        raise InputError("no ad is on offer")

    def day() -> Day:  # afresh, so that the bonus shown is the one drawn for the choice
        offered = table.columns.isin(on_offer)
        return Day(offered, days_left, len(table) - train_days, seed_words(seed))

    pick = table.columns[checked_choice(policy, day())]
    expected, uncertainty = policy.estimate() or np.full((2, table.shape[1]), np.nan)
    figures = {"expected": expected, "uncertainty": uncertainty, "exploration": policy.bonus(day())}
    return Advice(
        pick, pd.DataFrame(figures, table.columns.rename("ad"))[day().offered], train_days
    )


def _as_table(history: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """A table of days × ads is taken as it is, with its empty days and ads."""
    is_table = (
        isinstance(history, pd.DataFrame)
        and all(dtype.kind in "fiu" for dtype in history.dtypes)
        and history.index.is_unique
        and history.columns.is_unique
    )
    if not (isinstance(history, pd.DataFrame) and is_table):
        return read_payoffs(history)
    if np.isinf(history.to_numpy(float)).any():
        raise InputError("the history holds an infinite payoff")
    return history.sort_index().rename(columns=str)


def _names(ads: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([ads] if isinstance(ads, str) else map(str, ads)))


def _with_new_ads(table: pd.DataFrame, new: list[str]) -> pd.DataFrame:
    """A long file's ads are in order of name, so a new ad goes where it will be once it is seen."""
    ads = [*table.columns, *(ad for ad in new if ad not in table)]
    return table.reindex(columns=sorted(ads) if table.columns.is_monotonic_increasing else ads)


def _training_days(table: pd.DataFrame, given: int | None) -> int:
    several = np.flatnonzero(table.notna().sum(axis=1) > 1)
    least = int(several[-1]) + 1 if len(several) else 0
    if given is None:
        return least or len(table)
    check_whole("train_days", given, 0)
    if not least <= given <= len(table):
        raise InputError(
            f"train_days must be from {least} to {len(table)}, not {given}: the history has "
            f"{len(table)} days, and a day after training can hold only the ad that was shown"
        )
    return given


def _live_through(policy: Policy, payoffs: Floats) -> None:
    seen = np.flatnonzero(~np.isnan(payoffs))
    if len(seen):
        policy.observe(int(seen[0]), float(payoffs[seen[0]]))
    else:
        policy.wait()
