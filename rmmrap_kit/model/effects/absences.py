"""Units that are absent: under overhaul, or having failed to start.

Each arrangement of absent units is judged as a design without them, as if it had lasted long.
"""

from dataclasses import dataclass

import numpy as np

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.effects.effect import Arrangements, Mixture
from rmmrap_kit.model.subsystem import Subsystem

MAX_ARRANGEMENTS = 100_000
_SLIVER = 1e-13  # of the circle: what rounding leaves where two overhauls just meet


@dataclass(frozen=True, eq=False)
class Absences:
    """Per type, the share of the time that a unit is under `overhaul`, and its `start_failure`.

    With `lacking`, one unit of that type is absent throughout, where there is one.
    """

    overhaul: Floats
    start_failure: Floats
    lacking: int | None = None

    def __bool__(self) -> bool:
        return bool(self.overhaul.any() or self.start_failure.any() or self.lacking is not None)

    def arrangements(self, counts: Ints) -> Arrangements:
        """The units that are present."""
        if self.lacking is not None:
            counts = np.maximum(counts - (np.arange(counts.shape[1]) == self.lacking), 0)
        found = self._overhauls(counts) if self.overhaul.any() else Arrangements.whole(counts)
        for kind in np.flatnonzero(self.start_failure).tolist():
            found = found.thinned(kind, self.start_failure[kind])
        return found

    def _overhauls(self, counts: Ints) -> Arrangements:
        """Overhauls lie end to end round a circle of length 1, so each type's form one arc.

        Between the ends of arcs nothing changes, and a type lacks a unit for each lap of its arc.
        """
        ends = np.cumsum(np.pad(counts * self.overhaul, ((0, 0), (1, 0))), axis=1)
        marks = np.sort(ends % 1, axis=1)
        lengths = np.diff(marks, axis=1, append=1)
        design, piece = np.nonzero(lengths > _SLIVER)
        share = lengths[design, piece]
        middle = marks[design, piece] + share / 2
        laps = np.ceil(ends[design] - middle[:, None]).astype(np.int64)
        return Arrangements(design, counts[design] - np.diff(laps, axis=1), share)


@dataclass(frozen=True, eq=False)
class WithAbsences(Mixture):
    """`model`, which must take any row, over the arrangements of the `absences`."""

    subsystem: Subsystem
    absences: Absences

    def arrangements(self, counts: Ints) -> Arrangements:
        self._check(counts)
        return self.absences.arrangements(counts)

    def check_size(self) -> None:
        self.model.check_size()
        rules, counts = self.subsystem, np.zeros(len(self.subsystem.components), dtype=np.int64)
        room = rules.most_of_each * (self.absences.start_failure > 0)
        for _ in range(min(rules.max_units, room.sum())):  # an even spread has the most cases
            counts[np.where(counts < room, counts, np.inf).argmin()] += 1
        self._check(counts[None] if rules.mixing else np.diag(np.minimum(room, rules.max_units)))

    def _check(self, counts: Ints) -> None:
        cases = (counts[:, self.absences.start_failure > 0] + 1.0).prod(axis=1).max(initial=1)
        if cases > MAX_ARRANGEMENTS:
            cause = f"its units can fail to start in up to {cases:,.0f} different ways"
            remedy = f"the limit is {MAX_ARRANGEMENTS:,}: lower max_units, or merge like types"
            raise InputError(Fault(f"subsystem.{self.subsystem.name}", cause, remedy))
