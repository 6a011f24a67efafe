"""The 384 block-diagram cases of Feng, Chen, Che and Chu 2025."""

import statistics

from rmmrap_kit import load_spec, solve
from tests.benchmarks.timing import against, timed
from tests.support.systems import structure_case, table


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


BENCHMARKS = [structures]
