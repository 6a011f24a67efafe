"""The same problems, for pymoo and for RePyability."""

from itertools import pairwise

import numpy as np

from rmmrap_kit import evaluate


def pymoo_runner(spec, population=50, generations=1000):
    """A function of the seed that runs pymoo's NSGA-II on Eq. 5-12, vectorised, with a gene per
    type, and gives its rows of (unavailability, cost). Solving the chains is not in its time."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    places, most = spec.subsystem, spec.defaults.max_units
    cost, weight = (
        np.array([[getattr(c, k) for c in p.component] for p in places]) for k in ("cost", "weight")
    )
    singles = [
        evaluate(spec, {"units": {p.name: {p.component[j].name: 1} for p in places}}).subsystems
        for j in range(cost.shape[1])
    ]
    down = np.array([[single[p.name].unavailability for single in singles] for p in places])

    class Allocation(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            x = x.reshape(len(x), *cost.shape)
            u = 1 - np.prod(1 - np.prod(down**x, axis=2), axis=1)
            spent, units = (x * cost).sum(axis=(1, 2)), x.sum(axis=2)
            out["F"] = np.c_[u, spent]
            out["G"] = np.c_[
                u - (1 - spec.limits.availability),
                spent / spec.limits.cost - 1,
                (x * weight).sum(axis=(1, 2)) / spec.limits.weight - 1,
                np.maximum(np.maximum(units - most, 1 - units), 0).sum(axis=1),
            ]

    def run(seed, eliminate_duplicates=True):
        algorithm = NSGA2(
            pop_size=population,
            sampling=IntegerRandomSampling(),
            crossover=SBX(eta=3, vtype=float, repair=RoundingRepair()),
            mutation=PM(eta=3, vtype=float, repair=RoundingRepair()),
            eliminate_duplicates=eliminate_duplicates,
        )
        problem = Allocation(n_var=cost.size, n_obj=2, n_ieq_constr=4, xl=0, xu=most, vtype=int)
        front = minimize(problem, algorithm, ("n_gen", generations), seed=seed).F
        return np.zeros((0, 2)) if front is None else np.unique(front, axis=0)

    return run


def repyability_runner(spec):
    """A function that gives RePyability's front of a series system of fixed units."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    names = [place.name for place in spec.subsystem]
    diagram = NonRepairableRBD(
        list(pairwise(["in", *names, "out"])),
        {name: FixedEventProbability.from_params(0.1) for name in names},
    )
    options = {
        place.name: [ComponentOption(c.name, 1 - c.unavailability, c.cost) for c in place.component]
        for place in spec.subsystem
    }
    return lambda: diagram.redundancy_front(options, max_units=spec.subsystem[0].max_units)


def repyability_pfd_avg(groups):
    """A function that gives RePyability's PFDavg of (units, required, rate, interval) in series."""
    from repyability import PerfectReliability, RepairableRBD
    from surpyval import Exponential

    def run():
        edges, nodes, needed, before = [], {}, {}, "in"
        for number, (units, required, rate, interval) in enumerate(groups):
            vote = "out" if number == len(groups) - 1 else f"vote {number}"
            for unit in (f"{number}.{n}" for n in range(units)):
                edges += [(before, unit), (unit, vote)]
                nodes[unit] = {
                    "reliability": Exponential.from_params([rate]),
                    "repairability": "instant",
                    "inspection": {"interval": float(interval)},
                }
            nodes |= {} if vote == "out" else {vote: PerfectReliability}
            needed[vote], before = required, vote
        return RepairableRBD(edges, nodes, k=needed).mean_unavailability()

    return run
