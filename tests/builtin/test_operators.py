import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmmrap_builtin.operators import crossover, mutation, sampling, selection
from rmmrap_kit.api import Population
from tests.support import oracle
from tests.support.systems import problem_of

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("cross", [crossover.two_point, crossover.uniform])
@given(seed=SEEDS, length=st.integers(1, 9))
def test_crossover_only_exchanges_genes(cross, seed, length):
    rng = np.random.default_rng(seed)
    parents = rng.integers(9, size=(2, 20, length))
    children = cross(crossover.CrossoverOptions(), *parents, rng).reshape(parents.shape)
    assert np.array_equal(np.sort(children, axis=0), np.sort(parents, axis=0))


def test_two_point_takes_every_middle_piece_and_nothing_else():
    zeros = np.zeros((500, 4), dtype=int)
    children = crossover.two_point(
        crossover.CrossoverOptions(rate=1), zeros, zeros + 1, np.random.default_rng(0)
    )
    assert set(map(tuple, children[:500].tolist())) == {(0, 1, 0, 0), (0, 0, 1, 0), (0, 1, 1, 0)}


def test_step_goes_up_from_0_and_is_clipped():
    genes, upper = np.tile([0, 1, 4, 5], (200, 1)), np.full(4, 5)
    mutated = mutation.step(
        mutation.StepOptions(rate=1, size=2), genes, upper, np.random.default_rng(0)
    )
    assert [set(column) for column in mutated.T.tolist()] == [{2}, {0, 3}, {2, 5}, {3, 5}]


@given(SEEDS, st.lists(st.integers(0, 6), min_size=1, max_size=6), st.integers(1, 9))
def test_mutations_keep_their_bounds(seed, upper, size):
    rng, upper = np.random.default_rng(seed), np.array(upper)
    genes = rng.integers(upper + 1, size=(30, len(upper)))
    for mutate in (mutation.step, mutation.reset):
        mutated = mutate(mutation.StepOptions(rate=0.5, size=size), genes, upper, rng)
        assert ((mutated >= 0) & (mutated <= upper)).all()


def population(rank, crowding, cost):
    objectives = np.c_[np.zeros(len(rank)), cost]
    return Population(objectives, objectives, objectives, np.array(rank), np.array(crowding))


def test_a_binary_tournament_favours_rank_and_then_crowding():
    three = population([1, 0, 0], [9.0, 1, 2], [0, 0, 0])
    parents = selection.tournament(
        selection.TournamentOptions(), three, 20_000, np.random.default_rng(0)
    )
    assert np.bincount(parents.ravel()) / 40_000 == pytest.approx([1 / 9, 3 / 9, 5 / 9], abs=0.01)


def test_mates_are_of_similar_cost():
    rng = np.random.default_rng(0)
    cost = rng.permutation(100)
    parents = selection.similar_cost(
        selection.SimilarCostOptions(), population([0] * 100, [1.0] * 100, cost), 500, rng
    )
    assert np.abs(np.diff(cost[parents])).max() == 10


@given(oracle.small_systems(), SEEDS)
def test_samples_keep_the_unit_bounds(spec, seed):
    problem = problem_of(spec)
    assert not problem.misfits(
        sampling.within_bounds(problem, 30, np.random.default_rng(seed))
    ).any()
