"""The exact optimizer beside the MILP sweep and RePyability, and how it grows."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit import evaluate, load_spec, solve
from rmmrap_kit.api import COST, from_hazard, to_hazard
from tests.benchmarks.peers import repyability_runner
from tests.benchmarks.release import release, solved_alone, within
from tests.benchmarks.timing import ratio, side_by_side, timed
from tests.support.long_series import adding_capacities, paper_style
from tests.support.systems import (
    ROOT,
    lev4,
    part,
    place,
    problem_of,
    random_series,
    shared,
    system,
    units,
)


def _solved(spec):
    seconds, result = timed(lambda: solve(spec))
    return f"{result.status}, {len(result.front):,} designs, {seconds:.2f} s"


def against_milp():
    """exact, the full epsilon-constraint sweep and a plain one on large.toml"""
    spec = load_spec(shared("examples/large.toml"))
    ((exact, proof),) = side_by_side(lambda: solve(spec, optimizer="exact"))
    sweep, result = timed(lambda: solve(spec, optimizer="epsilon-constraint"))
    yield f"the same {len(proof.front)} designs: {result.front == proof.front}"
    yield f"sweep {sweep:.1f} s, exact {exact:.3f} s: {ratio(sweep, exact, 100)}"
    plain, costs = timed(lambda: _plain_sweep(problem_of(spec)))
    found = len(set(costs) & set(proof.front.cost.tolist()))
    yield f"a plain sweep, of {len(costs) + 1} solves, finds {found} of those costs"
    yield f"plain sweep {plain:.1f} s: {plain / exact:.0f}x"


def _plain_sweep(problem):
    """The costs from one integer program per point, with no care for ties or tolerances."""
    table, limits = OptionTable.complete(problem), problem.limits.copy()
    hazard, costs, scale = to_hazard(table.unavailability[:, 0]), [], 1e-9
    one_each = LinearConstraint(table.owner == np.arange(len(table.lists))[:, None], 1, 1)
    while True:
        result = milp(
            hazard / scale,
            integrality=np.ones(len(hazard)),
            bounds=Bounds(0, 1),
            constraints=[one_each, LinearConstraint(table.usage.T, ub=limits)],
            options={"mip_rel_gap": 0},
        )
        if result.x is None or from_hazard(hazard[result.x > 0.5].sum()) > problem.tolerated:
            return costs
        usage, scale = table.usage[result.x > 0.5].sum(axis=0), result.fun * scale / 1000
        costs.append(problem.amounts(usage)[COST])
        limits[COST] = usage[COST] - 1


def against_repyability():
    """50 subsystems x 4 types with decimal costs and no limits; then 3 x 10 types x 10 units"""
    for most in (4, 6):
        spec = load_spec(random_series(50, max_units=most, decimals=2, limited=False))
        (theirs, front), (ours, result) = side_by_side(
            repyability_runner(spec), lambda s=spec: solve(s), rounds=3
        )
        # It adds costs as floats, and so keeps some designs whose decimal costs are equal.
        costs = {round(design.cost, 2) for design in front}
        yield f"the same {len(costs):,} costs: {costs == set(result.front.cost.tolist())}"
        yield f"{most} units: RePyability {theirs:.2f} s, ours {ours:.2f} s"
        yield ratio(theirs, ours, 10)
    for limits in ({}, {"weight": 120}):
        spec = random_series(3, types=10, max_units=10, decimals=2, limited=False)
        yield f"3 x 10 x 10, limits {limits}: {_solved(load_spec(spec | {'limits': limits}))}"


def growth():
    """the default optimizer under a binding weight limit, 4 types, up to 8 units, a process each"""
    for decimals, sizes in ((0, (13, 26, 50, 130, 260)), (2, (13, 26, 50, 130))):
        for size in sizes:
            found = solved_alone(random_series(size, decimals=decimals))
            yield f"{size} subsystems, {decimals} decimals: {found}"


def long_series():
    """the same with whole costs: 400 subsystems beside the release, and 1,000"""
    patient = {"optimizer": {"time_limit": 1200}}
    with release() as source:
        ours, theirs = (solved_alone(random_series(400) | patient, own) for own in (ROOT, source))
    yield f"400: {ours}"
    yield f"400, the release: {theirs}; {ratio(theirs.seconds, ours.seconds, 2)}"
    yield f"1,000: {within(random_series(1000) | patient, 60)}"


def scenarios():
    """series under a demand curve or a mean over time, by the default optimizer, a process each"""
    for size, seconds in ((50, 2), (200, 30)):
        yield f"capacities that add, 4 levels, {size}: {within(adding_capacities(size), seconds)}"
    for size, seconds in ((13, 2), (50, 20)):
        for kind in ("mean", "levels"):
            spec = paper_style(size, kind)
            yield f"paper-style, {kind}, {size}: {within(spec, seconds)}"
            unbounded = spec | {"limits": {"weight": spec["limits"]["weight"]}}
            yield f"  with the weight limit alone: {solved_alone(unbounded)}"


def standby():
    """12 two-state units with one crew; 13 x 3 three-state types, active or cold, one crew"""
    spec = load_spec(system(place(part(mttf=1000, mttr=50), max_units=12, crews=1)))
    ((seconds, _),) = side_by_side(lambda: evaluate(spec, units(a=12)))
    yield f"12 units: {1000 * seconds:.1f} ms"
    rng = np.random.default_rng(0)

    def component(name):
        rates = rng.uniform(
            [[0, 50, 0], [0.7, 0, 50], [0.1, 0.7, 0]], [[0, 100, 40], [2, 0, 100], [0.4, 2, 0]]
        )
        cost, weight = int(rng.integers(2, 16)), int(rng.integers(2, 11))
        return part(name, cost, weight=weight, performance=[0, 70, 100], rates=rates.tolist())

    places = [
        place(
            *map(component, "abc"),
            name=f"s{i}",
            max_units=4,
            crews=1,
            redundancy=["active", "cold"],
        )
        for i in range(13)
    ]
    spec = system(*places, demand=60, time_unit="year", limits={"weight": 200})
    yield f"steady state: {_solved(load_spec(spec))}"
    yield f"at 0.2 years: {_solved(load_spec(spec, {'availability.time': 0.2}))}"


def capacities():
    """lev4 with mixing, and with twice as many types, by the default optimizer"""
    yield f"lev4: {_solved(load_spec(lev4(mixing=True)))}"
    yield f"twice the types: {_solved(load_spec(lev4(mixing=True, doubled=True)))}"
    spec = load_spec(lev4(mixing=True, doubled=True), {"limits.availability": 0.99})
    yield f"twice the types, at least 0.99: {_solved(spec)}"


BENCHMARKS = [
    against_milp,
    against_repyability,
    growth,
    long_series,
    scenarios,
    standby,
    capacities,
]
