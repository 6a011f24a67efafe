"""Each pair of the keys for real plants is proven like enumeration, or refused with a remedy.

`python -m tests.benchmarks pairs` simulates them too.
"""

import json
from itertools import product

import numpy as np
import pytest

from rmmrap_kit import InputError, evaluate, load_spec, solve
from rmmrap_kit.search.front import front_rows
from tests.support.checks import near
from tests.support.pairs import PAIRS, plant_with
from tests.support.systems import problem_of


@pytest.mark.parametrize("pair", PAIRS, ids=" + ".join)
def test_a_pair_works_or_is_refused_with_a_remedy(pair):
    try:
        spec = load_spec(plant_with(*pair))
    except InputError as refusal:
        assert all(fault.key and fault.remedy for fault in refusal.faults)
        return
    problem = problem_of(spec)
    every = np.array(list(product(*map(range, problem.upper + 1))))
    every = every[~problem.misfits(every).any(axis=1)]
    down = problem.unavailability(every)
    result = solve(spec, optimizer="exact")
    assert result.status == "optimal"
    expected = down[front_rows(problem, every, problem.usage(every), down)]
    assert result.front.unavailability.tolist() == near(expected.tolist())
    entry = json.loads(json.dumps(result.to_dict(), allow_nan=False))["front"][-1]
    again = evaluate(spec, entry)
    assert again.unavailability == near(entry["unavailability"], 1e-7)
    assert again.outages == (entry["outages"] and near(entry["outages"], 1e-6))
