"""Demand curves and mean availability."""

import math

import mpmath
import numpy as np
import pytest

from rmmrap_kit import evaluate, solve
from tests.support.checks import near
from tests.support.systems import part, place, system, units

UNIT = part(performance=[0, 50, 100], probabilities=[0.1, 0.2, 0.7])


def test_a_demand_curve_is_weighted_by_duration():
    curve = [
        {"level": 100, "duration": "1 day"},
        {"level": 40, "duration": 72},
        {"level": 999, "duration": 0},
    ]
    assert evaluate(system(place(UNIT), demand=curve), units(a=2)).unavailability == near(
        0.25 * 0.09 + 0.75 * 0.01
    )


def test_subsystems_face_the_same_level_at_once_unless_they_have_their_own():
    places = [place(UNIT, name="a"), place(UNIT, name="b"), place(UNIT, name="c", demand=10)]
    found = evaluate(
        system(*places, demand=[100, 40]), {"units": {name: {"a": 1} for name in "abc"}}
    )
    assert found.availability == near((0.7**2 + 0.9**2) / 2 * 0.9)


def test_8760_hourly_levels():
    levels = np.random.default_rng(0).uniform(20, 140, 8760).round(2)
    spec = system(place(part(capacity=25), combine="sum", max_units=8), demand=levels.tolist())
    expected = [
        sum(
            math.comb(n, up) * 0.9**up * 0.1 ** (n - up) * np.mean(25 * up < levels)
            for up in range(n + 1)
        )
        for n in range(1, 9)
    ]
    result = solve(spec)
    assert result.status == "optimal"
    assert result.front.unavailability.tolist() == near(expected)


@pytest.mark.parametrize("solver", ["transient", "ode"])
@pytest.mark.parametrize(
    ("horizon", "mttr"), [(3, 2), (20 * 8760, 2), (20 * 8760, None), (1e-3, 2)]
)
def test_the_mean_is_that_of_the_system(solver, horizon, mttr):
    places = [
        place(part(mttf=5000, mttr=mttr), name="a"),
        place(part(mttf=9e5, mttr=700), name="b"),
    ]
    spec = system(*places, availability={"time": horizon, "measure": "mean", "solver": solver})

    def down(time, failure, repair):
        return failure / (failure + repair) * -mpmath.expm1(-(failure + repair) * time)

    def system_down(time):
        first, second = (
            down(time, 1 / 5000, 1 / mttr if mttr else 0) ** 2,
            down(time, 1 / 9e5, 1 / 700) ** 3,
        )
        return first + second - first * second

    with mpmath.workdps(40):
        expected = (
            mpmath.quad(system_down, [0, *np.geomspace(horizon * 1e-6, horizon, 7)]) / horizon
        )
    found = evaluate(spec, {"units": {"a": {"a": 2}, "b": {"a": 3}}})
    assert found.unavailability == near(float(expected), rel=1e-7)
