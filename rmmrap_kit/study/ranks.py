"""Two-sided p-values of rank tests, exact with ties too.

SciPy's exact tests allow no ties, and its normal approximation is too small for few or tied values:
0.047 for [1, 1, 1] against [0.5, 0.5, 0.5], where 1 arrangement in 10 is as extreme. So the
arrangements of the mid-ranks are counted here (Streitberg and Röhmel 1986).
"""

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints

# Counting takes about 0.05 s at these sizes.
_MOST_POOLED, _MOST_DIFFERENCES = 100, 300


def mann_whitney(first: Floats, second: Floats) -> float:
    """The p-value of two independent samples."""
    from scipy import stats

    pooled = np.r_[first, second]
    if len(pooled) > _MOST_POOLED:
        tied = len(np.unique(pooled)) < len(pooled)
        shuffling = stats.PermutationMethod(batch=100, rng=np.random.default_rng(0))
        test = stats.mannwhitneyu(first, second, method=shuffling if tied else "asymptotic")
        return float(test.pvalue)
    ranks = _doubled_ranks(pooled)
    ways = np.zeros((len(first) + 1, ranks.sum() + 1))  # to pick so many ranks, with such a sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank]
    return _two_sided(ways[-1], ranks[: len(first)].sum())


def wilcoxon(differences: Floats) -> float:
    """The signed-rank p-value of paired differences. Zeros are left out."""
    from scipy import stats

    differences = differences[differences != 0]
    if len(differences) > _MOST_DIFFERENCES:
        return float(stats.wilcoxon(differences).pvalue)
    ranks = _doubled_ranks(np.abs(differences))
    ways = np.zeros(ranks.sum() + 1)  # to pick any of the ranks, with such a sum
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank]
    return _two_sided(ways, ranks[differences > 0].sum())


def _doubled_ranks(values: Floats) -> Ints:
    """Twice the mid-ranks, which makes them whole."""
    from scipy.stats import rankdata

    return (2 * rankdata(values)).astype(np.int64)


def _two_sided(ways: Floats, seen: int) -> float:
    return min(float(2 * min(ways[: seen + 1].sum(), ways[seen:].sum()) / ways.sum()), 1.0)
