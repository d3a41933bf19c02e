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
_MOST_SHARED = 0.97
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
            ads, total = count[g] + 1e-9, firsts[g] + 1e-9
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
    columns, ads = len(ad), ad.max() + 1
    weight, pull, effects = np.empty(columns), np.empty(columns), np.zeros((2, ads))
    _fit_variances(blended, placement, ad, offsets, variances)
    shared, peculiar = variances[0], variances[1] - variances[0]
    for i in each(0, columns):
        weight[i] = blended[0, i] / (1 + peculiar * blended[0, i])
    by_ad = np.bincount(ad, weight, ads)
    by_placement = np.bincount(placement, weight, len(offsets))
    for sweep in range(_SWEEPS + 1):  # alternating least squares
        for i in each(0, columns):
            away = blended[1, i] - blended[0, i] * offsets[placement[i]]
            pull[i] = away / (1 + peculiar * blended[0, i])
        pulls = np.bincount(ad, pull, ads)
        for a in each(0, ads):
            effects[1, a] = shared / (1 + shared * by_ad[a])
            effects[0, a] = effects[1, a] * pulls[a]
        if sweep == _SWEEPS:
            break
        for i in each(0, columns):
            pull[i] -= weight[i] * effects[0, ad[i]]
        moves = np.bincount(placement, pull, len(offsets))
        # The ads' mean belongs to the placements, and would take many sweeps to get there.
        common = (
            effects[0].sum() / (ads - effects[1].sum() / (shared + 1e-300) + 1) if shared else 0.0
        )
        for g in each(0, len(offsets)):
            offsets[g] += moves[g] / (by_placement[g] + 0.01) + common * (by_placement[g] > 0)

    proven = np.empty(columns)
    for i in each(0, columns):
        left = prior[1, i] / (1 + prior[1, i] * blended[0, i])
        mean = prior[0, i] + left * (blended[1, i] - blended[0, i] * prior[0, i])
        proven[i] = levels[placement[i]] + mean - np.sqrt(left)
    ceiling = proven.max() + _MOST_EXTRAPOLATED
    for i in each(0, columns):
        others = np.maximum(by_ad[ad[i]] - weight[i], 0.0)
        doubt = shared / (1 + shared * others)
        explained = (shared - doubt) / variances[1]
        move = doubt * (pulls[ad[i]] - pull[i]) + explained * (offsets[placement[i]] - prior[0, i])
        prior[0, i] += np.minimum(
            move, np.maximum(ceiling - levels[placement[i]] - prior[0, i], 0.0)
        )
        narrowed = np.minimum(peculiar + doubt, prior[1, i])
        prior[1, i] = np.maximum(narrowed, (1 - explained) * prior[1, i])


@vectorised
def _fit_variances(
    blended: Floats, placement: Ints, ad: Ints, offsets: Floats, variances: Floats
) -> None:
    """By moments: the shared part is the covariance of a column with its ad's other columns."""
    columns, ads, whole = len(ad), ad.max() + 1, variances[1]
    weight, pull, terms = np.empty(columns), np.empty(columns), np.empty((4, columns))
    for i in each(0, columns):
        weight[i] = blended[0, i] / (1 + whole * blended[0, i])
        pull[i] = (blended[1, i] - blended[0, i] * offsets[placement[i]]) / (
            1 + whole * blended[0, i]
        )
    weights, pulls = np.bincount(ad, weight, ads), np.bincount(ad, pull, ads)
    for i in each(0, columns):
        others = np.maximum(weights[ad[i]] - weight[i], 0.0)
        scale = whole**2 / (1 + variances[0] * others)
        terms[0, i] = scale * pull[i] * (pulls[ad[i]] - pull[i])
        terms[1, i] = scale * weight[i] * others
        terms[2, i] = whole**2 * (pull[i] ** 2 - weight[i] + whole * weight[i] ** 2)
        terms[3, i] = (whole * weight[i]) ** 2
    variances[1] = max((terms[2].sum() + 0.5) / (terms[3].sum() + 1), 0.01)
    shared = terms[0].sum() / (terms[1].sum() + 1)
    variances[0] = min(max(shared, 0.0), _MOST_SHARED * variances[1])
