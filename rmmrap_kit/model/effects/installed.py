"""Units that are already there, and subsystems that have too few to work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.simulation import Simulator
from rmmrap_kit.model.subsystem import Conditions, SubsystemModel


@dataclass(frozen=True, eq=False)
class Installed(SubsystemModel):
    """`model` with the `installed` units added to every row, so that counts are the bought ones.

    It takes any row. One of fewer than `required` units has no output, and `model` never sees it.
    """

    model: SubsystemModel
    installed: Ints
    required: int
    conditions: Conditions

    def unavailability(self, counts: Ints) -> Floats:
        idle = (self.conditions.levels > 0)[:, None] * np.ones(len(self.conditions.times))
        values = self._ask(self.model.unavailability, counts, idle)
        assert values is not None
        return values

    def frequency(self, counts: Ints) -> Floats | None:
        return self._ask(self.model.frequency, counts, np.zeros(self._shape))

    def running(self, counts: Ints) -> Floats | None:
        return self._ask(self.model.running, counts, np.zeros((counts.shape[1], *self._shape)))

    def partial_key(self, counts: Ints) -> Floats | None:
        return self.model.partial_key(counts + self.installed)

    def check_size(self) -> None:
        self.model.check_size()

    def simulator(self, counts: Ints) -> Simulator | None:
        return self.model.simulator(counts + self.installed)

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.conditions.levels), len(self.conditions.times)

    def _ask(
        self, question: Callable[[Ints], Floats | None], counts: Ints, idle: Floats
    ) -> Floats | None:
        counts = counts + self.installed
        if (working := counts.sum(axis=1) >= self.required).all():
            return question(counts)
        result = np.repeat(idle[None], len(counts), axis=0)
        if working.any():
            if (values := question(counts[working])) is None:
                return None
            result[working] = values
        return result
