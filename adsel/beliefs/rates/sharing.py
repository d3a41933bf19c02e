"""What other columns say about a column: its prior, by empirical Bayes.

Within a placement, an ad is at first like the others there. Across placements,

    effect = placement's offset + ad's own + what is peculiar to the pair

is a two-way random-effects model, which takes time in proportion to the pairs. Indices: i is a
column, g a placement and a an ad.
"""

from typing import NamedTuple

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, sum_by, vectorised
from adsel.beliefs.rates.gaussians import Likelihood, Normal, posterior

_PRIOR_ADS = 3.0  # how many ads the first guess at a variance is worth
_SWEEPS = 3  # a day. Each starts where the day before ended.
_MOST_SHARED = 0.85  # of the variance. The fit errs high, as it takes a pair's own drift for noise.
_NEGLIGIBLE = 1.5  # how far below its placement's mean a log rate starts to count less
# A log rate past the best that any pair has shown. An ad that tops a poor placement tenfold will
# not do so in a rich one.
_MOST_EXTRAPOLATED = 0.4


class Pairs(NamedTuple):
    placement: Ints  # [column]
    ad: Ints  # [column]
    ads: int


class TwoWay(NamedTuple):
    offsets: Floats  # [placement]
    shared: float  # σ², the variance of the ads' own effects
    whole: float  # σ² + τ², where τ² is that of the pairs'


class Readings(NamedTuple):
    """Each column's effect y as its own data alone show it, and the precision π of that."""

    effect: Floats
    precision: Floats


@vectorised
def fit_population(population: Normal, own: Likelihood, placement: Ints, spread: float) -> Normal:
    """Fit each placement's N(μ, s²) of its ads' effects, by a few steps of EM from `population`.

    It matches the moments of the rates, not of their logarithms, which an ad that never pays
    would drag without limit:  exp(s²) = E[rate²] / E[rate]²  and  exp(μ + s²/2) = E[rate].
    An ad counts by the part of the prior's variance that its data removed.
    """
    columns, placements = len(placement), len(population.mean)
    known, first, second = np.empty(columns), np.empty(columns), np.empty(columns)
    for _ in range(_SWEEPS):
        for i in each(0, columns):
            mean, var = population.mean[placement[i]], population.var[placement[i]]
            effect, effect_var = posterior(own.precision[i], own.weighted[i], mean, var)
            known[i], rate = 1 - effect_var / var, np.exp(effect - mean + effect_var / 2)
            first[i], second[i] = known[i] * rate, known[i] * rate**2 * np.exp(effect_var)
        count, firsts = sum_by(placement, known, placements), sum_by(placement, first, placements)
        seconds = sum_by(placement, second, placements)
        fitted = Normal(np.empty(placements), np.empty(placements))
        for g in each(0, placements):
            ads, total = np.maximum(count[g], 0.0) + 1e-9, np.maximum(firsts[g], 0.0) + 1e-9
            found = np.log(np.maximum((seconds[g] + 1e-9) * ads / total**2, 1.0))
            fitted.var[g] = (ads * found + _PRIOR_ADS * spread) / (ads + _PRIOR_ADS)
            move = np.log(total / ads) - found / 2
            fitted.mean[g] = population.mean[g] + move * ads / (ads + 0.1)
        population = fitted
    return population


@vectorised
def shared_priors(
    typical: Normal, own: Likelihood, levels: Floats, pairs: Pairs, fit: TwoWay
) -> tuple[Normal, TwoWay]:
    """Return each column's prior, moved by how its ad did elsewhere, and the new fit."""
    columns = len(pairs.ad)
    effect, telling, proven = np.empty(columns), np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        precision, mean, var = own.precision[i], typical.mean[i], typical.var[i]
        shrunk, effect_var = posterior(precision, own.weighted[i], mean, var)
        effect[i] = own.weighted[i] / np.maximum(precision, 1e-9)
        proven[i] = levels[pairs.placement[i]] + shrunk - np.sqrt(effect_var)
        # An ad that pays next to nothing does so anywhere, and says little about a placement.
        pays = np.exp(np.minimum(effect[i] - mean + _NEGLIGIBLE, 0.0))
        telling[i] = pays * precision / (1 + (1 - pays) * precision * fit.whole)
    fit = _fit_variances(Readings(effect, telling), pairs, fit)
    fit = _fit_offsets(Readings(effect, telling), pairs, fit)
    ceiling = proven.max() + _MOST_EXTRAPOLATED
    return _borrow(typical, Readings(effect, own.precision), pairs, fit, levels, ceiling), fit


@vectorised
def _fit_variances(read: Readings, pairs: Pairs, fit: TwoWay) -> TwoWay:
    """Fit the variances by the moments of d = y − offset.

    The whole is the mean of d² − 1/π, and the shared part that of d times the d of the ad's other
    columns. A column counts by whole / (whole + 1/π).
    """
    columns, whole = len(pairs.ad), fit.whole
    known, away = np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        known[i] = whole * read.precision[i] / (1 + whole * read.precision[i])
        away[i] = known[i] * (read.effect[i] - fit.offsets[pairs.placement[i]])
    knowns, aways = sum_by(pairs.ad, known, pairs.ads), sum_by(pairs.ad, away, pairs.ads)
    products, product_weights = np.empty(columns), np.empty(columns)
    squares, square_weights = np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        others = np.maximum(knowns[pairs.ad[i]] - known[i], 0.0)
        overlap = 1 + others * fit.shared / whole
        products[i] = away[i] * (aways[pairs.ad[i]] - away[i]) / overlap
        product_weights[i] = known[i] * others / overlap
        squares[i] = away[i] ** 2 - whole * known[i] * (1 - known[i])
        square_weights[i] = known[i] ** 2
    whole = np.maximum((squares.sum() + 0.5) / (square_weights.sum() + 1), 0.01)
    shared = np.maximum(products.sum() / (product_weights.sum() + 1), 0.0)
    return TwoWay(fit.offsets, np.minimum(shared, _MOST_SHARED * whole), whole)


@vectorised
def _fit_offsets(read: Readings, pairs: Pairs, fit: TwoWay) -> TwoWay:
    """Fit the placements' offsets, by alternating least squares with the ads' own effects, whose
    prior is N(0, σ²).

    A column has the weight w = 1 / (τ² + 1/π).
    """
    columns, placements = len(pairs.ad), len(fit.offsets)
    weight, pull, offsets = np.empty(columns), np.empty(columns), fit.offsets.copy()
    for i in each(0, columns):
        weight[i] = read.precision[i] / (1 + (fit.whole - fit.shared) * read.precision[i])
    by_ad = sum_by(pairs.ad, weight, pairs.ads)
    by_placement = sum_by(pairs.placement, weight, placements)
    own, known = np.empty(pairs.ads), np.empty(pairs.ads)
    for _ in range(_SWEEPS):
        for i in each(0, columns):
            pull[i] = weight[i] * (read.effect[i] - offsets[pairs.placement[i]])
        pulls = sum_by(pairs.ad, pull, pairs.ads)
        for a in each(0, pairs.ads):
            effect_var = fit.shared / (1 + fit.shared * by_ad[a])
            own[a], known[a] = effect_var * pulls[a], effect_var * by_ad[a]
        for i in each(0, columns):
            pull[i] -= weight[i] * own[pairs.ad[i]]
        moves = sum_by(pairs.placement, pull, placements)
        # The ads' mean belongs to the placements, and would take many sweeps to get there.
        common = own.sum() / (known.sum() + 1)
        for g in each(0, placements):
            offsets[g] += moves[g] / (by_placement[g] + 0.01) + common * (by_placement[g] > 1e-6)
    return TwoWay(offsets, fit.shared, fit.whole)


@vectorised
def _borrow(
    typical: Normal, read: Readings, pairs: Pairs, fit: TwoWay, levels: Floats, ceiling: float
) -> Normal:
    """Return each column's prior, given its ad's other columns.

    By those, the ad's own effect is N(m, v), with v = 1 / (1/σ² + Σw) and m = v · Σ w d.

    The prior's mean moves by m, and towards the offset by the part of the variance explained,
    (σ² − v) / whole. No log rate is moved past `ceiling`. The prior's variance is τ² + v, or the
    unexplained part of a typical ad's if that is more.
    """
    columns, peculiar = len(pairs.ad), fit.whole - fit.shared
    weight, pull = np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        weight[i] = read.precision[i] / (1 + peculiar * read.precision[i])
        pull[i] = weight[i] * (read.effect[i] - fit.offsets[pairs.placement[i]])
    weights, pulls = sum_by(pairs.ad, weight, pairs.ads), sum_by(pairs.ad, pull, pairs.ads)
    prior = Normal(np.empty(columns), np.empty(columns))
    for i in each(0, columns):
        g, a, mean, var = pairs.placement[i], pairs.ad[i], typical.mean[i], typical.var[i]
        effect_var = fit.shared / (1 + fit.shared * np.maximum(weights[a] - weight[i], 0.0))
        explained = (fit.shared - effect_var) / fit.whole
        move = effect_var * (pulls[a] - pull[i]) + explained * (fit.offsets[g] - mean)
        prior.mean[i] = mean + np.minimum(move, np.maximum(ceiling - levels[g] - mean, 0.0))
        prior.var[i] = np.minimum(np.maximum(peculiar + effect_var, (1 - explained) * var), var)
    return prior
