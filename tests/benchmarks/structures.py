"""Block diagrams: the 384 cases of Feng, Chen, Che and Chu 2025, long ones, and a mesh."""

import statistics

from rmmrap_kit import evaluate, load_spec, solve
from tests.benchmarks.release import within
from tests.benchmarks.timing import against, timed
from tests.support.diagrams import blocks_of, bridge_in_series, mesh, twin_branches
from tests.support.systems import part, place, random_series, structure_case, system, table


def structures():
    """the default optimizer against the best known reliabilities"""
    reached, proven, times = {"0": [], "1": []}, 0, []
    for row in table("benchmarks/structures/optima.csv"):
        spec = load_spec(structure_case(row["instance"], row["structure"]))
        seconds, result = timed(lambda spec=spec: solve(spec, seed=1))
        found, known = result.front.most_available.availability, float(row["reliability"])
        reached[row["confirmed_optimal"]].append(found > known - 1e-9 and seconds <= 10)
        proven += result.status == "optimal"
        times.append(seconds)
        if abs(found - known) > 1e-9 or seconds > 10:
            yield f"{', '.join(row.values())}: found {found:.9f}, {result.status}, {seconds:.1f} s"
    for name, hits in (("confirmed", reached["1"]), ("others", reached["0"])):
        yield f"{name}: {sum(hits)} of {len(hits)} reached within 10 s"
    yield f"{against(sum(reached['1']), 305)}; whole fronts proven: {proven}"
    yield f"seconds: median {statistics.median(times):.2f}, most {max(times):.1f}"


def modules():
    """long diagrams of 4 types and up to 8 units, given as edges, by the default optimizer"""
    for name, edges in (
        ("25 modules of two branches of two", twin_branches(25)),
        ("a bridge of 5 in a series of 40", bridge_in_series(45)),
    ):
        spec = random_series(len(blocks_of(edges))) | {"structure": {"edges": edges}}
        target = {"limits": {"availability": spec["limits"]["availability"]}}
        yield f"{name}: {within(spec | target, 2)}"
        yield f"  with limits on cost and weight too: {within(spec, 2)}"


def meshes():
    """loading and evaluating a square of sites and their two-way links"""
    for side in (4, 5):
        names = blocks_of(edges := mesh(side))
        places = (place(part(availability=0.99), name=name) for name in names)
        spec = system(*places, structure={"edges": edges})
        design = {"units": {name: {"a": 1} for name in names}}
        seconds, found = timed(lambda spec=spec, design=design: evaluate(spec, design))
        yield f"{side} x {side}, {len(names)} blocks: {found.availability:.10f} in {seconds:.2f} s"


BENCHMARKS = [structures, modules, meshes]
