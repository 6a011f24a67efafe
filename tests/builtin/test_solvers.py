import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmmrap_builtin.availability.ode import OdeOptions, integrate
from rmmrap_builtin.availability.steady_state import steady_state
from rmmrap_builtin.availability.transient import transient
from rmmrap_kit import evaluate
from rmmrap_kit.api import Chain
from tests.support.checks import near
from tests.support.systems import part, place, system, units


@st.composite
def chains(draw, rates=(0, 0, 0.01, 0.3, 1, 7, 50)):
    size = draw(st.integers(1, 5))
    cells = draw(st.lists(st.sampled_from(rates), min_size=size**2, max_size=size**2))
    return Chain.from_rates(np.reshape(cells, (size, size)), size - 1)


def by_mpmath(chain, time):
    with mpmath.workdps(80):
        generator = mpmath.matrix(chain.rates().tolist())
        for state in range(chain.size):
            generator[state, state] = -sum(generator[state, :])
        return [float(p) for p in mpmath.expm(generator * time)[chain.start, :]]


@given(chains(), st.sampled_from([0, 1e-3, 0.4, 9]))
def test_solvers_agree_and_conserve_probability(chain, time):
    found = transient(chain, np.array([time]))[0]
    integrated = integrate(OdeOptions(), chain, np.array([time], dtype=float))[0]
    assert integrated == pytest.approx(found, rel=1e-6, abs=1e-12)
    for probabilities in (found, integrated, steady_state(chain)):
        assert probabilities.min() >= 0
        assert probabilities.sum() == near(1, rel=1e-12)


@given(chains())
def test_the_transient_tends_to_the_steady_state(chain):
    assert transient(chain, np.array([1e25]))[0] == pytest.approx(
        steady_state(chain), rel=1e-9, abs=1e-100
    )


@given(chains(rates=(0, 1e-9, 1e-4, 1e3)), st.sampled_from([1e-4, 1, 1e5]))
def test_rates_of_1e_minus_9_beside_1e3(chain, time):
    found = transient(chain, np.array([time]))[0].tolist()
    assert found == pytest.approx(by_mpmath(chain, time), rel=1e-9, abs=1e-70)


@pytest.mark.parametrize("availability", [{}, {"time": 50}, {"time": 50, "solver": "ode"}])
def test_an_unavailability_of_1e_minus_30(availability):
    rates = (np.eye(6, k=1) + 1e-6 * np.eye(6, k=-1)).tolist()
    spec = system(
        place(part(performance=[0, 1, 1, 1, 1, 1], rates=rates)), availability=availability
    )
    expected = 1e-30 / sum(1e-6**n for n in range(6))
    assert evaluate(spec, units(a=1)).unavailability == near(
        expected, rel=1e-7 if "solver" in availability else 1e-9
    )


@pytest.mark.parametrize("solver", ["transient", "ode"])
@pytest.mark.parametrize(("time", "expected"), [(0, 0), (30, 1 - math.exp(-0.3))])
def test_no_repair_and_time_0(solver, time, expected):
    spec = system(place(part(mttf=100)), availability={"solver": solver, "time": time})
    assert evaluate(spec, units(a=1)).unavailability == near(expected)


@pytest.mark.parametrize("method", ["LSODA", "Radau", "BDF"])
def test_each_integrator(method):
    solver = {"name": "ode", "method": method, "rtol": 1e-9}
    spec = system(place(part(mttf=9, mttr=1)), availability={"solver": solver, "time": 0.9})
    assert evaluate(spec, units(a=1)).unavailability == near(0.1 * -math.expm1(-1), rel=1e-6)


def test_a_reducible_chain_gives_the_limit_from_new():
    rates = np.array([[0, 0, 0], [0, 0, 0], [1, 3, 0]])
    assert steady_state(Chain.from_rates(rates, 2)).tolist() == near([0.25, 0.75, 0])


def test_large_chains_go_sparse_and_keep_small_probabilities():
    # Twelve independent units, not lumped: 4,096 states, of which state 0 has all down.
    source = np.repeat(np.arange(4096), 12)
    target = source ^ np.tile(1 << np.arange(12), 4096)
    chain = Chain(4096, source, target, np.where(target < source, 1e-3, 1.0), 4095)
    assert steady_state(chain)[0] == near((1e-3 / 1.001) ** 12)
    assert transient(chain, np.array([0.5]))[0, 0] == near(
        (1e-3 / 1.001 * -math.expm1(-0.5005)) ** 12
    )
