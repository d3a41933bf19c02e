"""The daily question: given the history so far, what next?"""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from adsel.basics.arrays import Bools
from adsel.basics.compiling import as_numpy
from adsel.basics.errors import InputError, check_whole
from adsel.basics.validation import validated
from adsel.histories.history import History
from adsel.playing.next_pick import next_pick
from adsel.playing.next_split import next_split
from adsel.playing.question import Advice, Question
from adsel.playing.replay import seed_words
from adsel.policies import AnyPolicy, Policy, make_policy
from adsel.policies.splitting import NEEDS_EXPOSURES
from adsel.reading import Reading, ReadOptions, read_table

Source = str | os.PathLike[str] | pd.DataFrame | History | Reading


def next_ad(
    history: Source,
    policy: str | AnyPolicy | None = None,
    *,
    days_left: int = 365,
    offer: Sequence[str] | None = None,
    new: Sequence[str] = (),
    ended: Sequence[str] = (),
    train_days: int | None = None,
    seed: int | Sequence[int] = 0,
    min_share: float | None = None,
    max_share: float | None = None,
    max_growth: float | None = None,
    **options: Any,
) -> Advice:
    """What `replay` would do on the day after `history`: a split if it has exposures, else a pick.

    The days up to the last one that holds several ads train the policy, unless `train_days` says
    otherwise. `days_left` counts the coming day. `offer` names all the ads to choose among, in
    place of those that still run; `new` adds to either, and `ended` leaves out. The limits override
    the policy's. The other options say how to read a file, as for `read_history`.
    """
    check_whole("days_left", days_left, 1)
    days, seen = _days(history, options)
    policy = policy or default_policy(isinstance(days, History))
    policy = make_policy(policy) if isinstance(policy, str) else policy
    offer = None if offer is None else _names(offer)
    question = Question(days_left, offer, _names(new), _names(ended), train_days, seed_words(seed))
    given = {"min_share": min_share, "max_share": max_share, "max_growth": max_growth}
    limits = {name: limit for name, limit in given.items() if limit is not None}
    with as_numpy():
        if isinstance(days, History):
            return next_split(days, policy, question, limits)
        if limits or not isinstance(policy, Policy):
            who = "a limit on shares" if limits else "a split policy"
            raise InputError(f"{who} {NEEDS_EXPOSURES}")
        return next_pick(days, seen, policy, question)


def default_policy(has_exposures: bool) -> str:
    return "vi-cor-split" if has_exposures else "vi-cor-drift"


def _days(source: Source, options: Mapping[str, Any]) -> tuple[History | pd.DataFrame, Bools]:
    """The days, and which cells the source holds. A table of days × ads is taken as it is."""
    checked = validated(ReadOptions, options, role="an option of next_ad")
    if options and isinstance(source, History):
        raise InputError(f"{next(iter(options))} is for reading a file, and this is a History")
    if isinstance(source, History):
        return source, source.ran
    if isinstance(source, pd.DataFrame) and _is_table(source) and not options:
        if np.isinf(source.to_numpy(float)).any():
            raise InputError("the history holds an infinite payoff")
        table = source.sort_index().rename(columns=str)
        return table, table.notna().to_numpy()
    reading = source if isinstance(source, Reading) else read_table(source, checked)
    reading.check_aim()
    if reading.history is not None:
        return _days(reading.history, {})
    return reading.table, ~reading.absent.to_numpy()


def _is_table(frame: pd.DataFrame) -> bool:
    is_numeric = all(dtype.kind in "fiu" for dtype in frame.dtypes)
    return is_numeric and frame.index.is_unique and frame.columns.is_unique


def _names(ads: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([ads] if isinstance(ads, str) else map(str, ads)))
