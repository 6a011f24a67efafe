"""The checks of availability solvers and redundancy strategies."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, cast

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.errors import InputError
from rmmrap_kit.host.contracts import SolverPlugin, StrategyPlugin
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.chain import Chain
from rmmrap_kit.model.subsystem import SubsystemModel
from rmmrap_kit.spec.schema import Spec
from rmmrap_kit.testing.subject import Check, Subject, call_twice, require, require_close

_MISSION = 100.0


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


def _models(
    subject: Subject, rate: float = 0.004, **keys: Any
) -> Iterator[tuple[SubsystemModel, float, float]]:
    """A mission without repair, and a steady state: the model, its time, and one unit's chance of
    being down. The strategy may refuse one of them with an `InputError`."""
    mixing = "mixing" in cast(StrategyPlugin, subject.plugin).supports
    cases: list[tuple[dict[str, Any], dict[str, Any], float]] = [
        ({"time": _MISSION}, {}, -math.expm1(-rate * _MISSION)),
        ({}, {"repair_rate": 0.01}, rate / (rate + 0.01)),
    ]
    refusals = []
    for availability, repair, down in cases:
        parts = [{"name": f"t{n}", "cost": 1, "failure_rate": rate * n, **repair} for n in (1, 2)]
        place = {
            "name": "s",
            "max_units": 3,
            "mixing": mixing,
            "redundancy": subject.table,
            "component": parts,
        }
        spec = Spec.model_validate({"availability": availability, "subsystem": [place | keys]})
        try:
            model = Builder(spec, subject.maker).problem().blocks[0].models[0]
            model.check_size()
        except InputError as error:
            refusals.append(str(error))
        else:
            yield model, availability.get("time", math.inf), down
    require(len(refusals) < len(cases), f"it refused every sample subsystem: {refusals}")


def _counts(subject: Subject, least: int = 1) -> Ints:
    mixing = "mixing" in cast(StrategyPlugin, subject.plugin).supports
    rows = product(range(4), repeat=2)
    return np.array([row for row in rows if least <= sum(row) <= 3 and (mixing or 0 in row)])


def gives_each_row_the_same_in_any_batch(subject: Subject) -> None:
    counts = _counts(subject)
    for model, _, _ in _models(subject):
        together = call_twice(model.unavailability, counts, seeded=False)
        alone = np.concatenate([model.unavailability(row[None]) for row in counts])
        require_close(together, alone, "the unavailability in a batch")


def gives_one_unit_its_own_unavailability(subject: Subject) -> None:
    for model, _, down in _models(subject):
        require_close(model.unavailability(np.array([[1, 0]])), down, "one unit's unavailability")


def keeps_tiny_unavailabilities(subject: Subject) -> None:
    for model, _, down in _models(subject, rate=1e-22):
        one, two = model.unavailability(np.array([[1, 0], [2, 0]])).ravel()
        require_close(one, down, "one unit's unavailability")
        require(two > 0, "two units are never down; add up the down states, do not take 1 - A")


def honours_required_if_it_supports_it(subject: Subject) -> None:
    if "required" in cast(StrategyPlugin, subject.plugin).supports:
        for model, time, down in _models(subject, required=2):
            if time < math.inf:  # with repair, what the other unit does meanwhile may matter
                require_close(
                    model.unavailability(np.array([[2, 0]])), 1 - (1 - down) ** 2, "2 of 2"
                )


def ranks_partial_counts_soundly(subject: Subject) -> None:
    counts = _counts(subject)
    counts = counts[counts.sum(axis=1) == 2]
    for model, _, _ in _models(subject):
        if (key := model.partial_key(counts)) is not None:
            down = model.unavailability(counts).ravel()
            claimed = (key[:, None] <= key).all(axis=2)
            require(
                (down[:, None] <= down * (1 + 1e-9))[claimed].all(), "partial_key misranks counts"
            )


def agrees_with_its_simulator(subject: Subject) -> None:
    counts, runs = np.array([2, 0]), 20_000
    for model, time, _ in _models(subject):
        if simulator := model.simulator(counts):
            moment = time if time < math.inf else simulator.settling_time
            outages = simulator.outages(
                np.full(runs, math.ulp(0)), moment, np.random.default_rng(1)
            )
            seen = np.count_nonzero((outages.start <= moment) & (outages.end > moment)) / runs
            down = model.unavailability(counts[None]).item()
            close = abs(seen - down) <= 5 * math.sqrt(down * (1 - down) / runs)
            require(
                close, f"two units are down with chance {down:.4g}, but {seen:.4g} in simulation"
            )


CHECKS: dict[str, list[Check]] = {
    "solver": [
        matches_the_two_state_formula,
        handles_a_unit_with_no_repair,
        handles_a_unit_that_never_fails,
        keeps_tiny_probabilities_of_a_stiff_chain,
    ],
    "strategy": [
        gives_each_row_the_same_in_any_batch,
        gives_one_unit_its_own_unavailability,
        keeps_tiny_unavailabilities,
        honours_required_if_it_supports_it,
        ranks_partial_counts_soundly,
        agrees_with_its_simulator,
    ],
}
