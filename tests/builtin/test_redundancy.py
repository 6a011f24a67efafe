import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmmrap_kit import evaluate
from tests.support.checks import near
from tests.support.systems import part, place, system, units


def test_k_out_of_n_is_the_binomial_tail():
    spec = system(place(part(unavailability=1e-8), required=3, max_units=5))
    tail = sum(math.comb(5, up) * (1 - 1e-8) ** up * 1e-8 ** (5 - up) for up in range(3))
    assert evaluate(spec, units(a=5)).unavailability == near(tail)
    assert evaluate(spec, units(a=2)).unavailability == 1


def test_capacities_add_as_decimals():
    spec = system(
        place(part("a", capacity=0.1), part("b", capacity=0.7), combine="sum"), demand=0.8
    )
    assert evaluate(spec, units(a=1, b=1)).availability == near(0.81)


def test_multi_state_capacities_add():
    chances = {"a": {0: 0.1, 30: 0.2, 55: 0.7}, "b": {0: 0.05, 45: 0.95}}
    parts = [
        part(n, performance=list(c), probabilities=list(c.values())) for n, c in chances.items()
    ]
    states = product(*(chances[name].items() for name in "aabb"))
    short = sum(
        math.prod(p for _, p in state) for state in states if sum(x for x, _ in state) < 130
    )
    spec = system(place(*parts, combine="sum", max_units=4), demand=130)
    assert evaluate(spec, units(a=2, b=2)).unavailability == near(short)


@given(
    st.lists(st.floats(1e-9, 1), min_size=2, max_size=2),
    st.tuples(st.integers(1, 4), st.integers(0, 4)),
    st.sampled_from([{}, {"required": 2}, {"combine": "sum"}]),
)
def test_an_added_active_unit_never_lowers_availability(downs, counts, rules):
    parts = [
        part(name, unavailability=down, capacity=size)
        for name, down, size in zip("ab", downs, (2, 3), strict=True)
    ]
    spec = system(place(*parts, max_units=9, **rules), demand=5 if "combine" in rules else 2)
    before, *after = (
        evaluate(spec, units(a=counts[0] + a, b=counts[1] + b)).unavailability
        for a, b in ((0, 0), (1, 0), (0, 1))
    )
    assert max(after) <= before * (1 + 1e-12)


@pytest.mark.parametrize(
    ("demand", "expected"), [(50, 0.1), (50.01, 0.3), (0, 0), (101, 1), (None, 0.1)]
)
def test_a_unit_is_up_when_it_meets_the_demand(demand, expected):
    unit = part(performance=[0, 50, 100], probabilities=[0.1, 0.2, 0.7])
    assert evaluate(system(place(unit), demand=demand), units(a=1)).unavailability == near(expected)
