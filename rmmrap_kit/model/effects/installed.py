"""Units that are already there, and subsystems that have too few to work."""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.effects.effect import Effect, Question
from rmmrap_kit.model.simulation import Simulator


@dataclass(frozen=True, eq=False)
class Installed(Effect):
    """`model` with the `installed` units added to every row, so that counts are the bought ones.

    It takes any row. One of fewer than `required` units has no output, and `model` never sees it.
    """

    installed: Ints
    required: int

    def ask(self, question: Question, counts: Ints, idle: Floats) -> Floats | None:
        counts = counts + self.installed
        if (working := counts.sum(axis=1) >= self.required).all():
            return question(counts)
        result = np.repeat(idle[None], len(counts), axis=0)
        if working.any():
            if (values := question(counts[working])) is None:
                return None
            result[working] = values
        return result

    def running(self, counts: Ints) -> Floats | None:
        idle = np.zeros((counts.shape[1], *self.conditions.shape))
        return self.ask(self.model.running, counts, idle)

    def partial_key(self, counts: Ints) -> Floats | None:
        """The same units join every row, which leaves the key true."""
        return self.model.partial_key(counts + self.installed)

    def simulator(self, counts: Ints) -> Simulator | None:
        return self.model.simulator(counts + self.installed)
