"""Eq. 19 with a split as the day's decision:  Q(w) = w·θ + tail × E[ max_j θ'ⱼ ].

Rates are log-normal, and independent given their placement's level. A share w is seen with noise
r + s/w, so the mean moves to θ' = θ · exp(bZ − b²/2), where b = v / √(v + r + s/w). The second term
is the knowledge gradient. It is S-shaped in a share, so the search moves traffic in lumps.
For a split that is kept for τ days, divide r, s and the tail by τ.

On curves, with payoff ∝ θ · w^e, the best split takes the place of the best ad in both terms. Q is
then smooth, and is largest where the marginal returns, each with its price of learning, are equal.

It is one file because Numba's cache notices changes only in the file of the function it holds.
"""

import math
from statistics import NormalDist

import numpy as np

from adsel.basics.arrays import TIE, Floats, Ints
from adsel.basics.compiling import each, vectorised

_CONTENDERS = 24  # the most ads that can be explored in a placement on one day
_SAMPLES = 64
_LUMPS = np.array([0.0, *(0.5**power for power in range(6, -1, -1))])
_REACH = 4.0  # standard deviations
_GRID = np.append(0.0, np.geomspace(1e-3, 1, 63))


def _quasi_random_points() -> Floats:
    """Return the normal's quantiles for each ad, in the order of its own Kronecker sequence."""
    quantiles = np.array([NormalDist().inv_cdf((k + 0.5) / _SAMPLES) for k in range(_SAMPLES)])
    primes = [n for n in range(2, 100) if all(n % d for d in range(2, n))][: _CONTENDERS - 1]
    steps = np.array([1 / _SAMPLES, *map(math.sqrt, primes)])
    ranks = (steps[:, None] * np.arange(_SAMPLES) % 1).argsort().argsort()
    return np.asarray(quantiles[ranks] / quantiles.std())


_POINTS = _quasi_random_points()


@vectorised
def best_split(
    gain: Floats, loss: Floats, var: Floats, noise: Floats, counting: Floats, tail: float
) -> Floats:
    """Return the shares with the largest Q, for θ = `gain` − `loss`, v = `var`, r = `noise` and s =
    `counting`.

    Each challenger in turn takes its best lump of the leader's share.
    """
    mean, hope = np.empty(len(gain)), np.empty(len(gain))
    for i in each(0, len(gain)):
        mean[i], hope[i] = gain[i] - loss[i], gain[i] * np.exp(np.sqrt(var[i])) - loss[i]
    leader = _first_best(mean)
    ads = _contenders(leader, hope, min(len(gain), _CONTENDERS))
    shares, later = np.zeros(len(gain)), np.empty((len(ads), _SAMPLES))
    shares[leader] = 1.0

    # The best θ' at each point among the challengers: those that are done, and those to come.
    others, leading, trying = np.empty(_SAMPLES), np.empty(_SAMPLES), np.empty(_SAMPLES)
    done = np.full(_SAMPLES, -np.inf)
    # The leader's θ' without each lump. Most challengers take nothing, and so leave it as it is.
    leaders, leaders_room = np.empty((len(_LUMPS), _SAMPLES)), -1.0
    for rank in range(1, len(ads)):
        ad, room, best, best_q = ads[rank], shares[leader], 0.0, -np.inf
        waiting = -np.inf
        for other in ads[rank + 1 :]:
            waiting = max(waiting, mean[other])
        for s in each(0, _SAMPLES):
            others[s] = np.maximum(done[s], waiting)
        is_stale, leaders_room = room != leaders_room, room
        for size, part in enumerate(_LUMPS):
            lump = part * room
            if is_stale:
                _move(
                    leaders[size],
                    gain[leader],
                    loss[leader],
                    var[leader],
                    noise[leader],
                    counting[leader],
                    room - lump,
                    _POINTS[0],
                )
            _move(trying, gain[ad], loss[ad], var[ad], noise[ad], counting[ad], lump, _POINTS[rank])
            for s in each(0, _SAMPLES):
                leading[s] = np.maximum(np.maximum(leaders[size, s], trying[s]), others[s])
            q = lump * (mean[ad] - mean[leader]) + tail * leading.sum() / _SAMPLES
            if q > best_q + TIE * abs(q):
                best, best_q = lump, q
                for s in each(0, _SAMPLES):
                    later[rank, s] = trying[s]
        shares[ad], shares[leader] = best, room - best
        for s in each(0, _SAMPLES):
            done[s] = np.maximum(done[s], later[rank, s])

    for ad in ads:  # of ads that nothing tells apart, none comes first
        if shares[ad] > 0:
            _level(shares, mean, var, ad)
    return shares


@vectorised
def _first_best(values: Floats) -> int:
    """Return the index of the first value that ties with the largest, as `first_best` does."""
    best, is_tied = values.max(), np.empty(len(values))
    for i in each(0, len(values)):
        is_tied[i] = values[i] >= best - TIE * abs(best)
    return int(is_tied.argmax())


@vectorised
def _contenders(leader: int, hope: Floats, count: int) -> Ints:
    """Return `count` ads: the leader, then the others by falling `hope`, which is overwritten."""
    found = np.empty(count, np.int64)
    found[0] = leader
    for rank in range(1, count):
        hope[found[rank - 1]] = -np.inf
        found[rank] = _first_best(hope)
    return found


@vectorised
def _level(shares: Floats, mean: Floats, var: Floats, ad: int) -> None:
    """Give the same share to all ads whose mean and variance tie with those of `ad`."""
    alike, held = np.empty(len(shares)), np.empty(len(shares))
    for i in each(0, len(shares)):
        has_its_mean = np.abs(mean[i] - mean[ad]) <= TIE * abs(mean[ad])
        alike[i] = has_its_mean & (np.abs(var[i] - var[ad]) <= TIE * var[ad])
        held[i] = alike[i] * shares[i]
    even = held.sum() / alike.sum()
    for i in each(0, len(shares)):
        shares[i] = shares[i] - held[i] + alike[i] * even


@vectorised
def _move(
    out: Floats,
    gain: float,
    loss: float,
    var: float,
    noise: float,
    counting: float,
    share: float,
    points: Floats,
) -> None:
    """Fill `out` with θ' at each point, scaled so that its mean is exactly θ."""
    b = var * math.sqrt(share / (share * (var + noise) + counting))
    for s in each(0, _SAMPLES):
        out[s] = np.exp(b * points[s])
    scale = gain * _SAMPLES / out.sum()
    for s in each(0, _SAMPLES):
        out[s] = out[s] * scale - loss


@vectorised
def chance_best(gain: Floats, loss: Floats, var: Floats) -> Floats:
    """Return each ad's probability of having the best true rate.

    The chance that the best rate lies in a cell of a grid is shared among the ads by how much of
    their own log distribution function the cell holds.
    """
    sd, ads = np.sqrt(var), len(gain)
    median = gain * np.exp(-var / 2)
    low = (median * np.exp(-_REACH * sd) - loss).max()
    high = (median * np.exp(_REACH * sd) - loss).max()
    chances, below, now = np.zeros(ads), np.zeros(ads), np.zeros(ads)
    for cell, step in enumerate(_GRID):
        for i in each(0, ads):
            z = np.log(np.maximum(low + step * (high - low) + loss[i], 1e-300) / median[i]) / sd[i]
            now[i] = -np.log1p(np.exp(-z * (1.5976 + 0.070566 * z * z)))  # log Φ, within 0.0002
        rise = now.sum() - below.sum()
        if cell > 0 and rise > 0:
            part = (np.exp(now.sum()) - np.exp(below.sum())) / rise
            for i in each(0, ads):
                chances[i] += part * (now[i] - below[i])
        below, now = now, below
    chances /= chances.sum()
    return chances


def gain_from_choosing(mean: Floats, rival: Floats, b: Floats) -> Floats:
    """Return the knowledge gradient against a fixed rival: E[max(θ', rival)] − max(θ, rival)."""
    cdf, rival = np.vectorize(NormalDist().cdf), np.maximum(rival, 1e-300)
    d = np.log(mean / rival) / b + b / 2
    return np.asarray(mean * cdf(d) - rival * cdf(d - b) - np.maximum(mean - rival, 0)).clip(0)


def split_on_curves(rates: Floats, usual: Floats, elasticity: float) -> Floats:
    """Return the shares with equal marginal returns, for those rates at the `usual` exposures u: w
    ∝ u · θ^p, where p = 1 / (1 − e).
    """
    weights = usual * (rates / rates.max()) ** _power(elasticity)
    return np.asarray(weights / weights.sum())


def price_of_learning(
    shares: Floats, var: Floats, noise: Floats, counting: Floats, elasticity: float
) -> Floats:
    """Return what an ad's last unit adds to the knowledge gradient, as a part of what it earns.

    The best split is convex in an ad's log rate, by g = (p − 1)(1 − w). So a surprise of size b is
    worth g·b²/2 of the ad's payoff, and b/√(2π) as g grows and the best ad takes all. Only the part
    of its variance that comes from counting shrinks with more exposure.
    """
    total = var + noise + counting
    b, convexity = var / np.sqrt(total), (_power(elasticity) - 1) * (1 - shares)
    gradient = convexity * b**2 / (2 + math.sqrt(2 * math.pi) * convexity * b)
    return np.asarray(gradient * counting / total)


def _power(elasticity: float) -> float:
    return 1 / max(1 - elasticity, 0.01)
