import json
import pickle

import numpy as np
import pytest

from rmmrap_kit import InputError, Interrupted, load_result, load_spec, simulate, solve
from tests.support.plugin_files import strategy
from tests.support.systems import place, system


def test_a_front_is_a_sequence_and_read_only_arrays():
    front = solve(system()).front
    assert list(front[front.cost > 1]) == list(front)[1:]
    assert len(set(front) | set(solve(system(place(max_units=4))).front)) == 4
    for column in (front.cost, front.unavailability):
        with pytest.raises(ValueError, match="read-only"):
            column *= 8760
    with pytest.raises(InputError, match="did you mean 'weight'"):
        front.amount("wieght")


def test_results_travel_between_processes():
    result = solve(system(), optimizer={"name": "nsga2", "generations": 1}, seed=np.int64(3))
    assert pickle.loads(pickle.dumps(Interrupted(result))).result == result
    simulation = simulate(system(), result.front[0], seed=np.int64(3))
    assert json.loads(json.dumps(simulation.to_dict()))["seed"] == result.run["seed"] == 3


def test_a_spec_remembers_its_plugin_files(save):
    spec = load_spec(
        system(place(redundancy="mine")), plugins=save(strategy("down ** units"), "mine.py")
    )
    assert len(solve(spec).front) == len(solve(spec, seed=1).front) == 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "upgrade rmmrap-kit"),
        ({"status": "great"}, "status: cannot be 'great'"),
        ({"front": [{"cost": 1}]}, r"front\[1\].units: is missing"),
        ({"spec": system(place(name="other"))}, "does not match the spec"),
    ],
)
def test_damaged_results_are_refused(save, change, words):
    with pytest.raises(InputError, match=words):
        load_result(save(json.dumps(solve(system()).to_dict() | change), "result.json"))
