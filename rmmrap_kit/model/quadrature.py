"""Times and weights that average availability over a horizon."""

from collections.abc import Callable

import numpy as np

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.model.arrays import Floats

_ORDER = 10
_GRADING = 8.0
_TOLERANCE = 1e-9
_MAX_PANELS = 200


def mean_rule(
    horizon: float, fastest_rate: float, curves: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Gauss-Legendre panels over [0, horizon] that give the mean of each curve to 1e-9, relative.

    `curves` maps times to sample unavailabilities, shaped (curves, times). The panels start
    graded down to the fastest time scale, so that the first hours of a long horizon are seen,
    and each is halved until that no longer changes any mean.
    """
    edges = [horizon]
    while edges[-1] * fastest_rate > _GRADING:
        edges.append(edges[-1] / _GRADING)
    high = np.array(edges)
    low = np.append(high[1:], 0.0)
    done_low, done_high, done_total = low[:0], high[:0], np.zeros(1)
    while len(low):
        if len(low) + len(done_low) > _MAX_PANELS:
            cause = "the mean over this horizon cannot be resolved"
            raise InputError(Fault("availability.time", cause, "shorten it, or change the solver"))
        middle = (low + high) / 2
        times, weights = _panels(np.r_[low, low, middle], np.r_[high, middle, high])
        areas = (curves(times) * weights).reshape(-1, 3, len(low), _ORDER).sum(axis=3)
        whole, halves = areas[:, 0], areas[:, 1] + areas[:, 2]
        total = done_total + halves.sum(axis=1)
        good = (np.abs(whole - halves) <= _TOLERANCE * total[:, None] + 1e-300).all(axis=0)
        done_low, done_high = np.r_[done_low, low[good]], np.r_[done_high, high[good]]
        done_total = done_total + halves[:, good].sum(axis=1)
        low, high = np.r_[low[~good], middle[~good]], np.r_[middle[~good], high[~good]]
    times, weights = _panels(np.sort(done_low), np.sort(done_high))
    return times, weights / horizon


def _panels(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(_ORDER)
    half = (high - low)[:, None] / 2
    return (low[:, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
