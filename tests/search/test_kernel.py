import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rmmrap_kit.api import Fitness, Nsga2, covered, nondominated, pareto_rank
from rmmrap_kit.search.nsga2 import constrained_rank, crowding_distance

POINTS = arrays(
    float, st.tuples(st.integers(1, 14), st.sampled_from([2, 3, 4, 10])), elements=st.integers(0, 3)
)


def dominance(points):
    """Whether row i dominates row j."""
    return (points[:, None] <= points).all(axis=2) & (points[:, None] < points).any(axis=2)


@given(POINTS)
def test_each_rank_is_one_more_than_that_of_its_worst_dominator(points):
    rank = pareto_rank(points)
    assert rank.tolist() == [1 + rank[column].max(initial=-1) for column in dominance(points).T]


@given(POINTS)
def test_nondominated_keeps_the_first_of_each_undominated_point(points):
    repeats = np.triu((points[:, None] == points).all(axis=2), 1).any(axis=0)
    assert np.array_equal(nondominated(points), ~dominance(points).any(axis=0) & ~repeats)


@given(POINTS)
def test_covered_is_weak_dominance(points):
    by, others = points[::2], points[1::2]
    assert np.array_equal(covered(others, by), (by[:, None] <= others).all(axis=2).any(axis=0))


def test_violators_rank_last_by_their_violation():
    objectives = np.array([[0.0, 0], [5, 5], [6, 6], [1, 1]])
    assert constrained_rank(Fitness(objectives, np.array([2.0, 0, 0, 1]))).tolist() == [3, 0, 1, 2]


def test_crowding_distance_by_hand():
    objectives = np.array([[0.0, 10], [1, 6], [3, 5], [4, 0], [9, 20]])
    found = crowding_distance(objectives, np.array([0, 0, 0, 0, 1]))
    assert found.tolist() == [np.inf, 3 / 4 + 5 / 10, 3 / 4 + 6 / 10, np.inf, np.inf]


def test_the_kernel_solves_a_problem_that_has_nothing_to_do_with_redundancy():
    kernel = Nsga2(
        size=31,
        upper=np.array([100]),
        evaluate=lambda x: np.c_[(x - 40) ** 2, (x - 45) ** 2].astype(float),  # Schaffer's
        judge=lambda values, generation: Fitness(values, np.zeros(len(values))),
        repair=lambda genes, rng: genes,
        select=lambda population, pairs, rng: rng.integers(31, size=(pairs, 2)),
        cross=lambda mothers, fathers, rng: np.r_[mothers, fathers],
        mutate=lambda genes, upper, rng: np.clip(
            genes + rng.integers(-3, 4, genes.shape), 0, upper
        ),
    )
    rng = np.random.default_rng(0)
    population = kernel.start(np.zeros((31, 1), dtype=int), rng)
    for generation in range(1, 60):
        population = kernel.step(population, generation, rng)
    assert set(population.genes.ravel()) == set(range(40, 46))
