"""The four metrics of the paper's Table 2, on unscaled objectives.

The paper does not define them. These definitions give every filled case of that table.
"""

import numpy as np

from rmmrap_kit.api import TIE, Blank, Comparison, Floats, chunks

EMPTY = Blank("the front is empty")
NO_REFERENCE = Blank("the reference set is empty")


def nns(comparison: Comparison) -> int:
    """The number of points that are in the reference set, by the tie rule."""
    best = {tuple(row[1:]): row[0] for row in comparison.reference.tolist()}
    pairs = ((row[0], best.get(tuple(row[1:]))) for row in comparison.front.tolist())
    return sum(b is not None and abs(a - b) <= TIE * max(a, b) for a, b in pairs)


def error_ratio(comparison: Comparison) -> float | Blank:
    """The share of points that are not in the reference set."""
    return 1 - nns(comparison) / len(comparison.front) if len(comparison.front) else EMPTY


def generational_distance(comparison: Comparison) -> float | Blank:
    """The mean distance from a point to the nearest of the reference set."""
    return missing(comparison) or float(_distances(comparison).mean())


def spacing(comparison: Comparison) -> float | Blank:
    """The sample standard deviation of those distances."""
    if len(comparison.front) == 1:
        return Blank("one point has no deviation")
    return missing(comparison) or float(_distances(comparison).std(ddof=1))


def missing(comparison: Comparison) -> Blank | None:
    """Why there is nothing to compare, if so."""
    if not len(comparison.front):
        return EMPTY
    return None if len(comparison.reference) else NO_REFERENCE


def _distances(comparison: Comparison) -> Floats:
    front, reference = comparison.front, comparison.reference
    nearest = [
        np.square(front[rows, None] - reference).sum(axis=2).min(axis=1)
        for rows in chunks(len(front), reference.size)
    ]
    return np.asarray(np.sqrt(np.concatenate(nearest)))
