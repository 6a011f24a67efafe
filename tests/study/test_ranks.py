import math

import numpy as np
import pytest
from scipy import stats

from rmmrap_kit.study.ranks import mann_whitney, wilcoxon
from rmmrap_kit.study.statistics import rank_tests
from tests.support.checks import near

EVERY_ARRANGEMENT = stats.PermutationMethod(n_resamples=math.inf)


@pytest.mark.parametrize("seeds", [2, 3, 10, 50])
def test_two_constant_set_ups_differ_in_two_arrangements(seeds):
    rows = [{"spec": "s", "setup": value, "m": value} for value in (1, 0.5) for _ in range(seeds)]
    assert next(rank_tests(rows, ["m"]))["p"] == near(2 / math.comb(2 * seeds, seeds))


@pytest.mark.parametrize("seed", range(8))
def test_ties_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(0, 3, 4) * 1.0, rng.integers(1, 4, 6) * 1.0
    expected = stats.mannwhitneyu(first, second, method=EVERY_ARRANGEMENT).pvalue
    assert mann_whitney(first, second) == near(expected)
    differences = rng.choice([-1.0, 1, 2, 3], 6)
    expected = stats.wilcoxon(differences, method=EVERY_ARRANGEMENT).pvalue
    assert wilcoxon(np.r_[differences, 0]) == near(expected)


def test_equal_differences_are_a_sign_test():
    assert wilcoxon(np.r_[np.ones(12), -np.ones(4)]) == near(stats.binomtest(4, 16).pvalue)
    assert wilcoxon(np.zeros(5)) == mann_whitney(np.ones(3), np.ones(3)) == 1


def test_two_values_over_many_seeds_are_fishers_test():
    expected = stats.fisher_exact([[5, 55], [0, 60]]).pvalue
    assert mann_whitney(np.arange(60) < 5, np.zeros(60)) == near(expected, rel=0.15)
