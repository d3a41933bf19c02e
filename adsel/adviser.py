"""The two questions to ask of a report: what next, and did the last advice pay?"""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from adsel.advice.options import AdviceOptions
from adsel.advice.pick import next_pick
from adsel.advice.result import Advice
from adsel.advice.review import Review, review_since
from adsel.advice.split import next_split
from adsel.basics.compiling import as_numpy
from adsel.basics.errors import InputError, keyword_spelling
from adsel.basics.validation import validated
from adsel.config import Options
from adsel.histories.calendar import as_date
from adsel.histories.history import History
from adsel.histories.metadata import AdMetadata
from adsel.policies import AnyPolicy, Policy, default_policy, make_policy
from adsel.policies.split_policy import NEEDS_EXPOSURES, Limits
from adsel.policies.vi_cor_split import ViCorSplit
from adsel.reading import Reading, ReadOptions, read_table
from adsel.reading.options import AUTO_LEVEL
from adsel.reading.tables.metrics import metric_of

File = str | os.PathLike[str]
Report = Reading | History | pd.DataFrame
"""A report that has been read. A DataFrame is then a table of days × ads."""
Source = File | Sequence[File] | Report
_NEED_EXPOSURES = (
    *("elasticity", "hold", "bounds", "lag"),
    *("budget", "break_even", "target_roas", "target_cpa"),
)


@keyword_spelling()
def next_ad(history: Source, policy: str | AnyPolicy | None = None, **options: Any) -> Advice:
    """Advise on the day after `history`, as `adsel next` does.

    With exposures the advice is a split of the traffic or the budget, and without them one ad.

    Args:
        history: A report's file, several downloads or their folder; a DataFrame; or a `History`.
        policy: A policy, or the name of one. One that is given by name, or that divides money,
            moves in limited steps (`max_growth="auto"`) unless it says otherwise.
        **options: The flags of `adsel next` under their Python names, such as `budget`, `hold`,
            `bounds`, `target_roas`, `max_growth`, `html` or `config`, and the options of
            `read_history`. docs/cli.md describes each.

    Returns:
        The `Advice`, whose `ads` has a row for each ad on offer.

    Raises:
        InputError: If the report cannot be read, or the options cannot all be met.

    Example:
        >>> import adsel
        >>> advice = adsel.next_ad("sweeps/synthetic_report.csv", placement="none", max_share=0.5)
        >>> bool(advice.ads["share"].max() <= 0.5)
        True
    """
    checked = Options.of(options, role="an option of next_ad")
    report, policy = _read(history, checked, options), policy or checked.policy
    if isinstance(policy, str):
        return advise(report, make_policy(policy), checked, is_named=True)
    return advise(report, policy, checked, is_named=policy is None)


@keyword_spelling()
def review(history: Source, since: str | date | None = None, **options: Any) -> Review:
    """Say whether delivery followed the advice since a date, and what that earned.

    Args:
        history: As for `next_ad`. It needs exposures, and a week on each side of the date.
        since: The first day of the new split.
        **options: Those with which the advice was asked for, such as `hold`, `lag` or `config`.

    Returns:
        The review, with `followed`; the `gain` in payoff and the `low` and `high` ends of its 95%
        interval, which are None if there is nothing to compare; `notes`; and `ads`, which has each
        ad's share `before` the date, as `advised` then, and as it `ran` since.

    Example:
        >>> import adsel
        >>> history = adsel.read_history("sweeps/synthetic_budget.csv")
        >>> found = adsel.review(history, since=history.dates[-14])
        >>> list(found.ads.columns), found.followed
        (['before', 'advised', 'ran'], False)
    """
    day = None if since is None else as_date(since).astype("datetime64[D]").item()
    checked = Options.of(options | {"since": day}, role="an option of review")
    return review_report(_read(history, checked, options), checked)


def read_report(source: File | Sequence[File] | pd.DataFrame, options: Options) -> Reading:
    """Read a report at the level that can hold a budget, unless the options name a finer ad."""
    if options.reading.ad or options.reading.level:
        return read_table(source, options.reading)
    reading = read_table(source, options.reading.model_copy(update={"level": AUTO_LEVEL}))
    unknown = [name for name in options.advice.named_ads if not _has_ad(reading, name)]
    if unknown and reading.measure.is_spend:
        finest = read_table(source, options.reading)
        if any(_has_ad(finest, name) for name in unknown):
            return finest
    return reading


def advise(report: Report, policy: AnyPolicy | None, options: Options, is_named: bool) -> Advice:
    """Advise on a report that has been read, and write the page if one is asked for.

    A policy that `is_named`, and not made by the user, gets the default limits.
    """
    days, reading = _days(report, options.advice)
    if options.html is not None:
        from adsel.report import advice_page  # Matplotlib takes a second to load

        advice_page.check_target(options.html, reading.files if reading else ())
    metadata = AdMetadata() if isinstance(report, pd.DataFrame) else report.metadata
    if isinstance(days, History) and _is_one_ad_a_day(days, policy, options.advice):
        days = pd.DataFrame(np.where(days.ran, days.payoffs, np.nan), days.dates, days.ads)
    policy = policy or make_policy(default_policy(isinstance(days, History)))
    limits = _limits(policy, options.advice)
    with as_numpy():
        if isinstance(days, History):
            limits = limits.by_default() if is_named or days.measure.is_spend else limits
            advice = next_split(days, _with_curve(policy, options.advice), options.advice, limits)
        else:
            seen = ~(reading.absent if reading else days.isna()).to_numpy()
            picker = _for_daily_totals(policy, options.advice, limits)
            advice = next_pick(days, seen, metadata, picker, options.advice)
    if options.html is not None:
        advice_page.write_page(options.html, advice, days, reading)
    return advice


def review_report(report: Report, options: Options) -> Review:
    """Review a report that has been read."""
    if options.since is None:
        raise InputError("a review needs --since, the first day of the new split.")
    days, _ = _days(report, options.advice)
    if not isinstance(days, History) or days.measure.per == "day":
        raise InputError(f"a review {NEEDS_EXPOSURES}")
    policy = ViCorSplit(validated(ViCorSplit.Settings, {"elasticity": options.advice.elasticity}))
    limits = _limits(policy, options.advice).by_default()
    with as_numpy():
        return review_since(days, np.datetime64(options.since, "D"), policy, options.advice, limits)


def _read(source: Source, options: Options, keywords: Mapping[str, Any]) -> Report:
    """Read a file or a long table. A History, or a table of days × ads, is taken as it is."""
    for_reading = [name for name in ReadOptions.model_fields if keywords.get(name) is not None]
    if for_reading and isinstance(source, History):
        raise InputError(f"{for_reading[0]} is for reading a file, and this is a History")
    if isinstance(source, History | Reading):
        return source
    if isinstance(source, pd.DataFrame) and _is_days_by_ads(source) and not for_reading:
        if np.isinf(source.to_numpy(float)).any():
            raise InputError("the history holds an infinite payoff")
        return source.sort_index().rename(columns=str)
    return read_report(source, options)


def _days(report: Report, options: AdviceOptions) -> tuple[History | pd.DataFrame, Reading | None]:
    """Return the days to advise on, and how they were read. Refuse to aim at the wrong thing."""
    if not isinstance(report, pd.DataFrame):
        report.findings.check_payoff()
    if not isinstance(report, Reading):
        return report, None
    has_only_clicks = report.events is not None and metric_of(report.events) == "clicks"
    if options.target_cpa and report.measure.is_money and has_only_clicks:
        raise InputError("--target-cpa needs conversions. Name their column with --payoff.")
    return report.table if report.history is None else report.history, report


def _is_one_ad_a_day(days: History, policy: AnyPolicy | None, options: AdviceOptions) -> bool:
    """Return whether a History holds daily totals, and nothing asks for a split of them."""
    is_totals = days.measure.per == "day" and not days.placements
    asks_for_split = options.flags_among("min_share", "max_share", "max_growth", *_NEED_EXPOSURES)
    return is_totals and not asks_for_split and (policy is None or isinstance(policy, Policy))


def _for_daily_totals(policy: AnyPolicy, options: AdviceOptions, limits: Limits) -> Policy:
    """Return `policy` as one that picks an ad, and refuse whatever needs exposures."""
    if limits.min_share > 0 or limits.max_share < 1 or limits.growth:
        raise InputError(f"a limit on shares {NEEDS_EXPOSURES}")
    if not isinstance(policy, Policy):
        raise InputError(f"a split policy {NEEDS_EXPOSURES}")
    if flags := options.flags_among(*_NEED_EXPOSURES):
        raise InputError(f"{flags[0]} {NEEDS_EXPOSURES}")
    return policy


def _limits(policy: AnyPolicy, options: AdviceOptions) -> Limits:
    """Return the policy's limits, with those that the options override."""
    given = {name: getattr(options, name) for name in Limits.model_fields}
    return Limits.of(policy.settings, **{k: v for k, v in given.items() if v is not None})


def _with_curve(policy: AnyPolicy, options: AdviceOptions) -> AnyPolicy:
    if options.elasticity is None:
        return policy
    if not isinstance(policy, ViCorSplit):
        raise InputError(f"only {default_policy(True)} takes an elasticity.")
    policy, settings = copy(policy), dict(policy.settings) | {"elasticity": options.elasticity}
    policy.settings = validated(policy.Settings, settings)
    return policy


def _has_ad(reading: Reading, name: str) -> bool:
    return bool(reading.metadata.matches(name, reading.table.columns))


def _is_days_by_ads(frame: pd.DataFrame) -> bool:
    is_numeric = all(dtype.kind in "fiu" for dtype in frame.dtypes)
    return is_numeric and frame.index.is_unique and frame.columns.is_unique
