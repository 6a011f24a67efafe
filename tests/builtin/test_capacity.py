import math
from itertools import product

import numpy as np
import pytest

from rmmrap_builtin.redundancy.capacity import SharedLoad
from rmmrap_kit.api import Component, Conditions, Subsystem
from tests.support.checks import near


def model_of(parts, levels, states, max_units=6):
    """`states` has each part's state probabilities, shaped (times, states)."""
    known = {part.chain: np.array(chances) for part, chances in zip(parts, states, strict=True)}
    times = np.arange(1.0, 1 + len(states[0]))
    conditions = Conditions(np.array(levels, dtype=float), times, known.get, float)
    return SharedLoad(Subsystem("s", tuple(parts), 1, max_units, combine="sum"), conditions)


def enumerated(parts, levels, states, counts):
    """The unavailability, the frequency and the units that run, from every state of every unit."""
    kinds = np.repeat(np.arange(len(parts)), counts)
    down, frequency = np.zeros((2, len(levels), len(states[0])))
    running = np.zeros((len(parts), *down.shape))
    for state in product(*(range(len(parts[kind].rates)) for kind in kinds)):
        units = list(zip(kinds, state, strict=True))
        chance = math.prod(states[kind][:, i] for kind, i in units)
        total = sum(parts[kind].performance[i] for kind, i in units)
        down[total < levels] += chance
        for kind, i in units:
            output = parts[kind].performance
            running[kind] += chance * (output[i] > 0)
            for j, rate in enumerate(parts[kind].rates[i]):
                after = total - output[i] + output[j]
                frequency[(after < levels) & (levels <= total)] += chance * rate
    return down, frequency, running


@pytest.mark.parametrize("seed", range(12))
def test_every_figure_is_that_of_an_enumeration(seed):
    rng, parts, states = np.random.default_rng(seed), [], []
    largest = 6 if seed % 2 else 500  # totals with few gaps, and with many
    for name in "abc":
        size = rng.integers(2, 4)
        rates = rng.random((size, size)) * (rng.random((size, size)) < 0.8) * (1 - np.eye(size))
        rates[-1, 0] += 0.1
        outputs = np.sort(rng.integers(largest, size=size)) + np.r_[np.zeros(size - 1), 1]
        parts.append(Component(name, outputs * (outputs > outputs[0] * (seed % 3)), rates))
        states.append(rng.dirichlet(np.ones(size), 2))
    levels = np.union1d(rng.integers(1, 4 * largest, 9) / 2, parts[0].performance[-1:])
    counts = np.r_[[[1, 0, 0], [1, 0, 0], [2, 2, 1]], rng.multinomial(4, [0.3, 0.3, 0.4], 3)]
    model = model_of(parts, levels, states)
    down, frequency, running = map(
        np.array, zip(*(enumerated(parts, levels, states, row) for row in counts), strict=True)
    )
    assert frequency.any()
    assert model.unavailability(counts) == near(down)
    assert model.frequency(counts) == near(frequency)
    assert model.running(counts) == near(running)


def test_a_rare_fall_keeps_its_digits_above_likely_totals():
    """Six units that are nearly always down: five of the others up is a chance of 1e-30."""
    unit = Component("a", np.array([0.0, 1.0]), np.array([[0, 1e-6], [1.0, 0]]))
    model = model_of([unit], [1, 6], [[[1 - 1e-6, 1e-6]]])
    expected = [6e-6 * (1 - 1e-6) ** 5, 6e-36]
    assert model.frequency(np.array([[6]])).ravel() == near(expected)
