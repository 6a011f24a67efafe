"""Independent units, of which `required` must meet the demand by themselves."""

from functools import cached_property

import numpy as np

from rmmrap_kit.api import (
    Conditions,
    Floats,
    Ints,
    Subsystem,
    SubsystemModel,
    UnitSimulator,
    chunks,
)


class KOutOfN(SubsystemModel):
    """Down when fewer than k units are up. With k = 1 that is the product of the paper's Eq. 5."""

    def __init__(self, subsystem: Subsystem, conditions: Conditions) -> None:
        self.subsystem = subsystem
        self.conditions = conditions

    @cached_property
    def _down(self) -> Floats:
        return np.stack([self.conditions.down(part) for part in self.subsystem.components])

    @cached_property
    def _powers(self) -> Floats:
        """The chance that n units of a type are all down, shaped (types, n, levels, times)."""
        factors = np.repeat(self._down[:, None], self.subsystem.max_units + 1, axis=1)
        factors[:, 0] = 1
        return np.asarray(np.cumprod(factors, axis=1))

    def unavailability(self, counts: Ints) -> Floats:
        batches = chunks(len(counts), self.subsystem.required * self._down[0].size)
        return np.concatenate([self._units_up(counts[rows]).sum(axis=0) for rows in batches])

    def partial_key(self, counts: Ints) -> Floats | None:
        if self.subsystem.required * self._down[0].size > 6:  # too many columns to rank anything
            return None
        at_most = np.cumsum(self._units_up(counts), axis=0)
        return np.moveaxis(at_most, 0, 1).reshape(len(counts), -1)

    def simulator(self, counts: Ints) -> UnitSimulator:
        return UnitSimulator(self.subsystem, counts)

    def _units_up(self, counts: Ints) -> Floats:
        """The probability of 0 to k - 1 units up, shaped (k, designs, levels, times)."""
        exactly = np.zeros((self.subsystem.required, len(counts), *self._down.shape[1:]))
        exactly[0] = 1
        if self.subsystem.required == 1 and counts.max(initial=0) <= self.subsystem.max_units:
            for powers, column in zip(self._powers, counts.T, strict=True):
                exactly[0] *= powers[column]
            return exactly
        for down, column in zip(self._down, counts.T, strict=True):
            for unit in range(column.max(initial=0)):
                before = exactly[:, column > unit]
                after = before * down
                after[1:] += before[:-1] * (1 - down)
                exactly[:, column > unit] = after
        return exactly
