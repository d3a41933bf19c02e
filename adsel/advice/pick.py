"""The next day's ad, from a table of daily totals in which NaN means not seen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from adsel.advice import cautions
from adsel.advice.offers import offers, with_shown_names
from adsel.advice.options import AdviceOptions
from adsel.advice.result import Advice
from adsel.advice.tomorrow import date_after, trained_agent
from adsel.advice.weights import whole_weights
from adsel.basics.arrays import Bools, Floats
from adsel.beliefs.drift import DriftBelief
from adsel.beliefs.intervals import normal_interval
from adsel.histories.history import daily_totals, index_dates
from adsel.histories.metadata import AdMetadata
from adsel.planner.splits import chance_best
from adsel.policies import Policy

_FAR = 1000.0  # standard deviations from 0, where a log-normal is a Gaussian


def next_pick(
    table: pd.DataFrame, seen: Bools, metadata: AdMetadata, policy: Policy, options: AdviceOptions
) -> Advice:
    """Return the ad to show next. `seen` marks the cells that the report holds."""
    options, dates = with_shown_names(options, table.columns, metadata), index_dates(table.index)
    log = daily_totals(np.where(seen, table.to_numpy(float), np.nan), dates)
    log = log.replace(ads=list(table.columns), metadata=metadata)
    on_offer = offers(log, options, are_picks=True)

    # A long file's ads are in order of name, so a new ad goes where it will be once it is seen.
    names = on_offer.history.ads
    table = table.reindex(columns=sorted(names) if table.columns.is_monotonic_increasing else names)
    offered = table.columns.isin(np.compress(on_offer.offered, names))
    days = daily_totals(table.to_numpy(float), dates)
    agent, train_days = trained_agent(days, policy, options, None)
    day, shares, *_ = agent.decide(offered, options.days_left)

    mean, sd = policy.estimate() or np.full((2, table.shape[1]), np.nan)
    low, high = _interval(policy, mean, sd, has_losses=bool((days.payoffs < 0).any()))
    figures = {"expected": mean, "uncertainty": sd, "exploration": policy.bonus(replace(day))}
    figures |= {"share": shares, "chance_best": np.nan, "low": low, "high": high}
    ads = pd.DataFrame(figures, table.columns.rename("ad"))[offered]
    ads["chance_best"] = _chance_best(mean[offered], sd[offered])
    ad, notes = table.columns[int(shares.argmax())], on_offer.notes
    if metadata.slots:
        ads["share"] = 1 / len(ads)
        notes.append(cautions.slots_note(metadata.slots))
    elif options.offer is None:
        notes += cautions.stopped_running(log, np.isin(log.ads, [ad]))
    if metadata.ids:
        ads["id"] = ads.index.map(metadata.ids.get)
    if options.total:
        ads["weight"] = whole_weights(ads["share"].to_numpy(), options.total)
    return Advice(
        ad=ad,
        ads=ads,
        train_days=train_days,
        idle=on_offer.idle,
        notes=[note.text for note in notes],
        date=date_after(log),
        coded_notes=notes,
        metadata=metadata,
    )


def _interval(policy: Policy, mean: Floats, sd: Floats, has_losses: bool) -> tuple[Floats, Floats]:
    belief = getattr(policy, "belief", None)
    if isinstance(belief, DriftBelief):
        return belief.interval()
    low, high = normal_interval(mean, np.sqrt(np.square(sd) + getattr(belief, "noise_var", np.nan)))
    return low.clip(None if has_losses else 0, np.inf), high


def _chance_best(mean: Floats, sd: Floats) -> Floats:
    """Return each ad's chance of being best, as if they were independent and Gaussian."""
    if not np.isfinite(mean + sd).all():
        return np.full(len(mean), np.nan)
    sd = np.maximum(sd, 1e-6 * (np.abs(mean).max() or 1.0))
    return chance_best(_FAR * sd, _FAR * sd - mean, np.full(len(mean), _FAR**-2))
