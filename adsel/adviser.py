"""The daily question: given the history so far, what next?"""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adsel.advice.answer import Advice
from adsel.advice.pick import next_pick
from adsel.advice.question import Question
from adsel.advice.split import next_split
from adsel.basics.compiling import as_numpy
from adsel.basics.errors import InputError
from adsel.basics.validation import validated
from adsel.histories.history import History
from adsel.histories.metadata import AdMetadata
from adsel.playing.replay import seed_words
from adsel.policies import AnyPolicy, Policy, default_policy, make_policy
from adsel.policies.split_policy import NEEDS_EXPOSURES, Limits
from adsel.policies.vi_cor_split import ViCorSplit
from adsel.reading import Reading, ReadOptions, read_table

File = str | os.PathLike[str]
Source = File | Sequence[File] | pd.DataFrame | History | Reading


def next_ad(
    history: Source,
    policy: str | AnyPolicy | None = None,
    *,
    days_left: int = 365,
    offer: Sequence[str] | None = None,
    new: Sequence[str] = (),
    ended: Sequence[str] = (),
    hold: Sequence[str] = (),
    train_days: int | None = None,
    seed: int | Sequence[int] = 0,
    min_share: float | None = None,
    max_share: float | None = None,
    max_growth: float | str | None = None,
    elasticity: float | str | None = None,
    lag: float | None = None,
    budget: float | None = None,
    break_even: float | None = None,
    total: int | None = None,
    html: File | None = None,
    **options: Any,
) -> Advice:
    """What `replay` would do on the day after `history`: a split if it has exposures, else a pick.

    The keywords are the options of `adsel next`, and those of `read_history`. The limits override
    the policy's. A policy that is given by name, or that divides money, has `max_growth="auto"`
    unless it says otherwise.
    """
    days, reading = _days(history, options)
    if html is not None:
        from adsel.report import advice_page  # Matplotlib takes a second to load

        advice_page.check_target(Path(html), reading.files if reading else ())
    is_named = not isinstance(policy, AnyPolicy)
    policy = policy or default_policy(isinstance(days, History))
    policy = make_policy(policy) if isinstance(policy, str) else policy
    question = Question(
        days_left=days_left,
        offer=None if offer is None else _names(offer),
        new=_names(new),
        ended=_names(ended),
        hold=_names(hold),
        train_days=train_days,
        seed=seed_words(seed),
        lag=lag,
        budget=budget,
        break_even=break_even,
        total=total,
    )
    given = {"min_share": min_share, "max_share": max_share, "max_growth": max_growth}
    limits = Limits.of(policy.settings, **{k: one for k, one in given.items() if one is not None})
    with as_numpy():
        if isinstance(days, History):
            limits = limits.by_default() if is_named or days.measure.is_spend else limits
            restated = days.findings.restated_lag
            advice = next_split(days, _with_curve(policy, elasticity), question, limits, restated)
        else:
            is_limited = limits.min_share > 0 or limits.max_share < 1 or limits.growth
            if is_limited or not isinstance(policy, Policy):
                who = "a limit on shares" if is_limited else "a split policy"
                raise InputError(f"{who} {NEEDS_EXPOSURES}")
            extras = {"elasticity": elasticity, "hold": hold or None, "lag": lag}
            for name, value in (extras | {"budget": budget, "break-even": break_even}).items():
                if value is not None:
                    raise InputError(f"--{name} {NEEDS_EXPOSURES}")
            seen = ~(reading.absent if reading else days.isna()).to_numpy()
            advice = next_pick(
                days, seen, reading.metadata if reading else AdMetadata(), policy, question
            )
    if html is not None:
        advice_page.write_page(Path(html), advice, days, reading)
    return advice


def _with_curve(policy: AnyPolicy, elasticity: float | str | None) -> AnyPolicy:
    if elasticity is None:
        return policy
    if not isinstance(policy, ViCorSplit):
        raise InputError(f"only {default_policy(True)} takes an elasticity.")
    policy = copy(policy)
    policy.settings = validated(policy.Settings, dict(policy.settings) | {"elasticity": elasticity})
    return policy


def _days(
    source: Source, options: Mapping[str, Any]
) -> tuple[History | pd.DataFrame, Reading | None]:
    """The days, and how they were read. A table of days × ads is taken as it is."""
    checked = validated(ReadOptions, options, role="an option of next_ad")
    if options and isinstance(source, History):
        raise InputError(f"{next(iter(options))} is for reading a file, and this is a History")
    if isinstance(source, History):
        return source, None
    if isinstance(source, pd.DataFrame) and _is_table(source) and not options:
        if np.isinf(source.to_numpy(float)).any():
            raise InputError("the history holds an infinite payoff")
        return source.sort_index().rename(columns=str), None
    reading = source if isinstance(source, Reading) else read_table(source, checked)
    reading.check_aim()
    return reading.table if reading.history is None else reading.history, reading


def _is_table(frame: pd.DataFrame) -> bool:
    is_numeric = all(dtype.kind in "fiu" for dtype in frame.dtypes)
    return is_numeric and frame.index.is_unique and frame.columns.is_unique


def _names(ads: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([ads] if isinstance(ads, str) else map(str, ads)))
