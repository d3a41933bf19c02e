"""What is said of the steps in which a split moves."""

from collections.abc import Iterator

import numpy as np

from adsel.advice.notes import Level, Note
from adsel.advice.tomorrow import Tomorrow
from adsel.basics.arrays import Floats
from adsel.basics.text import join_names
from adsel.histories.calendar import PROVEN
from adsel.playing.limits import SHARE_TOLERANCE, TRIAL_SHARE, Constraints, growth_factor
from adsel.policies.split_policy import AUTO

_MATTERS = 0.005  # as a share
_STEEP_GROWTH, _LARGE_SHARE = 10.0, 0.1


def step_notes(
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
    is_bound = (np.abs(shares - most) < SHARE_TOLERANCE) | (least > 0) & (
        np.abs(shares - least) < SHARE_TOLERANCE
    )
    is_bound &= (
        ~constraints.is_fixed
        & (given > 0)
        & (np.abs(shares - constraints.present) > SHARE_TOLERANCE)
    )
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
    if (
        tomorrow.agent.limits.max_growth == AUTO
        and not is_spend
        and (shares <= most + SHARE_TOLERANCE).all()
    ):
        days = f"{PROVEN[history.period]} {history.period}s"
        return (
            f"An ad gets at most twice its largest share of the last {days}, "
            f"and untested ads share {TRIAL_SHARE:.0%} more"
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
