"""The owner's limits, holds and bounds: refused if they cannot be met, and told of if they bind."""

from collections.abc import Iterator

import numpy as np

from adsel.advice.money import as_money
from adsel.advice.notes import Level, Note
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Bools, Floats, Ints
from adsel.basics.errors import InputError, at
from adsel.basics.text import join_names
from adsel.histories.calendar import PROVEN
from adsel.playing.limits import Bounds, Constraints, check_limits, growth_factor
from adsel.policies.split_policy import AUTO

_NEAR, _MATTERS = 1e-6, 0.005  # as shares
_STEEP_GROWTH, _LARGE_SHARE = 10.0, 0.1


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
        if not history.measure.is_spend:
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
                check_limits(limits, [history.ads[column] for column in columns], most)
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

    def check(self, constraints: Constraints, held: Bools, steps: Bounds, is_alone: bool) -> None:
        """Refuse constraints that contradict each other for one ad, or for all together."""
        limits, own, held = self._limits, self._columns, held[self._columns]
        firm = Bounds(constraints.firm.least[own], constraints.firm.most[own])
        shares = Bounds(*np.outer([limits.min_share, limits.max_share], np.ones(len(own))))
        if is_alone:
            shares = Bounds(np.zeros(1), np.ones(1))
        self._check_holds(held, firm.most, shares)
        ceiling = np.where(constraints.capped, constraints.present, np.inf)[own]
        rules = {
            "--bounds": firm,
            "--min-share and --max-share": shares,
            f"a max-growth of {limits.max_growth}": Bounds(
                steps.least[own], np.minimum(steps.most[own], ceiling if limits.growth else 1.0)
            ),
        }
        lows = np.nan_to_num([rule.least for rule in rules.values()], nan=0.0)
        highs = np.nan_to_num([rule.most for rule in rules.values()], nan=np.inf)
        least, most = (np.where(held, firm.most, side) for side in (lows.max(0), highs.min(0)))
        if not limits.growth:
            most = np.where(held, most, highs[:2].min(axis=0))
        for ad in np.flatnonzero((least > most + _NEAR) & (least <= 1 + _NEAR)):
            raising, lowering = (
                list(rules)[lows[:, ad].argmax()],
                list(rules)[highs[:, ad].argmin()],
            )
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
        if rest < -_NEAR:
            raise InputError(f"{holding} takes {1 - rest:.0%} of {whole}. Raise it, or hold less.")
        if held.all() and rest > _NEAR:
            raise InputError(f"{holding} leaves no ad to take the other {rest:.0%} of {whole}.")
        is_outside = (present < shares.least - _NEAR) | (present > shares.most + _NEAR)
        for ad in np.flatnonzero(held & is_outside):
            raise InputError(
                f"{self._ads[ad]} is held at {present[ad]:.1%} of {whole}, outside the min-share "
                f"of {limits.min_share:g} and the max-share of {limits.max_share:g}."
            )

    def _check_sums(self, held: Bools, bounds: Bounds, has_bounds: bool) -> None:
        rest, lowest, highest = 1 - bounds.most[held].sum(), *(side[~held].sum() for side in bounds)
        if lowest - _NEAR <= rest <= highest + _NEAR:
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


def notes(
    tomorrow: Tomorrow, constraints: Constraints, shares: Floats, given: Floats
) -> Iterator[Note]:
    """Say which ads the steps hold back. A rule is stated only if the table bears it out.

    `given` is the exposure that the user will see, after any rounding.
    """
    history, agent, wanted = tomorrow.history, tomorrow.agent, tomorrow.proposal.wanted
    if not (growth := growth_factor(agent.limits)):
        yield _no_limit_note(tomorrow, shares)
        return
    least, most = agent.steps(tomorrow.offered, constraints)
    is_bound = (np.abs(shares - most) < _NEAR) | (least > 0) & (np.abs(shares - least) < _NEAR)
    is_bound &= ~constraints.is_fixed & (given > 0) & (np.abs(shares - constraints.present) > _NEAR)
    gaps = np.abs(wanted - shares) * is_bound
    if gaps.max() < _MATTERS:
        return
    bound = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps)]
    ads = join_names(history.ads[column] for column in bound)
    rule = _rule_borne_out(tomorrow, given, most, growth)
    yield Note("steps", Level.DETAIL, f"{rule} (--max-growth). At that limit: {ads}.")


def _rule_borne_out(tomorrow: Tomorrow, given: Floats, most: Floats, growth: float) -> str:
    history, is_spend = tomorrow.history, tomorrow.history.measure.is_spend
    shares = history.shares_of(given)
    verbs = f"{'grows or falls' if is_spend else 'grows'} by more than a factor of {growth:g}"
    if growth == 2:
        verbs = "more than doubles or halves" if is_spend else "more than doubles"

    def is_within(new: Floats, now: Floats) -> bool:
        slack = 1e-3 * new + 1e-12  # amounts are rounded
        least = now / growth if is_spend else 0.0
        return bool(((new <= growth * now + slack) & (new >= least - slack)).all())

    holds_for_amounts = is_spend and is_within(given, tomorrow.estimates.present * tomorrow.offered)
    if is_within(shares, tomorrow.recent_shares):
        but = ", but amounts move with the total too" if is_spend and not holds_for_amounts else ""
        return f"No share {verbs}{but}"
    if holds_for_amounts:
        return f"No amount {verbs}"
    if tomorrow.agent.limits.max_growth == AUTO and not is_spend and (shares <= most + _NEAR).all():
        days = f"{PROVEN[history.period]} {history.period}s"
        return (
            f"An ad gets at most twice its largest share of the last {days}, "
            "and untested ads share 5% more"
        )
    return "The split moves in limited steps"


def _no_limit_note(tomorrow: Tomorrow, shares: Floats) -> Note:
    recent = tomorrow.recent_shares
    growth = shares * (shares > _LARGE_SHARE) / np.where(recent > 0, recent, np.inf)
    text = "This advice has no limits on its steps; --max-growth auto moves in smaller ones."
    if growth.max() > _STEEP_GROWTH:
        text = (
            f"{tomorrow.history.ads[int(growth.argmax())]} gets {growth.max():,.0f} times its "
            f"recent share, which supposes that its rate holds at such volume. {text}"
        )
    return Note("no_limits", Level.ACTION, text)
