"""The part of life-cycle cost that goes by how many units run, and so is not linear in counts."""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.model.arrays import Floats, Ints, chunks, distinct_rows
from rmmrap_kit.model.subsystem import SubsystemModel


@dataclass(frozen=True, eq=False)
class Upkeep:
    """One subsystem's running and repairs, as ticks of the resource numbered `column`.

    `worth` has them for one unit of each type that always runs. `models`, one per policy, leave
    out common cause and absences, and `weights` average over their levels and times.
    """

    column: int
    worth: Floats
    installed: Ints
    models: tuple[SubsystemModel, ...]
    weights: Floats

    def running(self, counts: Ints, policy: Ints) -> Floats:
        """The mean number of units that run, shaped (designs, types). `counts` are bought ones."""
        first, number = distinct_rows(np.column_stack([counts, policy]))
        counts, policy = counts[first], policy[first]
        running = (counts + self.installed).astype(float)
        for own in np.unique(policy).tolist():
            chosen = np.flatnonzero(policy == own)
            for rows in chunks(len(chosen), counts.shape[1] * self.weights.size):
                if (values := self.models[own].running(counts[chosen[rows]])) is not None:
                    running[chosen[rows]] = (values * self.weights).sum(axis=(2, 3))
        return np.asarray(running[number])

    def ticks(self, counts: Ints, policy: Ints) -> Floats:
        """Each design's upkeep. Rounding down keeps it within that of units that always run."""
        return np.asarray(np.floor((self.running(counts, policy) * self.worth).sum(axis=1)))

    def most_ticks(self, most_bought: int) -> float:
        """A bound on the upkeep of any design."""
        return float(np.ceil(self.installed @ self.worth + most_bought * self.worth.max()) + 1)
