"""Chains that look settled long before they are."""

import math

import numpy as np
import pytest

from rmmrap_builtin.availability import gauss_seidel
from rmmrap_builtin.availability.steady_state import steady_state
from rmmrap_builtin.availability.transient import transient
from rmmrap_kit import InputError, evaluate
from rmmrap_kit.api import Chain
from tests.support.checks import near
from tests.support.systems import part, place, system, units


@pytest.fixture(autouse=True)
def few_sweeps(monkeypatch):
    monkeypatch.setattr(gauss_seidel, "_MAX_SWEEPS", 150)


def independent(fast, slow):
    """Two-state units, not lumped. The last fails at `slow`, and is repaired 3 times as fast."""
    source = np.repeat(np.arange(2 ** (fast + 1)), fast + 1)
    bit = np.tile(np.arange(fast + 1), 2 ** (fast + 1))
    target = source ^ (1 << bit)
    rate = np.where(target < source, 1.0, 3.0) * np.where(bit == fast, slow, 1)
    return Chain(2 ** (fast + 1), source, target, rate, int(source[-1]))


@pytest.mark.parametrize("slow", [1, 1e-3, 1e-12, 1e-15, 1e-40])
def test_a_slow_unit_among_fast_ones_gets_its_share(slow):
    assert steady_state(independent(9, slow))[:512].sum() == near(0.25)


def test_sweeps_are_accepted_without_a_slow_mode_and_only_then():
    assert gauss_seidel.gauss_seidel(independent(9, 1))[0] == near(0.25**10)
    assert gauss_seidel.gauss_seidel(independent(9, 1e-20)) is None


def test_a_slow_mode_too_large_to_eliminate_is_refused_but_its_transient_is_solved():
    chain = independent(12, 1e-20)
    with pytest.raises(InputError, match="8,192 states has time scales too far apart"):
        steady_state(chain)
    assert transient(chain, np.array([30.0]))[0, :4096].sum() == near(30e-20)


def test_a_transient_stops_stepping_once_it_has_settled():
    assert transient(independent(11, 1), np.array([1e12]))[0, 0] == near(0.25**12)


def test_units_that_hardly_ever_hand_over():
    """A running unit lasts about 1e24 h, and each failed switch then costs an hour."""
    wear = {"a": 1e-5, "b": 3e-5, "c": 2e-5}
    parts = [
        part(
            n, performance=[0] + [1] * 6, rates=(np.eye(7, k=1) / 10 + np.eye(7, k=-1) * x).tolist()
        )
        for n, x in wear.items()
    ]
    switch = {"name": "warm", "dormancy": 0.5, "switch_success": 0.9, "switch_recovery": 1}
    found = evaluate(system(place(*parts, redundancy=switch)), units(a=1, b=1, c=1)).unavailability
    # a and b take turns, unless the failed one is repaired before the switch by hand.
    life_a, life_b = (0.1**5 / wear[name] ** 6 for name in "ab")
    assert math.isclose(found, 2 * 0.1 / 1.1 / (life_a + life_b), rel_tol=5e-3)
