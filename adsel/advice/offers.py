"""Which ads are on offer tomorrow: those that still run, and those that the user names."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from adsel.advice import last_days, placement_suggestions
from adsel.advice.notes import Level, Note
from adsel.advice.options import AdviceOptions
from adsel.basics.arrays import Bools
from adsel.basics.errors import InputError
from adsel.basics.text import join_names
from adsel.histories import activity
from adsel.histories.history import History
from adsel.histories.metadata import AdMetadata


class Offers(NamedTuple):
    """The ads among which tomorrow is divided."""

    history: History
    """The days, with a column for each ad that is or might be offered in each placement."""
    offered: Bools
    idle: list[str]
    """The ads that no longer run anywhere."""
    notes: list[Note]


def with_shown_names(
    options: AdviceOptions, ads: Collection[str], metadata: AdMetadata
) -> AdviceOptions:
    """Return the options with each name, id or path replaced by the history's name for that ad."""

    def known(name: str) -> str:
        return metadata.find(name, ads)

    def known_or_new(name: str) -> str:
        if name in options.new and not metadata.matches(name, ads):
            return name
        return metadata.find(name, ads, " If it is new, pass it as new (--new).")

    offer = options.offer and [*map(known_or_new, options.offer)]
    new, ended = [*map(known_or_new, options.new)], [*map(known, options.ended)]
    hold = [*map(known, options.hold)]
    bounds = {known_or_new(ad): sides for ad, sides in options.bounds.items()}
    for ad in set(ended) & {*(offer or ()), *new, *hold, *bounds}:
        raise InputError(f"{ad} cannot both have ended and be on offer.")
    for ad in set(hold) & set(bounds):
        raise InputError(f"{ad} cannot both be held and have bounds.")
    names = {"offer": offer, "new": new, "ended": ended, "hold": hold, "bounds": bounds}
    return options.model_copy(update=names)


def offers_after_finished_days(report: History, options: AdviceOptions) -> Offers:
    """Return the offers, on a history that holds nothing of a last day that was still running."""
    is_part_period = bool(report.last_row_days)
    report, notes = last_days.in_whole_periods(last_days.without_trickles(report))
    if is_part_period or not last_days.is_unfinished(report):
        found = offers(report, options)
        return found._replace(notes=[*found.notes, *notes])
    # An ad that shows in those hours runs, and one that does not may yet.
    exposures = report.exposures.copy()
    exposures[-2], exposures[-1] = exposures[-2:].max(axis=0), 0
    found = offers(report.replace(exposures=exposures), options)
    history = found.history[:]
    history.exposures[-2, : len(report.ads)] = report.exposures[-2]
    for table in history.tables.values():
        table[-1] = 0
    return found._replace(history=history, notes=[*found.notes, last_days.unfinished_note(report)])


def offers(history: History, options: AdviceOptions, are_picks: bool = False) -> Offers:
    """Return the offers. With `are_picks`, a day with one ad shows a choice and not an end."""
    ever, lately = history.ran.sum(axis=0) > 0, activity.ran_lately(history)
    is_new = ~history.by_placement(ever, np.logical_or)
    in_use = history.by_placement(lately, np.logical_or) | is_new
    running = activity.still_running(history, are_picks)
    running |= is_new[history.placement_of] | (~ever & are_picks)

    notes, is_paused = [], np.isin(history.ads, list(history.metadata.paused))
    if (running & ~is_paused).any():
        running &= ~is_paused
    elif is_paused.any() and options.offer is None:
        text = "By their status, none of these ads runs now. This is for when they do again."
        notes.append(Note("all_paused", Level.WARNING, text))
    must_run = [ad for ad, (low, _) in options.bounds.items() if low]
    running |= lately & ~is_paused & np.isin(history.ads, [*options.hold, *must_run])
    running &= ~np.isin(history.ads, options.ended)
    stopped = set(np.compress(ever, history.ads)) - set(np.compress(running, history.ads))

    if options.offer is None and not are_picks:
        is_off = running & activity.has_day_off(history)
        is_off &= ~np.isin(history.ads, [*options.new, *must_run])
        if is_off.any() and (running & ~is_off).any():
            running &= ~is_off
            ads = join_names(np.compress(is_off, history.ads))
            text = f"Left out for not running on this weekday: {ads}."
            notes.append(Note("day_off", Level.ACTION, text))

    asked, promising = [*(options.offer or ()), *options.new], []
    if options.offer is None:
        promising = placement_suggestions.promising_ads(history, running)
    placements = np.compress(in_use, history.placement_names).tolist()
    wider = history.with_columns([(name, ad) for name in placements for ad in asked + promising])
    offered = np.isin(wider.ads, asked) & in_use[wider.placement_of]
    if options.offer is None:
        offered[: len(running)] |= running
    if not offered.any():
        raise InputError("no ad is on offer")
    return Offers(wider, offered, sorted(map(str, stopped - set(asked))), notes)
