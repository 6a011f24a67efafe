"""The checks of availability solvers."""

import math
from typing import Any, cast

import numpy as np

from rmmrap_kit.host.contracts import SolverPlugin
from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.chain import Chain
from rmmrap_kit.testing.subject import Check, Subject, call_twice, require_close


def _solved(subject: Subject, rates: Any, times: list[float]) -> tuple[Floats, Floats]:
    """The times that the solver is given, and its probabilities."""
    given = np.array([math.inf] if cast(SolverPlugin, subject.plugin).steady else times)
    chain = Chain.from_rates(np.array(rates, dtype=float), len(rates) - 1)
    return given, call_twice(subject.make(), chain, given, seeded=False)


def matches_the_two_state_formula(subject: Subject) -> None:
    times, found = _solved(subject, [[0, 0.5], [0.02, 0]], [0, 1, 30])
    require_close(found[:, 0], 0.02 / 0.52 * -np.expm1(-0.52 * times), "the chance of being down")


def handles_a_unit_with_no_repair(subject: Subject) -> None:
    times, found = _solved(subject, [[0, 0], [0.02, 0]], [50])
    require_close(found[:, 0], -np.expm1(-0.02 * times), "the chance of being down")


def handles_a_unit_that_never_fails(subject: Subject) -> None:
    require_close(_solved(subject, [[0, 0], [0, 0]], [50])[1], [[0, 1]], "the distribution")


def keeps_tiny_probabilities_of_a_stiff_chain(subject: Subject) -> None:
    rates = 1e3 * np.eye(4, k=1) + 1e-7 * np.eye(4, k=-1)
    expected = 1e-10 ** np.arange(3.0, -1, -1)
    require_close(_solved(subject, rates, [1])[1][0], expected / expected.sum(), "the distribution")


CHECKS: dict[str, list[Check]] = {
    "solver": [
        matches_the_two_state_formula,
        handles_a_unit_with_no_repair,
        handles_a_unit_that_never_fails,
        keeps_tiny_probabilities_of_a_stiff_chain,
    ]
}
