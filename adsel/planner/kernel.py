"""Eq. 19, compiled:  Q(i) = θᵢ + E[ max_j Q(j) one level on, at θ' = θ + bZ ].

Three things make it fast, and none changes a value (docs/method.md has the proofs):

- b does not depend on payoffs, so all sample points of one sequence of ads share it.
- The last two levels are one exact sum over the upper envelope of N lines.
- Q is convex in θ, so in Z. A chord between two sample points is a ceiling for those between
  them, and an ad whose ceiling is below another ad's value need not be searched.

It is one file because Numba's cache notices changes only in the file of the function it holds.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from adsel.basics.arrays import Floats, Ints
from adsel.basics.compiling import compiled, inlined
from adsel.planner.normal_loss import REACH, STEPS, TAYLOR

MEAN_POSITIVE_PART = 1 / math.sqrt(2 * math.pi)  # E[max(Z, 0)]
# Numba compiles a second copy of a function for a literal 0, and a recursion between two copies
# crashes when it is loaded from the cache.
ROOT = FIRST = cast(int, np.int64(0))


class Tree(NamedTuple):
    """A plan's inputs, and room for one path through its tree."""

    cov: Floats
    noise_var: Floats
    weight: float
    points: Floats  # [level, point], rising
    slack: float  # more than any rounding error: a ceiling must miss by this much
    means: Floats  # [level, later level, ad]: θ on reaching a level
    slopes: Floats  # [level, ad shown, later level, ad]: b
    ceilings: Floats  # [level, point, next ad]: Q one level on, or a ceiling for it
    values: Floats  # [level, point]: max Q one level on, or a ceiling for it
    steepest: Floats  # [side, ad shown]: the largest b, and the largest −b, of the last step
    path: Ints  # [level]: the ad shown


@compiled
def last_two_levels(
    mean: Floats,
    cov: Floats,
    noise_var: Floats,
    weight: float,
    order: Ints,
    hull: Floats,
    q: Floats,
) -> None:
    """Fill `q` for H = 2."""
    after = len(cov) - 1
    for ad in range(len(q)):
        v = cov[0, 0, ad, ad] + noise_var[ad]
        gain = _gain(mean[1], cov[0, after, ad], 1 / math.sqrt(v), order, hull)
        q[ad] = mean[0, ad] + weight * (mean[1, order[0]] + gain)


@compiled
def search(
    mean: Floats,
    cov: Floats,
    noise_var: Floats,
    weight: float,
    points: Floats,
    ads: Ints,
    first: int,
    last: int,
    floor: float,
    margin: float,
    room: Floats,
    path: Ints,
    out: Floats,
) -> None:
    """Fill `out[k]` with the value of showing `ads[k]` now, at sample points `first` to `last`.

    The mean of a row is Q. A row holds only ceilings if they put Q below `floor`, or more than
    `margin` below an earlier row's.
    """
    tree = _tree(mean, cov, noise_var, weight, points, room, path)
    for row, ad in enumerate(ads):
        _slope(tree, ROOT, ad)
        floor = max(floor, _q(tree, ROOT, ad, first, last, floor - tree.slack) - margin)
        for point in range(first, last + 1):
            out[row, point - first] = mean[0, ad] + tree.values[0, point]


def room_needed(levels: int, ads: int, samples: int) -> int:
    """Return how many floats `search` needs in `room`."""
    return levels * ((levels * ads + samples) * (ads + 1)) + 2 * ads


@inlined
def _tree(
    mean: Floats,
    cov: Floats,
    noise_var: Floats,
    weight: float,
    points: Floats,
    room: Floats,
    path: Ints,
) -> Tree:
    """Divide up `room`: one allocation in Python is quicker than five."""
    (levels, ads), samples = mean.shape, points.shape[1]
    a = levels * levels * ads
    b = a + a * ads
    c = b + levels * samples * ads
    d = c + levels * samples
    means = room[:a].reshape(levels, levels, ads)
    size = 0.0
    for ad in range(ads):
        size = max(size, math.sqrt(cov[0, 0, ad, ad]))
        for level in range(levels):
            means[0, level, ad] = mean[level, ad]
            size = max(size, abs(mean[level, ad]))
    return Tree(
        cov,
        noise_var,
        weight,
        points,
        1e-12 * (levels + weight) * size,
        means,
        room[a:b].reshape(levels, ads, levels, ads),
        room[b:c].reshape(levels, samples, ads),
        room[c:d].reshape(levels, samples),
        room[d : d + 2 * ads].reshape(2, ads),
        path,
    )


@inlined
def _slope(tree: Tree, level: int, ad: int) -> None:
    """Set b = Σᵢ / √v for showing `ad` at `level`. Σ is the first one less each step's bbᵀ."""
    cov, slopes, path = tree.cov, tree.slopes, tree.path
    levels, ads = slopes.shape[:2]
    now = min(level, len(cov) - 1)
    variance = cov[now, now, ad, ad]
    for step in range(level):
        variance -= slopes[step, path[step], level, ad] ** 2
    scale = 1 / math.sqrt(variance + tree.noise_var[ad]) if variance > 0 else 0.0
    for later in range(level + 1, levels):
        b, row = slopes[level, ad, later], cov[now, min(later, len(cov) - 1), ad]
        for other in range(ads):
            b[other] = row[other] * scale
        for step in range(level):
            earlier = slopes[step, path[step]]
            share = earlier[level, ad] * scale
            for other in range(ads):
                b[other] -= share * earlier[later, other]


@compiled
def _q(tree: Tree, level: int, ad: int, first: int, last: int, floor: float) -> float:
    """Return Q of showing `ad` at a sampled level, or a ceiling for it that is below `floor`."""
    levels, ads = tree.slopes.shape[:2]
    z, ceilings, values = tree.points[level], tree.ceilings[level], tree.values[level]
    next_is_exact = level == levels - 3
    tree.path[level] = ad
    for child in range(ads):
        _slope(tree, level + 1, child)
        if next_is_exact:
            b = tree.slopes[level + 1, child, levels - 1]
            tree.steepest[0, child], tree.steepest[1, child] = _steepest(b)

    # The two ends first, then points ever closer together, each between two that are done.
    stride = 1
    while stride <= last - first:
        stride *= 2
    ends, q = True, 0.0
    while stride:
        start, step = (first, max(last - first, 1)) if ends else (first + stride, 2 * stride)
        for point in range(start, last + ends, step):
            ceiling = ceilings[point]
            if ends:
                ceiling[:] = math.inf
            else:
                low, high = point - stride, min(point + stride, last)
                share, at_low, at_high = _share(z, low, high, point), ceilings[low], ceilings[high]
                for child in range(ads):
                    ceiling[child] = at_low[child] + (at_high[child] - at_low[child]) * share
            _move(tree, level, ad, z[point])
            if next_is_exact:
                values[point] = _best_of_last_two(tree, ceiling)
                continue
            best = -math.inf
            favourite = _argmax(tree.means[level + 1, level + 1] if ends else ceiling)
            for turn in range(ads):
                child = favourite if turn == 0 else turn - (turn <= favourite)
                if ceiling[child] >= best - tree.slack:
                    ceiling[child] = _q(
                        tree, level + 1, child, FIRST, len(z) - 1, best - tree.slack
                    )
                    best = max(best, ceiling[child])
            values[point] = best

        if stride == 1 or floor > -math.inf:
            q = tree.means[level, level, ad] + _mean_of_chords(z, values, first, last, stride)
            if q < floor:
                break
        ends, stride = False, stride // 2
    return q


@inlined
def _move(tree: Tree, level: int, ad: int, z: float) -> None:
    """Set θ' = θ + bz, for every later level."""
    for later in range(level + 1, len(tree.means)):
        mean, b = tree.means[level, later], tree.slopes[level, ad, later]
        moved = tree.means[level + 1, later]
        for other in range(len(mean)):
            moved[other] = mean[other] + b[other] * z


@inlined
def _best_of_last_two(tree: Tree, ceiling: Floats) -> float:
    """Return max Q with two levels to go, and tighten `ceiling` to any Q that was worked out."""
    level = len(tree.means) - 2
    now, then, weight = tree.means[level, level], tree.means[level, level + 1], tree.weight
    leader = _argmax(then)
    top, favourite, highest = then[leader], 0, -math.inf
    for ad in range(len(now)):
        most_gain = (tree.steepest[0, ad] + tree.steepest[1, ad]) * MEAN_POSITIVE_PART
        bound = ceiling[ad] = min(ceiling[ad], now[ad] + weight * (top + most_gain))
        if bound > highest:
            favourite, highest = ad, bound
    best = now[favourite] + weight * (top + _leaf_gain(tree, favourite, leader))
    ceiling[favourite] = best
    for ad in range(len(now)):
        if ceiling[ad] >= best - tree.slack and ad != favourite:
            ceiling[ad] = now[ad] + weight * (top + _leaf_gain(tree, ad, leader))
            best = max(best, ceiling[ad])
    return float(best)


@inlined
def _leaf_gain(tree: Tree, shown: int, leader: int) -> float:
    """Return `_gain` at a leaf. Few lines ever lead, so finding each is quicker than a sort."""
    level = len(tree.means) - 2
    mean, b = tree.means[level, level + 1], tree.slopes[level, shown, level + 1]
    gain = 0.0
    for side, steepest in ((1.0, tree.steepest[0, shown]), (-1.0, tree.steepest[1, shown])):
        height, slope = mean[leader], side * b[leader]
        while slope < steepest:
            nearest, heir = REACH, 0
            for ad in range(len(mean)):
                c = abs(height - mean[ad]) / max(side * b[ad] - slope, 0.0)
                c = c if c >= 0 else REACH  # a line that is no steeper never takes over
                if c < nearest:
                    nearest, heir = c, ad
            if nearest == REACH:
                break
            gain += (side * b[heir] - slope) * _normal_loss(nearest)
            height, slope = mean[heir], side * b[heir]
    return gain


@inlined
def _gain(mean: Floats, b: Floats, scale: float, order: Ints, hull: Floats) -> float:
    """Return E[max_j (θⱼ + scale · bⱼZ)] − max θ, exactly (Eqs. 21 to 25).

    Going out from Z = 0, each line that takes over the envelope, at a distance c and with a slope
    steeper by Δ, adds Δ · E[max(Z − c, 0)]. Lines take over in order of falling θ.
    """
    gain, (up, down) = 0.0, _steepest(b)
    for side, steepest in ((scale, scale * up), (-scale, scale * down)):
        size = 0
        height, slope, start = mean[order[0]], side * b[order[0]], -1.0
        for rank in range(1, len(order)):
            next_height, next_slope = mean[order[rank]], side * b[order[rank]]
            if height - next_height >= REACH * (steepest - slope):  # nor will any lower line lead
                break
            if height - next_height >= REACH * (next_slope - slope):
                continue
            while height - next_height <= start * (next_slope - slope):  # the last never leads
                size -= 1
                height, slope, start = hull[0, size], hull[1, size], hull[2, size]
            hull[0, size], hull[1, size], hull[2, size] = height, slope, start
            size += 1
            start = (height - next_height) / (next_slope - slope)
            height, slope = next_height, next_slope
        for line in range(size - 1, -1, -1):
            gain += (slope - hull[1, line]) * _normal_loss(start)
            slope, start = hull[1, line], hull[2, line]
    return gain


@inlined
def _normal_loss(c: float) -> float:
    """Return E[max(Z − c, 0)] for c ≥ 0."""
    if not c < REACH:
        return 0.0
    row = int(c * STEPS + 0.5)
    offset, loss = c - row / STEPS, 0.0
    for power in range(TAYLOR.shape[1] - 1, -1, -1):
        loss = loss * offset + TAYLOR[row, power]
    return loss


@inlined
def _steepest(b: Floats) -> tuple[float, float]:
    """Return max b and max −b. No gain exceeds their sum over √(2π)."""
    low = high = float(b[0])
    for ad in range(1, len(b)):
        low, high = min(low, b[ad]), max(high, b[ad])
    return high, -low


@inlined
def _share(z: Floats, low: int, high: int, point: int) -> float:
    """Return how far a sample point lies along the way between two others."""
    return float((z[point] - z[low]) / (z[high] - z[low]))


@inlined
def _mean_of_chords(z: Floats, values: Floats, first: int, last: int, stride: int) -> float:
    """Return the mean of `values`, after filling in the points that `stride` skips with chords."""
    total = float(values[last])
    for low in range(first, last, stride):
        high = min(low + stride, last)
        total += values[low]
        for point in range(low + 1, high):
            values[point] = values[low] + (values[high] - values[low]) * _share(z, low, high, point)
            total += values[point]
    return total / (last - first + 1)


@inlined
def _argmax(values: Floats) -> int:
    best, top = 0, values[0]
    for index in range(1, len(values)):
        if values[index] > top:
            best, top = index, values[index]
    return best
