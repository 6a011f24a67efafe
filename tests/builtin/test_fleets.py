"""Subsystems with too many options to list, searched beside the proof of the same problem."""

import numpy as np
import pytest

from rmmrap_builtin.optimizers.nsga2.moves import ladder, neighbours
from rmmrap_kit import Interrupted, solve
from tests.support.checks import near
from tests.support.systems import part, place, problem_of, system

CURVE = [{"level": 60, "duration": 3}, {"level": 90, "duration": 2}, {"level": 120, "duration": 1}]
# No list fits in this memory, so that every subsystem is a fleet.
UNLISTED = {"memory_limit": 1e-9, "seed": 1, "stall": 30}


def fleet(name="a", types=5, max_units=9, each=None, **keys):
    rng = np.random.default_rng(ord(name))
    parts = [
        part(
            f"t{number}",
            round(size**0.85 * rng.uniform(0.9, 1.1), 1),
            capacity=size,
            weight=int(rng.integers(2, 12)),
            mttf=float(rng.uniform(300, 3000)),
            mttr=40,
            **(each or {}),
        )
        for number, size in enumerate(rng.integers(8, 40, types).tolist())
    ]
    return place(*parts, name=name, max_units=max_units, **{"combine": "sum"} | keys)


def met(found, proven, objectives=("cost",)):
    """The share of the proven points that a found one is as good as."""
    as_good = found.unavailability <= proven.unavailability[:, None] * (1 + 1e-9)
    for name in objectives:
        as_good &= found.amount(name) <= proven.amount(name)[:, None]
    return as_good.any(axis=1).mean()


STANDBY = {"combine": "max", "crews": 1, "redundancy": ["active", {"name": "cold", "cost": 3}]}
SYSTEMS = {
    "alone": system(fleet(types=6, max_units=12), demand=CURVE),
    "one of each type": system(fleet(types=11, each={"max_units": 1}), demand=CURVE),
    "unmixed": system(fleet(mixing=False, max_units=20), demand=CURVE),
    "a weight limit": system(fleet(), demand=CURVE, limits={"weight": 45}),
    "three objectives": system(
        fleet(), demand=CURVE, objectives=["availability", "cost", "weight"]
    ),
    "in series": system(fleet("a"), fleet("b"), demand=100, limits={"availability": 0.9}),
    "optional, in parallel": system(
        *(fleet(name, 4, min_units=int(name == "c")) for name in "abc"),
        demand=100,
        structure={"paths": [["a", "c"], ["b", "c"]]},
    ),
    "standby": system(fleet("a", 4, 4, **STANDBY), fleet("b", 3, 4, **STANDBY), demand=5),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_search_finds_the_proven_front(name):
    spec = SYSTEMS[name]
    proven, found = solve(spec), solve(spec | {"optimizer": UNLISTED})
    assert (proven.status, found.status) == ("optimal", "approximate")
    assert "too many to list, so" in found.notes[1]
    assert len(proven.front) >= 10
    assert met(found.front, proven.front, spec.get("objectives", [0, "cost"])[1:]) >= 0.95


def test_only_a_mix_fits_both_limits():
    light, cheap = part("light", 9, weight=1), part("cheap", 1, weight=9)
    spec = system(place(light, cheap, min_units=6, max_units=9), limits={"cost": 30, "weight": 30})
    (design,) = solve(spec | {"optimizer": UNLISTED}).front
    assert (design.units, design.unavailability) == ({"s": {"light": 3, "cheap": 3}}, near(1e-6))


def test_a_fleet_that_no_limit_admits_is_explained():
    spec = system(fleet(min_units=3), demand=20, limits={"cost": 1}, optimizer=UNLISTED)
    result = solve(spec)
    assert result.status == "none-found"
    cheapest = min(unit["cost"] for unit in spec["subsystem"][0]["component"])
    assert result.shortfall["least"]["cost"]["cost"] == near(3 * cheapest)


def test_the_ladder_goes_on_to_the_next_type_at_a_bound():
    problem = problem_of(system(place(part("a", 1, max_units=1), part("b", 2, max_units=2))))
    rungs = ladder(problem, problem.blocks[0]).tolist()
    assert rungs == [[0, 1], [0, 2], [1, 0], [1, 1], [1, 2]]


def test_neighbours_are_all_the_options_within_the_radius():
    problem = problem_of(system(fleet(types=4, max_units=6, each={"max_units": 3}), demand=50))
    centre, every = np.array([3, 1, 0, 1]), np.indices([4] * 4).reshape(4, -1).T
    near_enough = (np.maximum(every - centre, 0).sum(axis=1) <= 2) & (every.sum(axis=1) <= 6)
    near_enough &= np.maximum(centre - every, 0).sum(axis=1) <= 2
    found = neighbours(problem, problem.blocks[0], centre, 2, np.random.default_rng(0))
    assert np.unique(found, axis=0).tolist() == every[near_enough].tolist()


@pytest.mark.parametrize("name", ["alone", "optional, in parallel"])
def test_a_search_of_fleets_interrupted_twice_ends_as_an_unbroken_one(tmp_path, name):
    spec, file = SYSTEMS[name] | {"optimizer": UNLISTED}, tmp_path / "state.json"
    for resume, generation in ((False, 5), (True, 15)):

        def progress(share, text, stop=f"Generation {generation}"):
            if text == stop:
                raise KeyboardInterrupt

        with pytest.raises(Interrupted) as stopped:
            solve(spec, checkpoint=file, resume=resume, progress=progress)
    resumed, unbroken = solve(spec, checkpoint=file, resume=True), solve(spec)
    assert stopped.value.result.front != unbroken.front
    assert (resumed.front, resumed.history) == (unbroken.front, unbroken.history)
    assert resumed.notes == unbroken.notes


def test_a_lone_subsystem_is_proven_however_little_its_options_dominate_by_level():
    """Kept level by level, its options would need more than this memory."""
    demand = {"levels": list(range(40, 200))}
    spec = system(fleet(types=6, max_units=12), demand=demand, optimizer={"memory_limit": 16})
    result, problem = solve(spec), problem_of(spec)
    every = np.indices([13] * 6, dtype=np.int8).reshape(6, -1).T
    every = every[every.sum(axis=1) <= 12].astype(int)[1:]
    cost, down = problem.amounts(problem.usage(every))[:, 0], problem.unavailability(every)
    assert result.status == "optimal"
    best = [down[cost <= budget + 1e-9].min() for budget in result.front.cost]
    assert result.front.unavailability.tolist() == near(best)
    assert result.front.unavailability[-1] == near(down.min())
