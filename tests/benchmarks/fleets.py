"""The generator fleet of IEEE RTS-79, against its 8,736 hourly loads."""

import numpy as np

from rmmrap_kit import solve
from tests.benchmarks.timing import timed
from tests.support.fleets import rts, rts_types
from tests.support.systems import table


def _at_most(found, target):
    return f"target {target:g}: {'met' if found <= target else 'MISSED'}"


def fleet_front():
    """RTS-79's 9 types, up to 32 units, availability from 0.99 and cost up to 3,500; 3 seeds"""
    rows = table("benchmarks/adequacy/rts_best_known.csv")
    cost, down = (np.array([float(row[key]) for row in rows]) for key in ("cost", "unavailability"))
    spec = rts(limits={"availability": 0.99, "cost": 3500})
    for seed in (1, 2, 3):
        seconds, result = timed(lambda seed=seed: solve(spec, seed=seed))
        as_good = result.front.unavailability <= down[:, None] * (1 + 1e-9)
        dearer = np.where(as_good, result.front.cost, np.inf).min(axis=1) / cost - 1
        yield (
            f"{len(result.front)} designs in {seconds:.1f} s, {_at_most(seconds, 15)};"
            f" {np.count_nonzero(dearer <= 0)} of the {len(cost)} best known points met, and the"
            f" worst is {100 * dearer.max():.3f}% dearer, {_at_most(100 * dearer.max(), 0.2)}"
        )


def fleet_target():
    """the same types with no limit but an availability of 0.9989"""
    seconds, result = timed(lambda: solve(rts(limits={"availability": 0.9989}), seed=1))
    cheapest = result.front[0].cost
    yield (
        f"{len(result.front):,} designs in {seconds:.1f} s; the cheapest costs {cheapest:,},"
        f" {_at_most(cheapest, 2920)}"
    )


def fleet_extension():
    """the published fleet as installed, and up to 8 more units of 50, 100 or 155 MW"""
    parts = [
        {key: value for key, value in unit.items() if key != "cost"}
        | {"installed": count}
        | ({"cost": unit["cost"]} if unit["capacity"] in (50, 100, 155) else {})
        for unit, count in rts_types()
    ]
    seconds, result = timed(lambda: solve(rts(*parts, max_units=40)))
    yield f"{result.status}: {len(result.front)} designs in {seconds:.1f} s, {_at_most(seconds, 3)}"


BENCHMARKS = [fleet_front, fleet_target, fleet_extension]
