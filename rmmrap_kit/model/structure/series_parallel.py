"""Modules in series and in parallel, and the hazard, which adds in series."""

import numpy as np

from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.structure.tree import Structure

_CERTAIN = 64.0  # exp(-64) is lost beside 1, so this stands in for infinity


def to_hazard(unavailability: Floats) -> Floats:
    """-log(availability), which adds over subsystems in series. Always finite."""
    if unavailability.max(initial=0) < 1:
        return -np.log1p(-unavailability)
    certain = unavailability >= 1
    return np.where(certain, _CERTAIN, -np.log1p(-unavailability * ~certain))


def from_hazard(hazard: Floats) -> Floats:
    """The inverse of `to_hazard`."""
    return -np.expm1(-hazard)


class Series(Structure):
    """Up when every member is."""

    scenario_wise = True

    def combine(self, values: Floats) -> Floats:
        """One less the product of the availabilities."""
        # Unlike sum, cumsum adds in one order whatever the batch, so results repeat to the bit.
        return from_hazard(to_hazard(values).cumsum(axis=0)[-1])

    def linearised(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """A member decides while all the others are up."""
        others_down = from_hazard(_of_others(np.add, to_hazard(values)))
        return (others_down * weights).sum(axis=-1), _of_others(np.multiply, 1 - values) * weights


class Parallel(Structure):
    """Up when any member is."""

    scenario_wise = True

    def combine(self, values: Floats) -> Floats:
        """The product of the unavailabilities."""
        return np.asarray(values.prod(axis=0))

    def linearised(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """A member decides while all the others are down."""
        return np.zeros(values.shape[:-1]), _of_others(np.multiply, values) * weights


def _of_others(operation: np.ufunc, values: Floats) -> Floats:
    """Per member, the sum or product of all the others' values, with no subtraction or division."""
    others = np.full_like(values, operation.identity)
    others[1:] = operation.accumulate(values[:-1], axis=0)
    others[:-1] = operation(others[:-1], operation.accumulate(values[:0:-1], axis=0)[::-1])
    return others
