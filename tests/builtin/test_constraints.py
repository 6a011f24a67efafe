import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmmrap_builtin.constraints.penalty import Penalty, PenaltyOptions
from rmmrap_builtin.constraints.repair import Repair
from rmmrap_kit import solve
from rmmrap_kit.api import Fitness, Scores
from tests.support import oracle
from tests.support.checks import near
from tests.support.systems import part, place, problem_of, random_series, system

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(("big_m", "dearer"), [(None, 0.08 * 100), (1000, 0.08 * 1000)])
def test_penalty_follows_eq_20_to_27(big_m, dearer):
    limits = {"availability": 0.98, "cost": 100, "weight": 50}
    problem = problem_of(system(place(part(weight=1)), limits=limits))
    down, usage = (
        np.array([0.01, 0.1, 0.01, 0.01]),
        np.array([[100.0, 50], [90, 40], [120, 55], [101, 65]]),
    )
    fitness = Fitness(np.c_[down, usage[:, 0]], np.zeros(4))
    judged = Penalty(problem, PenaltyOptions(big_m=big_m)).judge(
        fitness, Scores(down, np.zeros(4), usage), 3
    )
    assert judged.objectives[:, 0].tolist() == near(
        [0.01, 0.1 + 3 * 0.08, 0.01 + 3 * 0.2, 0.01 + 3 * 0.3]
    )
    assert judged.objectives[:, 1].tolist() == near(
        [100, 90 + 3 * dearer, 120 + 3 * 20, 101 + 3 * 15]
    )


# The ratios of Eq. 28 are 0.9 / 2, 0.9 / 9 and 0.9 / 4.
THREE = [part("best", 1, weight=1), part("worst", 4, weight=5), part("middle", 2, weight=2)]


def test_repair_prunes_the_lowest_ratio_and_adds_the_highest():
    repair = Repair(problem_of(system(place(*THREE, min_units=2, max_units=4))), alone=False).repair
    assert repair(np.array([[2, 2, 3], [0, 1, 0], [1, 1, 1]]), RNG).tolist() == [
        [2, 0, 2],
        [1, 1, 0],
        [1, 1, 1],
    ]


def test_a_free_type_is_the_best_to_add_and_the_last_to_prune():
    repair = Repair(problem_of(system(place(*THREE, part("free", 0)))), alone=False).repair
    assert repair(np.array([[0, 0, 0, 0], [3, 0, 0, 2]]), RNG).tolist() == [
        [0, 0, 0, 1],
        [1, 0, 0, 2],
    ]


def test_repair_alone_also_moves_toward_the_limits():
    problem = problem_of(
        system(place(*THREE, max_units=6), limits={"cost": 6, "availability": 0.999})
    )
    designs = np.array([[2, 1, 2], [0, 0, 1]])
    assert Repair(problem, alone=True).repair(designs, RNG).tolist() == [[2, 0, 2], [2, 0, 1]]
    assert Repair(problem, alone=False).repair(designs, RNG).tolist() == designs.tolist()


@given(oracle.small_systems(), st.booleans())
def test_repair_keeps_the_unit_bounds(spec, alone):
    problem = problem_of(spec)
    repaired = Repair(problem, alone).repair(
        RNG.integers(problem.upper + 1, size=(40, len(problem.upper))), RNG
    )
    for subsystem, block in zip(spec["subsystem"], problem.blocks, strict=True):
        counts = repaired[:, block.genes]
        least = max(subsystem.get("min_units", 1), subsystem.get("required", 1))
        assert counts.min() >= 0
        assert (
            least <= counts.sum(axis=1).min() <= counts.sum(axis=1).max() <= subsystem["max_units"]
        )
        assert subsystem.get("mixing", True) or (np.count_nonzero(counts, axis=1) == 1).all()


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("handler", ["penalty", "repair", "feasibility-first"])
def test_each_handler_works_alone(preset, handler):
    spec = random_series(3, types=2, max_units=4)
    spec["subsystem"][0]["mixing"] = False
    options = {
        "name": "nsga2",
        "preset": preset,
        "constraints": handler,
        "generations": 60,
        "seed": 1,
    }
    exact = list(solve(spec).front)
    found = solve(spec | {"optimizer": options}).front
    assert sum(design in exact for design in found) >= 0.6 * len(exact) > 5
