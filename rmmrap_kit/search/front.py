"""The tie rule: which of many designs make up a front."""

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.problem import TIE, WEIGHT, Problem
from rmmrap_kit.search.pareto import covered, nondominated


def front_rows(problem: Problem, designs: Ints, usage: Floats, unavailability: Floats) -> Ints:
    """The rows of the feasible, non-dominated designs, one per point, in order of cost.

    A design is dropped when another that uses no more of any objective resource is within `TIE`
    of its unavailability, or better. Of designs tied at one point the lightest stays, then the
    one that uses least of other resources, has fewest units, and has most of the first types.
    """
    rows = np.flatnonzero(
        problem.within_limits(usage, unavailability) & problem.within_bounds(designs)
    )
    tied, point = _tied(usage[rows][:, problem.objectives], unavailability[rows])
    rows = rows[tied]
    shared = np.bincount(point)[point] > 1
    if shared.any():
        rivals, keep = np.flatnonzero(shared), ~shared
        genes, point = designs[rows[rivals]], point[rivals]
        keys = (
            *-genes.T[::-1],
            problem.units(genes).sum(axis=1),
            *usage[rows[rivals]].T[: WEIGHT - 1 : -1],
        )
        order = np.lexsort((*keys, point))
        keep[rivals[order][np.r_[True, np.diff(point[order]) > 0]]] = True
        rows = rows[keep]
    return rows


def best_points(spent: Floats, unavailability: Floats) -> Ints:
    """The rows of the non-dominated points by the same rule, each point once."""
    rows, point = _tied(spent, unavailability)
    return rows[np.diff(point, prepend=-1) > 0]


def _tied(spent: Floats, unavailability: Floats) -> tuple[Ints, Ints]:
    """The rows that tie at a point of the front, in order, and the number of each one's point."""
    rows = np.lexsort((unavailability, *spent.T[::-1]))
    opens = (np.diff(spent[rows], axis=0, prepend=-1) != 0).any(axis=1)
    point = np.cumsum(opens) - 1
    leaders = np.column_stack([spent[rows[opens]], unavailability[rows[opens]]])
    strict = nondominated(leaders)
    bar = np.full(len(leaders), -1.0)
    bar[strict] = _bars(leaders[strict])
    tied = unavailability[rows] <= bar[point]
    return rows[tied], point[tied]


def _bars(points: Floats) -> Floats:
    """Per strictly non-dominated point, the worst unavailability that ties it; -1 to drop it."""
    loose = points.copy()
    loose[:, -1] *= 1 + TIE
    # Only a point with a near twin in unavailability can fall to the tie rule.
    ascending = np.sort(points[:, -1])
    twins = np.searchsorted(ascending, loose[:, -1], "right") - np.searchsorted(
        ascending, points[:, -1]
    )
    suspects = np.flatnonzero(twins > 1)
    dropped = np.zeros(len(suspects), dtype=bool)
    for column in range(points.shape[1] - 1):
        thriftier = loose[suspects]
        thriftier[:, column] = np.nextafter(thriftier[:, column], -1)
        dropped |= covered(thriftier, points)
    loose[suspects[dropped], -1] = -1
    return loose[:, -1]
