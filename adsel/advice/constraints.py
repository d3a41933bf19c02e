"""The owner's limits, holds and bounds: refused, with the reason, if they cannot all be met."""

import numpy as np

from adsel.advice.money import as_money
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Bools, Floats, Ints
from adsel.basics.errors import InputError, at
from adsel.basics.text import join_names
from adsel.playing.limits import SHARE_TOLERANCE, Bounds, Constraints, check_limits

_SIZEABLE_SPEND = 20.0  # a campaign that spends more is not bounded to under 1 on purpose


def owners_bounds(tomorrow: Tomorrow) -> Bounds:
    """Return `--bounds` for each column, in money or as shares, and NaN where there is none."""
    history, sides = tomorrow.history, np.full((2, len(tomorrow.offered)), np.nan)
    has_rivals = history.placement_totals(tomorrow.offered) > 1
    for ad, (low, high) in tomorrow.options.bounds.items():
        columns = tomorrow.columns_of([ad])
        if low and not columns.any():
            raise InputError(f"{ad} has a low in --bounds, but no longer runs. Pass --new too.")
        if history.measure.is_spend and columns.sum() > 1:
            raise InputError(f"{ad} has an amount in each placement. Pass --placement none.")
        if history.measure.is_spend:
            if 0 < (high or 0) < 1 and tomorrow.estimates.present @ columns > _SIZEABLE_SPEND:
                raise InputError(
                    f"on spend, --bounds are money and not shares, and {ad} has {high:g}."
                )
        else:
            if (largest := max(low or 0, high or 0)) > 1:
                raise InputError(
                    f"on traffic, --bounds are shares from 0 to 1, and {ad} has {largest:g}. "
                    "Write 10% as 0.1."
                )
            if (columns & has_rivals).any():  # where it runs alone, it has to take all
                columns &= has_rivals
        sides[:, columns] = np.array([[0.0 if high == 0 else low], [high]], float)
    return Bounds(*sides)


def check(
    tomorrow: Tomorrow, constraints: Constraints, held: Bools, totals: Floats | None = None
) -> None:
    """Refuse what no split can meet. On spend, `totals` turn each column's shares into money."""
    history, limits = tomorrow.history, tomorrow.agent.limits
    steps = Bounds(np.zeros(len(held)), np.where(tomorrow.offered, 1.0, 0.0))
    if limits.growth:  # the default steps give way
        steps = tomorrow.agent.steps(tomorrow.offered, constraints)
    names = history.placement_names
    for name, columns in zip(names, history.columns_by_placement, strict=True):
        columns = columns[tomorrow.offered[columns]]
        is_alone = len(columns) <= 1 and len(names) > 1
        with at(name or "the limits"):
            if not is_alone:
                most = steps.most[columns] if totals is None else None
                ads = [history.ads[column] for column in columns]
                check_limits(limits, ads, most, "traffic" if totals is None else "money")
            if len(columns):
                total = None if totals is None else float(totals[columns[0]])
                _Placement(tomorrow, columns, total).check(constraints, held, steps, is_alone)


class _Placement:
    """The ads on offer in one placement, and the words in which to refuse their constraints."""

    def __init__(self, tomorrow: Tomorrow, columns: Ints, total: float | None) -> None:
        self._columns, self._total, self._limits = columns, total, tomorrow.agent.limits
        self._ads = [tomorrow.history.ads[column] for column in columns]
        self._measure = tomorrow.history.measure
        self._whole = "the traffic" if total is None else "the budget"
        if total is not None and len(tomorrow.history.placement_names) > 1:
            self._whole = "this placement's part of the budget"

    def check(self, constraints: Constraints, held: Bools, steps: Bounds, is_alone: bool) -> None:
        """Refuse constraints that contradict each other for one ad, or for all together."""
        limits, own, held = self._limits, self._columns, held[self._columns]
        firm = Bounds(constraints.firm.least[own], constraints.firm.most[own])
        shares = Bounds(*np.outer([limits.min_share, limits.max_share], np.ones(len(own))))
        if is_alone:
            shares = Bounds(np.zeros(1), np.ones(1))
        self._check_holds(held, firm.most, shares)
        rules = {"--bounds": firm, "--min-share and --max-share": shares}
        if limits.growth:  # the default steps give way, and so do caps under them
            ceiling = np.where(constraints.capped, constraints.present, np.inf)[own]
            ceiling = np.fmax(ceiling, firm.least)
            step = Bounds(steps.least[own], np.minimum(steps.most[own], ceiling))
            rules[f"a max-growth of {limits.growth:g}"] = step
        lows = np.nan_to_num([rule.least for rule in rules.values()], nan=0.0)
        highs = np.nan_to_num([rule.most for rule in rules.values()], nan=np.inf)
        least, most = (np.where(held, firm.most, side) for side in (lows.max(0), highs.min(0)))
        if (is_torn := (least > most + SHARE_TOLERANCE) & (least <= 1 + SHARE_TOLERANCE)).any():
            ad, names = int(is_torn.argmax()), list(rules)
            raising, lowering = names[lows[:, ad].argmax()], names[highs[:, ad].argmin()]
            raise InputError(
                f"{self._ads[ad]} must get at least {self._text(least[ad])} by {raising}, and at "
                f"most {self._text(most[ad])} by {lowering}. Change one of them."
            )
        self._check_sums(held, Bounds(least, most), has_bounds=not np.isnan(firm)[:, ~held].all())

    def _check_holds(self, held: Bools, present: Floats, shares: Bounds) -> None:
        if not held.any():
            return
        rest, whole, limits = 1 - present[held].sum(), self._whole, self._limits
        holding = f"holding {join_names(np.compress(held, self._ads))}"
        if rest < -SHARE_TOLERANCE:
            raise InputError(f"{holding} takes {1 - rest:.0%} of {whole}. Raise it, or hold less.")
        if held.all() and rest > SHARE_TOLERANCE:
            raise InputError(f"{holding} leaves no ad to take the other {rest:.0%} of {whole}.")
        is_outside = (present < shares.least - SHARE_TOLERANCE) | (
            present > shares.most + SHARE_TOLERANCE
        )
        if (held & is_outside).any():
            ad = int((held & is_outside).argmax())
            raise InputError(
                f"{self._ads[ad]} is held at {present[ad]:.1%} of {whole}, outside the min-share "
                f"of {limits.min_share:g} and the max-share of {limits.max_share:g}."
            )

    def _check_sums(self, held: Bools, bounds: Bounds, has_bounds: bool) -> None:
        rest, lowest, highest = 1 - bounds.most[held].sum(), *(side[~held].sum() for side in bounds)
        if lowest - SHARE_TOLERANCE <= rest <= highest + SHARE_TOLERANCE:
            return
        side, part = ("at least", lowest) if rest < lowest else ("at most", highest)
        if held.any():
            raise InputError(
                f"holding {join_names(np.compress(held, self._ads))} leaves {rest:.0%} of "
                f"{self._whole}, but the limits give the others {side} {part:.0%}."
            )
        causes = ["--bounds"] if has_bounds else []
        causes += [f"a max-growth of {self._limits.growth:g}"] if self._limits.growth else []
        remedy = "Loosen that" if self._total is None else "Loosen that, or change --budget"
        raise InputError(
            f"with {' and '.join(causes) or 'those on shares'}, the ads take {side} "
            f"{self._text(part)}, and {self._whole} is {self._text(1.0)}. {remedy}."
        )

    def _text(self, share: float) -> str:
        return (
            f"{share:.1%}" if self._total is None else as_money(share * self._total, self._measure)
        )
