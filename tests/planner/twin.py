"""The planner written plainly: no sharing, no bounds, and the envelope by brute force."""

import itertools

import numpy as np
from scipy.stats import norm


def expected_max(heights, slopes):
    """E[max_j (heights_j + slopes_j Z)], by Eq. 25 between every two crossings."""
    pairs = itertools.combinations(zip(heights, slopes, strict=True), 2)
    with np.errstate(over="ignore"):
        crossings = [(h1 - h2) / (s2 - s1) for (h1, s1), (h2, s2) in pairs if s1 != s2]
    edges = np.unique(np.clip([-40, 40, *crossings], -40, 40))
    middles = (edges[:-1] + edges[1:]) / 2
    top = np.argmax(heights + slopes * middles[:, None], axis=1)
    return heights[top] @ np.diff(norm.cdf(edges)) - slopes[top] @ np.diff(norm.pdf(edges))


def plain_values(mean, cov, noise_var, weight, points):
    """Eq. 19. `mean` is levels × ads, and `cov` is the covariance of `mean.ravel()`."""
    levels, ads = mean.shape
    if levels == 1:
        return weight * mean[0]
    q = mean[0].copy()
    for ad in range(ads):
        b = cov[ad, ads:] / np.sqrt(cov[ad, ad] + noise_var[ad])
        if levels == 2:
            q[ad] += weight * expected_max(mean[1], b)
            continue
        after = cov[ads:, ads:] - np.outer(b, b)
        means = [mean[1:] + z * b.reshape(-1, ads) for z in points[0]]
        q[ad] += np.mean(
            [plain_values(m, after, noise_var, weight, points[1:]).max() for m in means]
        )
    return q
