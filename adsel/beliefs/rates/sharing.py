"""What other columns say about a column: its prior, by empirical Bayes.

Within a placement, an ad is at first like the others there. Across placements,

    effect = placement + ad + what is peculiar to the pair

is a two-way random-effects model, which takes time in proportion to the pairs.
"""

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import each, vectorised

_PRIOR_ADS = 3.0  # how many ads the first guess at a variance is worth
_SWEEPS = 3  # a day. Each starts where the day before ended.
_MOST_SHARED = 0.85  # of the variance. The fit errs high, as it takes a pair's own drift for noise.
_REACH = 1.5  # from a column's estimate: the Gaussian stand-in for a few events holds no further
_NEGLIGIBLE = 1.5  # how far below its placement's mean a log rate starts to count less
_EXCEPTION = 2.0  # standard deviations from what its other placements say
# A log rate past the best that any pair has shown. An ad that tops a poor placement tenfold will
# not do so in a rich one.
_MOST_EXTRAPOLATED = 0.4


@vectorised
def fit_population(population: Floats, blended: Floats, placement: Ints, spread: float) -> None:
    """Move each placement's [mean, variance] towards its ads' effects.

    It matches the moments of the rates, not of their logarithms, which an ad that never pays
    would drag without limit. An ad counts as far as it is known.
    """
    columns, placements = len(placement), population.shape[1]
    known, first, second = np.empty(columns), np.empty(columns), np.empty(columns)
    for _ in range(_SWEEPS):
        for i in each(0, columns):
            mean, var = population[0, placement[i]], population[1, placement[i]]
            left = var / (1 + var * blended[0, i])
            rate = np.exp(left * (blended[1, i] - blended[0, i] * mean) + left / 2)
            known[i] = 1 - left / var
            first[i], second[i] = known[i] * rate, known[i] * rate**2 * np.exp(left)
        count = np.bincount(placement, known, placements)
        firsts = np.bincount(placement, first, placements)
        seconds = np.bincount(placement, second, placements)
        for g in each(0, placements):
            ads, total = np.maximum(count[g], 0.0) + 1e-9, np.maximum(firsts[g], 0.0) + 1e-9
            found = np.log(np.maximum((seconds[g] + 1e-9) * ads / total**2, 1.0))
            population[1, g] = (ads * found + _PRIOR_ADS * spread) / (ads + _PRIOR_ADS)
            population[0, g] += (np.log(total / ads) - found / 2) * ads / (ads + 0.1)


@vectorised
def share(
    prior: Floats,
    blended: Floats,
    levels: Floats,
    placement: Ints,
    ad: Ints,
    offsets: Floats,
    variances: Floats,
) -> None:
    """Move each column's prior by how its ad did in other placements.

    Fits the placements' `offsets`, and the `variances` of an ad's own effect and of the whole.
    """
    columns, precision = len(ad), blended[0]
    seen, proven, telling = np.empty(columns), np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        left = prior[1, i] / (1 + prior[1, i] * precision[i])
        moved = left * (blended[1, i] - precision[i] * prior[0, i])
        beyond = moved / (prior[1, i] * np.maximum(precision[i], 1e-9))
        seen[i] = prior[0, i] + moved + np.minimum(np.maximum(beyond, -_REACH), _REACH)
        proven[i] = levels[placement[i]] + prior[0, i] + moved - np.sqrt(left)
        # An ad that pays next to nothing does so anywhere, and says little about a placement.
        pays = np.exp(np.minimum(seen[i] - prior[0, i] + _NEGLIGIBLE, 0.0))
        telling[i] = pays * precision[i] / (1 + (1 - pays) * precision[i] * variances[1])
    _fit_variances(seen, telling, placement, ad, offsets, variances)
    shared, whole, ceiling = variances[0], variances[1], proven.max() + _MOST_EXTRAPOLATED
    _fit_offsets(seen, telling, placement, ad, offsets, variances)

    weight, pull = np.empty(columns), np.empty(columns)
    for i in each(0, columns):
        weight[i] = precision[i] / (1 + (whole - shared) * precision[i])
        pull[i] = weight[i] * (seen[i] - offsets[placement[i]])
    weights, pulls = np.bincount(ad, weight), np.bincount(ad, pull)

    for i in each(0, columns):
        doubt = shared / (1 + shared * np.maximum(weights[ad[i]] - weight[i], 0.0))
        explained = (shared - doubt) / whole
        move = doubt * (pulls[ad[i]] - pull[i]) + explained * (offsets[placement[i]] - prior[0, i])
        move = np.minimum(move, np.maximum(ceiling - levels[placement[i]] - prior[0, i], 0.0))
        var = np.maximum(whole - shared + doubt, (1 - explained) * prior[1, i])
        # A pair whose own data disagree is an exception, and goes its own way.
        misfit = (seen[i] - prior[0, i] - move) ** 2 * precision[i] / (1 + var * precision[i])
        prior[0, i] += move
        prior[1, i] = np.minimum(var * np.maximum(misfit / _EXCEPTION**2, 1.0), prior[1, i])


@vectorised
def _fit_offsets(
    seen: Floats, precision: Floats, placement: Ints, ad: Ints, offsets: Floats, variances: Floats
) -> None:
    """By alternating least squares with the ads' own effects, which shrink towards 0."""
    shared, weight = variances[0], np.empty(len(ad))
    for i in each(0, len(ad)):
        weight[i] = precision[i] / (1 + (variances[1] - shared) * precision[i])
    weights = np.bincount(ad, weight)
    pull, known, effects = np.empty(len(ad)), np.empty(len(weights)), np.empty(len(weights))
    by_placement = np.bincount(placement, weight)
    for _ in range(_SWEEPS):
        for i in each(0, len(ad)):
            pull[i] = weight[i] * (seen[i] - offsets[placement[i]])
        pulls = np.bincount(ad, pull)
        for a in each(0, len(weights)):
            doubt = shared / (1 + shared * weights[a])
            known[a], effects[a] = doubt * weights[a], doubt * pulls[a]
        for i in each(0, len(ad)):
            pull[i] -= weight[i] * effects[ad[i]]
        moves = np.bincount(placement, pull)
        # The ads' mean belongs to the placements, and would take many sweeps to get there.
        common = effects.sum() / (known.sum() + 1)
        for g in each(0, len(offsets)):
            offsets[g] += moves[g] / (by_placement[g] + 0.01) + common * (by_placement[g] > 1e-6)


@vectorised
def _fit_variances(
    seen: Floats, precision: Floats, placement: Ints, ad: Ints, offsets: Floats, variances: Floats
) -> None:
    """By moments: the shared part is the covariance of a column with its ad's other columns."""
    columns, shared, whole = len(ad), variances[0], variances[1]
    known, away, terms = np.empty(columns), np.empty(columns), np.empty((4, columns))
    for i in each(0, columns):
        known[i] = whole * precision[i] / (1 + whole * precision[i])
        away[i] = known[i] * (seen[i] - offsets[placement[i]])
    knowns, aways = np.bincount(ad, known), np.bincount(ad, away)
    for i in each(0, columns):
        others = np.maximum(knowns[ad[i]] - known[i], 0.0)
        overlap = 1 + others * shared / whole
        terms[0, i] = away[i] * (aways[ad[i]] - away[i]) / overlap
        terms[1, i] = known[i] * others / overlap
        terms[2, i] = away[i] ** 2 - whole * known[i] * (1 - known[i])
        terms[3, i] = known[i] ** 2
    variances[1] = max((terms[2].sum() + 0.5) / (terms[3].sum() + 1), 0.01)
    covariance = terms[0].sum() / (terms[1].sum() + 1)
    variances[0] = min(max(covariance, 0.0), _MOST_SHARED * variances[1])
