"""The exact optimizer beside the MILP sweep and RePyability, and how it grows."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from rmmrap_kit import evaluate, load_spec, solve
from tests.benchmarks.peers import repyability_runner
from tests.benchmarks.timing import ratio, side_by_side, timed
from tests.support.systems import lev4, part, place, random_series, shared, system, units


def _solved(spec):
    seconds, result = timed(lambda: solve(spec))
    return f"{result.status}, {len(result.front):,} designs, {seconds:.2f} s"


def against_milp():
    """exact and the full epsilon-constraint sweep on large.toml"""
    spec = load_spec(shared("examples/large.toml"))
    ((exact, proof),) = side_by_side(lambda: solve(spec, optimizer="exact"))
    sweep, result = timed(lambda: solve(spec, optimizer="epsilon-constraint"))
    yield f"the same {len(proof.front)} designs: {result.front == proof.front}"
    yield f"sweep {sweep:.1f} s, exact {exact:.3f} s: {ratio(sweep, exact, 100)}"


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


def _alone(subsystems, decimals):
    line = _solved(load_spec(random_series(subsystems, decimals=decimals)))
    return f"{line}, peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB"


def growth():
    """the default optimizer under a binding weight limit, 4 types, up to 8 units, a process each"""
    for decimals, sizes in ((0, (13, 26, 50, 130, 260)), (2, (13, 26, 50, 130))):
        for size in sizes:
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                line = pool.submit(_alone, size, decimals).result()
            yield f"{size} subsystems, {decimals} decimals: {line}"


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


BENCHMARKS = [against_milp, against_repyability, growth, standby, capacities]
