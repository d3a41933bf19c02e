"""A bank of Kalman filters on each column's effect, with a Gamma-Poisson update for counts.

A filter holds only its likelihood. So the prior can change from day to day, as more is learnt
about the other ads, and a column with no data simply is its prior. A day is `blend`, `forecast`,
`correct` and `predict`. Indices: i is a column, k one that was seen today, g a placement, and a
member is one filter of the bank.

It is one file because Numba's cache notices changes only in the file of the function it holds.
"""

from typing import Any, NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, sum_by, vectorised
from adsel.beliefs.rates.gaussians import Likelihood, Normal, posterior

WEEK = 7
_DEGREES = 8.0  # ν of Student's t, so that one spike does not choose the filter or the shock
_MEMORY = 0.98  # a day, of the evidence for a filter and for the size of shocks
_POOLED_ADS = 7.0  # the most ads that all of them together count as, in choosing a filter
_FURTHEST = 5.0  # that a likelihood's peak may lie from the posterior's
_JUMP = 4.0  # standard deviations, and at least a factor of e from what was expected
_COLLAPSE = 2.5  # the logarithm of the factor that makes a fall one to almost nothing
_LARGEST_SHOCK = 4.0  # its variance
_LEVEL_STEP = 0.1  # its variance, as a multiple of the shock's
_WEEKDAY_MEMORY = 0.93  # a week
_DISPERSION_MEMORY, _DISPERSION_PRIOR = 0.97, 10.0  # days on which the ad is seen


class Variances(NamedTuple):
    """Each filter's process variance, the effect's daily step, and its observation variance."""

    step: Floats
    noise: Floats


class Bank(NamedTuple):
    precision: Floats  # [member, column]: π of the effect's likelihood
    weighted: Floats  # [member, column]: its η
    fit: Floats  # [member, column]: the log likelihood of the column's recent days
    pooled_fit: Floats  # [member]: the same for all columns together


class Levels(NamedTuple):
    mean: Floats  # [placement]
    var: Floats
    shock_var: Floats  # the mean square of recent shocks
    shock_days: Floats  # how many days that rests on


class Residuals(NamedTuple):
    jumped: Floats  # [column]: the sign of its last day's jump, if that was one
    dispersion: Floats  # φ, the variance of its counts over a Poisson count's
    squares: Floats  # the sum of recent squared errors, from which φ comes
    days: Floats  # how many days that rests on


class State(NamedTuple):
    """The arrays that `correct` and `predict` change."""

    bank: Bank
    levels: Levels
    weekdays: Likelihood  # [weekday, column]
    residuals: Residuals

    @classmethod
    def empty(cls, members: int, columns: int, placements: int, shock_var: float) -> "State":
        precision, weighted, fit = np.zeros((3, members, columns))
        return cls(
            Bank(precision, weighted, fit, np.zeros(members)),
            Levels(*np.outer([0.0, shock_var, shock_var, 3.0], np.ones(placements))),
            Likelihood(*np.zeros((2, WEEK, columns))),
            Residuals(*np.outer([0.0, 1.0, 0.0, 0.0], np.ones(columns))),
        )


class Terms(NamedTuple):
    """What is expected of each column's coming log rate, beside its placement's level."""

    effect: Floats
    effect_var: Floats  # the effect's variance
    weekday: Floats
    daily_noise: Floats


class Day(NamedTuple):
    """What each of today's columns showed, in units of an event's value."""

    column: Ints
    placement: Ints
    events: Floats
    exposures: Floats
    weekday: int


class Expected(NamedTuple):
    """The median of each seen column's expected events, and the variance of its logarithm."""

    events: Floats
    var: Floats


class Jumps(NamedTuple):
    """The variance that each jump adds to the effect, to today's noise and to the weekday's."""

    lasting: Floats
    passing: Floats
    excess: Floats


@vectorised
def blend(bank: Bank, variances: Variances, prior: Normal) -> tuple[Likelihood, Floats]:
    """Return the filters' mixture as one likelihood, and its daily noise.

    A filter has the weight exp((fit + pooled fit) / 2). The likelihood is the one that takes the
    prior to the mixture's mean m and variance v:  π = 1/v − 1/s²,  η = m/v − μ/s².
    """
    count, columns = bank.fit.shape
    top, total, noise = np.full(columns, -np.inf), np.zeros(columns), np.zeros(columns)
    first, second = np.zeros(columns), np.zeros(columns)  # moments about the prior's mean
    for member in range(count):
        for i in each(0, columns):
            top[i] = np.maximum(top[i], bank.fit[member, i] + bank.pooled_fit[member])
    for member in range(count):
        for i in each(0, columns):
            weight = np.exp((bank.fit[member, i] + bank.pooled_fit[member] - top[i]) / 2)
            precision, weighted = bank.precision[member, i], bank.weighted[member, i]
            mean, var = posterior(precision, weighted, prior.mean[i], prior.var[i])
            total[i] += weight
            first[i] += weight * (mean - prior.mean[i])
            second[i] += weight * (var + (mean - prior.mean[i]) ** 2)
            noise[i] += weight * variances.noise[member]
    blended = Likelihood(np.empty(columns), np.empty(columns))
    for i in each(0, columns):
        moved = first[i] / total[i]
        precision = 1 / (second[i] / total[i] - moved**2) - 1 / prior.var[i]
        # Filters that disagree leave little precision, but what moved the mean must have had some.
        blended.precision[i] = np.maximum(precision, np.abs(moved) / prior.var[i] / _FURTHEST)
        blended.weighted[i] = moved / prior.var[i] + blended.precision[i] * (prior.mean[i] + moved)
        noise[i] /= total[i]
    return blended, noise


@vectorised
def forecast(
    blended: Likelihood, prior: Normal, weekdays: Likelihood, weekday: int, weekday_var: float
) -> tuple[Floats, Floats, Floats]:
    """Return the effect's posterior mean and variance, and the weekday's posterior mean."""
    columns = len(prior.mean)
    effect, effect_var, usual = np.empty(columns), np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        precision, weighted = blended.precision[i], blended.weighted[i]
        effect[i], effect_var[i] = posterior(precision, weighted, prior.mean[i], prior.var[i])
        precision, weighted = weekdays.precision[weekday, i], weekdays.weighted[weekday, i]
        usual[i], _ = posterior(precision, weighted, 0.0, weekday_var)
    return effect, effect_var, usual


@vectorised
def correct(state: State, variances: Variances, prior: Normal, terms: Terms, day: Day) -> None:
    """Take in a day. Each column is judged after the shock that the others show."""
    count = len(day.events)
    expected = Expected(np.empty(count), np.empty(count))
    for k in each(0, count):
        i, level = day.column[k], state.levels.mean[day.placement[k]]
        expected.events[k] = day.exposures[k] * np.exp(level + terms.effect[i] + terms.weekday[i])
        expected.var[k] = terms.effect_var[i] + terms.daily_noise[i]
    own, together = _evidence_of_shocks(state.levels, day, expected)
    shock = _shocks(state.levels, day.placement, own, together)
    _correct_levels(state.levels, together)
    for k in each(0, count):
        expected.events[k] *= np.exp(shock.mean[k])
        expected.var[k] += shock.var[k]
    jumps = _jumps(state.residuals.jumped, prior.var, day, expected)
    _correct_effects(
        state.bank, variances, prior, terms.effect, day, expected.events, shock.var, jumps
    )
    _correct_weekdays(state.weekdays, terms.weekday, day, expected, jumps.excess)
    _correct_dispersion(state.residuals, day, expected)


@vectorised
def predict(bank: Bank, levels: Levels, step: Floats, typical: Normal) -> None:
    """Let a day pass. The level is a random walk, and the effect an AR(1) around a typical ad's:

        m' = μ + ρ (m − μ),  v' = ρ² v + (1 − ρ²) s²,  where ρ² = s² / (s² + step)

    So an unseen ad comes to be a typical one, and no more.
    """
    for member in range(len(step)):
        for i in each(0, len(typical.mean)):
            mean, precision = typical.mean[i], bank.precision[member, i]
            kept = typical.var[i] / (typical.var[i] + step[member])
            blur = 1 + precision * step[member] * kept
            away = (bank.weighted[member, i] - precision * mean) * np.sqrt(kept) / blur
            bank.precision[member, i] = precision * kept / blur
            bank.weighted[member, i] = away + bank.precision[member, i] * mean
    for g in each(0, len(levels.var)):
        levels.var[g] += _LEVEL_STEP * levels.shock_var[g]


@vectorised
def _surprise(events: Any, expected: Any, var: Any) -> tuple[Any, Any]:
    """Return a count's error and noise, as a Gaussian look at a log rate with variance `var`.

    A Gamma prior of that variance moves by Δ = log((1 + var · events) / (1 + var · expected)).
    This holds for zero events too, where the logarithm of the observed rate would not.
    """
    ratio = (1 + var * events) / (1 + var * expected)
    noise = 1 / (expected * ratio)
    return np.log(ratio) * (1 + noise / var), noise


@vectorised
def _misfit(events: Any, expected: Any, var: Any) -> tuple[Any, Any]:
    """Return a count's squared error in standard deviations, and its variance up to a constant, by
    Laplace's approximation: the Poisson deviance + Δ² / var.

    Unlike Pearson's error, it does not take a rare event for a shock.
    """
    ratio = (1 + var * events) / (1 + var * expected)
    fitted = expected * ratio
    deviance = 2 * (events * np.log(events / fitted + 1e-300) - events + fitted)
    return np.maximum(deviance, 0.0) + np.log(ratio) ** 2 / var, 1 + var * fitted


@vectorised
def _evidence_of_shocks(
    levels: Levels, day: Day, expected: Expected
) -> tuple[Likelihood, Likelihood]:
    """Return each column's and each placement's likelihood of today's level error plus shock.

    A column that is z standard deviations out has Student's weight, min(1, (ν + 1) / (ν + z²)).
    """
    count, placements = len(day.events), len(levels.mean)
    own = Likelihood(np.empty(count), np.empty(count))
    for k in each(0, count):
        var = expected.var[k] + levels.var[day.placement[k]] + levels.shock_var[day.placement[k]]
        error, noise = _surprise(day.events[k], expected.events[k], var)
        weight = np.minimum((_DEGREES + 1) / (_DEGREES + error**2 / (var + noise)), 1.0)
        own.precision[k] = weight / (expected.var[k] + noise)
        own.weighted[k] = own.precision[k] * error
    precision = sum_by(day.placement, own.precision, placements)
    return own, Likelihood(precision, sum_by(day.placement, own.weighted, placements))


@vectorised
def _shocks(levels: Levels, placement: Ints, own: Likelihood, together: Likelihood) -> Normal:
    """Return today's shock for each seen column, as the other columns tell it.

    So a dip that hits all of them counts against none.

    Its prior variance is the usual one, or what they agree on beyond chance: peak² − (ν + 1)/π.
    """
    shock = Normal(np.empty(len(placement)), np.empty(len(placement)))
    for k in each(0, len(placement)):
        g = placement[k]
        precision = np.maximum(together.precision[g] - own.precision[k], 1e-12)
        weighted = together.weighted[g] - own.weighted[k]
        agreed = (weighted / precision) ** 2 - (_DEGREES + 1) / precision
        var = np.maximum(levels.var[g] + levels.shock_var[g], np.minimum(agreed, _LARGEST_SHOCK))
        shock.mean[k], shock.var[k] = posterior(precision, weighted, 0.0, var)
    return shock


@vectorised
def _correct_levels(levels: Levels, together: Likelihood) -> None:
    """Update each placement's level by the part K = var / (var + shock's var) of today's error.

    The shock takes the rest. An error beyond chance may last, so it widens the level, and tomorrow
    will tell.
    """
    for g in each(0, len(levels.mean)):
        var, shock_var, ran = levels.var[g], levels.shock_var[g], together.precision[g] > 0
        precision, weighted = np.maximum(together.precision[g], 1e-12), together.weighted[g]
        error, error_var = posterior(together.precision[g], weighted, 0.0, var + shock_var)
        gain = var / (var + shock_var)
        beyond = (weighted / precision) ** 2 - (_DEGREES + 1) * (1 / precision + shock_var)
        levels.mean[g] += gain * error
        levels.var[g] = var * (1 - gain) + gain**2 * error_var
        levels.var[g] += np.minimum(np.maximum(beyond, 0.0), _LARGEST_SHOCK)

        square = (1 - gain) ** 2 * (error**2 + error_var) + shock_var * gain  # E[shock²]
        levels.shock_days[g] += ran * (1 - (1 - _MEMORY) * levels.shock_days[g])
        change = np.minimum(square, _DEGREES * shock_var) - shock_var
        levels.shock_var[g] += ran * change / levels.shock_days[g]


@vectorised
def _jumps(jumped: Floats, prior_var: Floats, day: Day, expected: Expected) -> Jumps:
    """Return the variance with which to explain a day far from its forecast.

    A gap of z > `_JUMP` standard deviations has the excess variance (1 − _JUMP²/z²) · gap².

    A second jump in a row is a change. A first rise, such as one large sale, is noise. A first
    fall to almost nothing may be either: it lowers the rate, and leaves it uncertain.
    """
    count = len(day.events)
    jumps = Jumps(np.empty(count), np.empty(count), np.empty(count))
    for k in each(0, count):
        i, gap = day.column[k], np.log((day.events[k] + 0.5) / (expected.events[k] + 0.5))
        misfit, _ = _misfit(day.events[k], expected.events[k], expected.var[k])
        far = (np.abs(gap) > 1) * np.maximum(1 - _JUMP**2 / (misfit + 1e-9), 0.0)
        excess, again = far * gap**2, jumped[i] * gap > 0
        rise, fall = (1 - again) * (gap > 0) * excess, (1 - again) * (gap < -_COLLAPSE) * far
        jumps.lasting[k] = np.minimum(again * excess + fall, prior_var[i])
        jumps.passing[k], jumps.excess[k] = rise - fall * gap / 3, excess
        jumped[i] = np.sign(gap * far)
    return jumps


@vectorised
def _correct_effects(
    bank: Bank,
    variances: Variances,
    prior: Normal,
    effect: Floats,
    day: Day,
    expected: Floats,
    shock_var: Floats,
    jumps: Jumps,
) -> None:
    """Update each filter on an observation x with noise r:  π' = π + 1/r,  η' = η + x/r.

    A lasting jump first widens the likelihood. The fit gains the day's log density, by Student's t.
    """
    count = len(day.events)
    fits = np.empty(count)
    for member in range(len(variances.noise)):
        for k in each(0, count):
            i, events, lasting = day.column[k], day.events[k], jumps.lasting[k]
            precision, weighted = bank.precision[member, i], bank.weighted[member, i]
            mean, var = posterior(precision, weighted, prior.mean[i], prior.var[i])
            foreseen = expected[k] * np.exp(mean - effect[i])
            usual = variances.noise[member] + shock_var[k]
            daily = usual + jumps.passing[k]
            error, counting = _surprise(events, foreseen, var + daily + lasting)
            kept = 1 / (1 + precision * lasting)
            bank.precision[member, i] = kept * precision + 1 / (counting + daily)
            bank.weighted[member, i] = kept * weighted + (mean + error) / (counting + daily)

            misfit, width = _misfit(events, foreseen, var + usual)
            fits[k] = -((_DEGREES + 1) * np.log1p(misfit / _DEGREES) + np.log(width)) / 2
            bank.fit[member, i] = _MEMORY * bank.fit[member, i] + fits[k]
        pooled = fits.sum() / np.maximum(count / _POOLED_ADS, 1.0)
        bank.pooled_fit[member] = _MEMORY * bank.pooled_fit[member] + pooled


@vectorised
def _correct_weekdays(
    weekdays: Likelihood, usual: Floats, day: Day, expected: Expected, excess: Floats
) -> None:
    """Update today's weekday effects like the ads' effects, with all else counted as noise."""
    precision, weighted = weekdays.precision[day.weekday], weekdays.weighted[day.weekday]
    for k in each(0, len(day.events)):
        error, counting = _surprise(day.events[k], expected.events[k], expected.var[k])
        i, noise = day.column[k], expected.var[k] + counting + excess[k]
        precision[i] = _WEEKDAY_MEMORY * precision[i] + 1 / noise
        weighted[i] = _WEEKDAY_MEMORY * weighted[i] + (usual[i] + error) / noise


@vectorised
def _correct_dispersion(residuals: Residuals, day: Day, expected: Expected) -> None:
    """Update the overdispersion φ: the mean of Pearson's (events − mean)² / variance, shrunk
    towards all columns' φ.

    A day counts by the part of its variance that comes from counting.
    """
    squares, days, dispersion = residuals.squares, residuals.days, residuals.dispersion
    for k in each(0, len(day.events)):
        i, mean = day.column[k], expected.events[k] * np.exp(expected.var[k] / 2)
        variance = mean + mean**2 * np.expm1(expected.var[k])
        weight = np.minimum(mean, 1.0) * mean / variance
        square = np.minimum((day.events[k] - mean) ** 2 / variance, 10 + 1 / mean)
        squares[i] = _DISPERSION_MEMORY * squares[i] + weight * square * dispersion[i]
        days[i] = _DISPERSION_MEMORY * days[i] + weight
    pooled = (squares.sum() + _DISPERSION_PRIOR) / (days.sum() + _DISPERSION_PRIOR)
    for i in each(0, len(days)):
        dispersion[i] = (squares[i] + _DISPERSION_PRIOR * pooled) / (days[i] + _DISPERSION_PRIOR)
