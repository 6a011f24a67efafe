"""A system's mean time to its first outage: the integral of its reliability."""

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.quadrature import mean_rule

_STRIDE = 4.0
_LOOKS = 16  # times tried at once in the search for the end
_LONGEST = 1e60  # hours; a system that may still be up by then is taken never to fail
_NEGLIGIBLE = 1e-12  # a reliability whose remaining integral is below the quadrature's error


def mean_time_to_outage(builder: Builder, genes: Ints) -> float | None:
    """In hours. None if it is infinite, or if the design has units that are drawn once."""
    pace = 0.0
    for index, place in enumerate(builder.places):
        counts = builder.counts(index, genes)[0]
        for count, part, unit in zip(
            counts, place.spec.component, place.subsystem.components, strict=True
        ):
            if count and (unit.probabilities is not None or part.start_failure):
                return None
            pace += count * unit.rates.sum(axis=1).max()

    def reliability(times: Floats) -> Floats:
        distinct, position = np.unique(times, return_inverse=True)
        return np.asarray(1 - builder.curve(genes, distinct)[:, position])

    first = 1 / pace if pace else _LONGEST
    while first < _LONGEST:
        times = first * _STRIDE ** np.arange(_LOOKS)
        if (over := reliability(times)[0] < _NEGLIGIBLE).any():
            end = times[over.argmax()]
            times, weights = mean_rule(np.array([end]), pace, reliability)
            return float(reliability(times)[0] @ weights * end)
        first = times[-1] * _STRIDE
    return None
