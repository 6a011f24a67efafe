"""The field's usual indicators, on scaled axes with a logarithmic unavailability."""

import moocore
import numpy as np

from rmmrap_builtin.metrics.paper import NO_REFERENCE, missing
from rmmrap_kit.api import Blank, Comparison, Floats


def hypervolume(comparison: Comparison) -> float | Blank:
    """The volume that the front dominates, over that which the reference set does."""
    if not len(comparison.reference):
        return NO_REFERENCE
    if not (whole := _volume(comparison.scaled_reference)):
        return Blank("the reference set lies on the limits, and encloses no volume")
    return _volume(comparison.scaled_front) / whole


def igd_plus(comparison: Comparison) -> float | Blank:
    """The modified inverted generational distance (Ishibuchi et al. 2015)."""
    front, reference = comparison.scaled_front, comparison.scaled_reference
    return missing(comparison) or float(moocore.igd_plus(front, ref=reference))


def epsilon(comparison: Comparison) -> float | Blank:
    """How far the front must shift to cover the reference set (Zitzler et al. 2003)."""
    front, reference = comparison.scaled_front, comparison.scaled_reference
    return missing(comparison) or float(moocore.epsilon_additive(front, ref=reference))


def spacing(comparison: Comparison) -> float | Blank:
    """The sample deviation of each point's city-block distance to its nearest (Schott 1995)."""
    from scipy.spatial import KDTree

    points = comparison.scaled_front
    if len(points) < 2:
        return Blank("spacing needs two points")
    return float(np.std(np.asarray(KDTree(points).query(points, k=2, p=1)[0])[:, 1], ddof=1))


def _volume(points: Floats) -> float:
    inside = points[(points < 1).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=np.ones(points.shape[1]))) if len(inside) else 0.0
